// GoldenLayout's configs, in every form that versions 1 and 2 read or write, to the shared tree and back.
import { isPlain, type Plain } from '../../../core/values.js'
import { isJson } from '../../../stores/text.js'
import { type Area, compact, type Group, isSplit, type Node, objectsIn, type Panel, panelsIn } from '../tree.js'
import type { Layout } from '../types.js'

export const MAXIMISED = '__glMaximised'

/** What the tree holds in members of its own, or what the engine works out again. */
const TAKEN =
  /^(content|size|sizeUnit|minSizeUnit|width|height|id|maximised|activeItemIndex|componentName|componentType|componentState|props)$/

/** An item of version 1 can have a list of ids, with a mark among them if it is maximised. */
export const idsOf = (id: unknown): string[] =>
  [id].flat().filter((each): each is string => typeof each === 'string' && each !== '' && each !== MAXIMISED)

const isMaximised = ({ id, maximised }: Plain): boolean => maximised === true || [id].flat().includes(MAXIMISED)

const isComponent = ({ type }: Plain): boolean => type === 'component' || type === 'react-component'

const componentsIn = (item: Plain): Plain[] =>
  isComponent(item) ? [item] : objectsIn(item.content).flatMap(componentsIn)

/** A resolved config has a number and a unit where the engine takes text. */
const withUnit = (value: unknown, unit: unknown): unknown =>
  typeof value === 'number' ? `${value}${unit ?? 'px'}` : value

function restOf(item: Plain, ids: string[]): Plain {
  const rest = Object.fromEntries(Object.entries(item).filter(([key]) => !TAKEN.test(key)))
  return { ...rest, minSize: withUnit(item.minSize, item.minSizeUnit), ...(ids.length && { id: ids }) }
}

function settingsOf({ settings, dimensions, header, labels }: Plain): Plain {
  const sizes = isPlain(dimensions) ? { ...dimensions } : {}
  for (const key of ['defaultMinItemHeight', 'defaultMinItemWidth'])
    sizes[key] = withUnit(sizes[key], sizes[`${key}Unit`])
  return compact({ settings, dimensions: sizes, header, labels })
}

export function parseConfig(config: Plain): Layout {
  const states = new Map<string, unknown>()
  const props = new Map<string, unknown>()

  function toPanel(item: Plain): Panel {
    const isReact = item.type === 'react-component' || item.componentName === 'lm-react-component'
    const component = isReact ? item.component : (item.componentType ?? item.componentName)
    const [given, ...others] = idsOf(item.id)
    const name = given ?? (typeof component === 'string' ? component : 'panel')
    let id = name
    for (let count = 2; states.has(id); count++) id = `${name}#${count}`
    states.set(id, item.componentState)
    props.set(id, item.props)
    const react = {
      type: isReact ? 'react-component' : undefined,
      props: isJson({ value: item.props }) ? item.props : undefined,
    }
    return { id, component, config: { ...restOf(item, others), ...react } }
  }

  function toNode(item: Plain, dimension: string): Node {
    const text = String(withUnit(item.size, item.sizeUnit ?? '%') ?? `${item[dimension]}%`)
    const size = text.endsWith('%') ? parseFloat(text) || undefined : undefined
    const own = isComponent(item) ? {} : restOf(item, idsOf(item.id))
    const rest = { ...own, size: /^\d+fr$/.test(text) ? text : undefined }
    if (item.type === 'row' || item.type === 'column') {
      const children = objectsIn(item.content).map((child) => toNode(child, item.type === 'row' ? 'width' : 'height'))
      return { children, size, config: rest }
    }
    const components = componentsIn(item)
    const panels = components.map(toPanel)
    const maximised = [item, ...components].some(isMaximised) || undefined
    return {
      panels,
      active: panels[item.activeItemIndex as number]?.id,
      maximised,
      size,
      config: { ...rest, type: undefined },
    }
  }

  function toArea(part: Plain, index: number): Area {
    const root = isPlain(part.root) ? part.root : objectsIn(part.content)[0]
    const { parentId, indexInParent } = part
    const { width, height, left, top } = (part.window ?? part.dimensions ?? {}) as Plain
    return {
      kind: index ? 'popout' : 'main',
      root: root && toNode(root, ''),
      extent: index ? { width, height, left, top } : undefined,
      config: { parentId, indexInParent },
    }
  }

  if (!['root', 'content', 'resolved'].some((key) => key in config)) throw new Error('it has neither root nor content')
  return {
    areas: compact([config, ...objectsIn(config.openPopouts)].map(toArea)),
    states,
    props,
    settings: settingsOf(config),
  }
}

/** Version 1 puts titles and labels in the page as HTML. What the default has is the app's; the rest is data. */
function asText(config: Plain, trusted: Plain | undefined): Plain {
  const escape = (value: unknown): unknown =>
    value && typeof value !== 'boolean' ? String(value).replaceAll('<', '&lt;').replaceAll('"', '&quot;') : value
  const labels = isPlain(config.header) && Object.entries(config.header).map(([key, label]) => [key, escape(label)])
  return {
    ...config,
    title: config.title === trusted?.title ? config.title : escape(config.title),
    header: labels ? Object.fromEntries(labels) : undefined,
  }
}

export interface Writer {
  component(panel: Panel): Plain
  item(node: Node, dimension?: string): Plain
}

export function createWriter({ states }: Layout, defaults: Layout | undefined, isVersion1: boolean): Writer {
  const trusted = new Map(panelsIn(defaults?.areas ?? []).map(({ id, config }) => [id, config]))
  const idOf = (ids: string[]): unknown => (isVersion1 && ids.length > 1 ? ids : ids[0])

  /** Leaves out of a stored config whatever could bring in items that have not been through here. */
  function allowed(config: Plain, id?: string): Plain {
    const rest = { ...restOf(config, []), type: undefined }
    return compact(isVersion1 ? asText(rest, trusted.get(id!)) : rest)
  }

  function component({ id, component: name, config }: Panel): Plain {
    const isReact = isVersion1 && config.type === 'react-component'
    return {
      ...allowed(config, id),
      ...(isReact && { props: defaults?.props?.get(id) ?? config.props }),
      type: isReact ? 'react-component' : 'component',
      id: idOf([id, ...idsOf(config.id)]),
      [isReact ? 'component' : isVersion1 ? 'componentName' : 'componentType']: name,
      componentState: states.get(id),
    }
  }

  function stack({ panels, active, maximised, config }: Group): Plain {
    const activeItemIndex = Math.max(
      0,
      panels.findIndex(({ id }) => id === active),
    )
    const mark = isVersion1 ? maximised && { id: [...idsOf(config.id), MAXIMISED] } : { maximised }
    return { type: 'stack', content: panels.map(component), activeItemIndex, ...mark }
  }

  function item(node: Node, dimension = 'width'): Plain {
    const { size, config } = node
    // Version 2 cuts the fraction off a `size`, but not off the older `width` and `height`.
    const sizing = size ? { [dimension]: size } : isVersion1 ? {} : { size: config.size ?? '1fr' }
    const common = { ...allowed(config), ...sizing, id: idOf(idsOf(config.id)) }
    if (!isSplit(node)) return { ...common, ...stack(node) }
    const type = config.type === 'column' ? 'column' : 'row'
    return { ...common, type, content: node.children.map((child) => item(child, type === 'row' ? 'width' : 'height')) }
  }

  return { component, item }
}
