// Makes a sound tree of whatever was saved, and finds room in it for panels that have no place.
import { isPlain, type Plain } from '../../core/values.js'
import { type Area, type Group, groupsIn, idsIn, isSplit, type Node, objectsIn, type Panel } from './tree.js'

const KINDS = ['popout', 'floating', 'edge']

const configOf = ({ config }: Plain): Plain => (isPlain(config) ? config : {})

export const toPanels = (list: unknown): Panel[] =>
  objectsIn(list).flatMap((panel) =>
    typeof panel.id === 'string' ? { id: panel.id, component: panel.component, config: configOf(panel) } : [],
  )

/** Scales the sizes of a split's children so that they add up to a total again. */
function rescale(children: Node[], total: number): void {
  const sum = sizeSum(children)
  if (sum && total && children.every(({ size }) => size)) for (const child of children) child.size! *= total / sum
}

/** What is hidden remembers its size, but takes no room. */
const sizeSum = (children: Node[]): number =>
  children.reduce((sum, { size = 0, config }) => (config.visible === false ? sum : sum + size), 0)

/** Leaves out junk, panels that come twice or that `keeps` refuses, and what is empty without them. */
export function repair(saved: unknown, keeps: (panel: Panel) => boolean = () => true): Area[] {
  const ids = new Set<string>()
  let hasMaximised = false

  function repairNode(node: Plain): Node | undefined {
    const { size } = node
    const base = { config: configOf(node), ...(typeof size === 'number' && size > 0 && size < Infinity && { size }) }
    if ('children' in node) {
      const before = objectsIn(node.children)
      const children = before.flatMap((child) => repairNode(child) ?? [])
      if (children.length < before.length)
        rescale(children, sizeSum(before.map((child) => ({ ...child, config: configOf(child) }) as Node)))
      return children.length ? { ...base, children } : undefined
    }
    const panels = toPanels(node.panels).filter((panel) => !ids.has(panel.id) && ids.add(panel.id) && keeps(panel))
    const group: Group = { ...base, panels }
    // A group may be empty on purpose, as a drop target or as the place that a popout returns to.
    if (!panels.length) return (node.panels as unknown[] | undefined)?.length === 0 ? group : undefined
    group.active = (panels.find(({ id }) => id === node.active) ?? panels[0]!).id
    if (node.maximised && !hasMaximised) hasMaximised = group.maximised = true
    return group
  }

  return objectsIn(saved).flatMap((area, index) => {
    const root = isPlain(area.root) ? repairNode(area.root) : undefined
    const kind = index ? (KINDS.includes(area.kind as string) ? (area.kind as Area['kind']) : 'popout') : 'main'
    return root || !index
      ? { kind, root, extent: isPlain(area.extent) ? area.extent : undefined, config: configOf(area) }
      : []
  })
}

function addGroup(main: Area, group: Group, model: Node | undefined): void {
  if (!main.root) return void (main.root = group)
  if (!isSplit(main.root))
    main.root = { children: [{ ...main.root, size: undefined }], config: model && isSplit(model) ? model.config : {} }
  const { children } = main.root
  const total = sizeSum(children)
  children.push({ ...group, size: total / children.length || undefined })
  rescale(children, total)
}

/** Adds each panel behind one that it shares a group with in the model, or else in a new group at the end. */
export function addPanels(areas: Area[], panels: Panel[], model: Area[]): void {
  for (const panel of panels) {
    if (idsIn(areas).includes(panel.id)) continue
    const home = groupsIn(model).find((group) => group.panels.some(({ id }) => id === panel.id))
    const neighbours = new Set(home?.panels.map(({ id }) => id))
    const group = groupsIn(areas.slice(0, 1)).find((each) => each.panels.some(({ id }) => neighbours.has(id)))
    if (group) group.panels.push(panel)
    else addGroup(areas[0]!, { panels: [panel], active: panel.id, config: home?.config ?? {} }, model[0]?.root)
  }
}
