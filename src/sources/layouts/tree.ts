// The tree that every engine's config is turned into. It is stored, so its shape must never change.
import { isPlain, type Plain } from '../../core/values.js'

export interface Panel {
  id: string
  component: unknown
  /** Here and below: the rest of the engine's config, which only the engine understands. */
  config: Plain
}

/** Panels in one place, as tabs. */
export interface Group {
  panels: Panel[]
  /** The id of the panel in front. */
  active?: string
  maximised?: true
  size?: number
  config: Plain
}

export interface Split {
  children: Node[]
  size?: number
  config: Plain
}

export type Node = Group | Split

/** The first area is the main one. */
export interface Area {
  kind: 'main' | 'popout' | 'floating' | 'edge'
  root?: Node
  /** Its own size and place, in pixels. */
  extent?: Plain
  config: Plain
}

export const isSplit = (node: Node): node is Split => 'children' in node

export const nodesIn = (node: Node | undefined): Node[] =>
  !node ? [] : isSplit(node) ? [node, ...node.children.flatMap(nodesIn)] : [node]

export const groupsIn = (areas: Area[]): Group[] =>
  areas.flatMap(({ root }) => nodesIn(root)).filter((node): node is Group => !isSplit(node))

export const panelsIn = (areas: Area[]): Panel[] => groupsIn(areas).flatMap(({ panels }) => panels)

export const idsIn = (areas: Area[]): string[] => panelsIn(areas).map(({ id }) => id)

/** The plain objects in what should be a list of them. */
export const objectsIn = (list: unknown): Plain[] => (Array.isArray(list) ? list.filter(isPlain) : [])

/** Without the members that are `undefined`, at any depth, so that it is plain JSON. */
export const compact = <Value>(value: Value): Value => JSON.parse(JSON.stringify(value))

const mapNodes = (node: Node, change: (node: Node) => Node): Node =>
  change(isSplit(node) ? { ...node, children: node.children.map((child) => mapNodes(child, change)) } : node)

export const withoutSizes = (areas: Area[]): Area[] =>
  areas.map((area) => ({
    ...area,
    extent: undefined,
    root: area.root && mapNodes(area.root, (node) => ({ ...node, size: undefined })),
  }))

const outlineOf = (node: Node, sizeOf: (node: Node) => unknown): unknown => [
  sizeOf(node),
  isSplit(node) && node.children.map((child) => outlineOf(child, sizeOf)),
]

/** How an area is split. */
export const splitsOf = ({ kind, root }: Area): unknown => [kind, root && outlineOf(root, () => 0)]

/** How it is split, and at what sizes. */
export const sizesOf = ({ root, extent }: Area): unknown => [extent, root && outlineOf(root, ({ size }) => size)]

/** Takes the sizes from an area that is split in the same way. */
export function withSizesOf(area: Area, { root, extent }: Area): Area {
  const resized = { ...compact(area), extent }
  const nodes = nodesIn(root)
  nodesIn(resized.root).forEach((node, place) => (node.size = nodes[place]!.size))
  return resized
}
