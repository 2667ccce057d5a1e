import { KeepError } from '../../core/errors.js'
import { equal, isPlain, type Plain } from '../../core/values.js'
import { type Area, compact, type Group, groupsIn, idsIn, isSplit, type Node, objectsIn, panelsIn } from './tree.js'
import type { Driver, Layout, LayoutEngine } from './types.js'

interface Api {
  width: number
  height: number
  panels: { id: string; toJSON(): Plain }[]
  toJSON(): Plain
  fromJSON(json: Plain, options: { reuseExistingPanels: boolean }): void
  removePanel(panel: unknown): void
  onDidLayoutChange(listener: () => void): { dispose(): void }
  onDidMaximizedGroupChange(listener: () => void): { dispose(): void }
}

function parse(json: Plain): Layout {
  const { grid, panels, floatingGroups, popoutGroups, edgeGroups, activeGroup } = json
  if (!isPlain(grid) || !isPlain(panels)) throw new Error('it has no grid or no panels')
  const states = new Map<string, unknown>()

  function toGroup({ views, activeView, ...config }: Plain): Group {
    const found = [views].flat().flatMap((id) => {
      if (typeof id !== 'string' || !Object.hasOwn(panels as Plain, id)) return []
      const { contentComponent, params, ...rest } = (panels as Plain)[id] as Plain
      states.set(id, params)
      return { id, component: contentComponent, config: { ...rest, id: undefined } }
    })
    return { panels: found, active: activeView as string, config }
  }

  function toNode({ type, data, size, visible }: Plain, place: number[], maximisedAt: unknown): Node {
    const sizing = { size: size as number }
    if (type === 'branch') {
      const children = objectsIn(data).map((child, index) => toNode(child, [...place, index], maximisedAt))
      return { children, ...sizing, config: { visible } }
    }
    const group = toGroup(data as Plain)
    return {
      ...group,
      ...sizing,
      maximised: equal(place, maximisedAt) || undefined,
      config: { ...group.config, visible },
    }
  }

  function toArea(kind: Area['kind'], { grid: inner, data, position, ...config }: Plain): Area {
    if (!isPlain(inner)) return { kind, root: isPlain(data) ? toGroup(data) : undefined, extent: { position }, config }
    const { root, width, height, orientation, maximizedNode } = inner
    const maximisedAt = (maximizedNode as Plain | undefined)?.location
    return {
      kind,
      root: toNode(root as Plain, [], maximisedAt),
      extent: { width, height, position },
      config: { ...config, orientation },
    }
  }

  const areas = [
    toArea('main', { grid }),
    ...objectsIn(floatingGroups).map((each) => toArea('floating', each)),
    ...objectsIn(popoutGroups).map((each) => toArea('popout', each)),
    ...Object.entries((edgeGroups ?? {}) as Record<string, Plain>).map(([side, { group, ...rest }]) =>
      toArea('edge', { ...rest, side, data: group }),
    ),
  ]
  return { areas: compact(areas), states, focus: activeGroup as string | undefined }
}

function toJson({ areas, states, focus }: Layout, api: Api): Plain {
  const taken = new Set<unknown>()
  const wanted = new Set(groupsIn(areas).map(({ config }) => config.id))

  function toGroup({ panels, active, config: { visible: _visible, ...config } }: Group): Plain {
    let { id } = config
    // A group that a repair has added has no id, or the one that it has in the default.
    if (typeof id !== 'string' || taken.has(id))
      for (let count = 1; wanted.has((id = String(count))) || taken.has(id);) count++
    taken.add(id)
    return { ...config, id, views: panels.map((panel) => panel.id), activeView: active }
  }

  function toGrid({ root, extent, config }: Area): Plain {
    const { width = api.width, height = api.height } = extent ?? {}
    let maximizedNode: Plain | undefined

    function toNode(node: Node, place: number[], siblings: Node[]): Plain {
      const sizes = siblings.flatMap(({ size }) => size ?? [])
      const common = { size: node.size ?? sizes[0] ?? 100, visible: node.config.visible }
      if (isSplit(node))
        return {
          ...common,
          type: 'branch',
          data: node.children.map((child, index) => toNode(child, [...place, index], node.children)),
        }
      if (node.maximised) maximizedNode = { location: place }
      return { ...common, type: 'leaf', data: toGroup(node) }
    }

    const top = toNode(root && isSplit(root) ? root : { children: root ? [root] : [], config: {} }, [], [])
    return { root: top, width, height, orientation: config.orientation ?? 'HORIZONTAL', maximizedNode }
  }

  const ofKind = (kind: Area['kind']): Plain[] =>
    areas
      .filter((area) => area.kind === kind)
      .map((area) => ({
        ...area.config,
        position: area.extent?.position,
        ...(isSplit(area.root!) ? { grid: toGrid(area) } : { data: toGroup(area.root!) }),
      }))

  const panels = panelsIn(areas).map(({ id, component, config }) => [
    id,
    { ...config, id, contentComponent: component, params: states.get(id) },
  ])
  const grid = toGrid(areas[0]!)
  const edges = ofKind('edge').map(({ side, data, ...rest }) => [side, { ...rest, group: data }])
  return {
    grid,
    panels: Object.fromEntries(panels),
    activeGroup: focus,
    floatingGroups: ofKind('floating'),
    popoutGroups: ofKind('popout'),
    edgeGroups: edges.length ? Object.fromEntries(edges) : undefined,
  }
}

/**
 * Dockview, for `keepLayout`. A panel's state is its parameters.
 *
 * @example
 * keepLayout(dockview(api), { key: 'workspace', default: () => api.addPanel({ id: 'editor', component: 'editor' }) })
 */
export function dockview(dockviewApi: { toJSON(): unknown; onDidLayoutChange: unknown }): LayoutEngine {
  if (!dockviewApi?.onDidLayoutChange) throw new KeepError('usage', "dockview needs Dockview's api")
  const api = dockviewApi as Api
  const driver: Driver = {
    name: 'Dockview',
    parse: (json) => parse(json as Plain),

    read() {
      const layout = parse(api.toJSON())
      // The panels of a popout that is still opening are in no group of the result.
      return idsIn(layout.areas).length < api.panels.length ? undefined : { ...layout, room: [api.width, api.height] }
    },

    load(layout) {
      const json = toJson(layout, api)
      // A panel that stays as it is keeps its element. Any other is made anew, as it may read its parameters only once.
      for (const panel of api.panels) {
        const now = panel.toJSON()
        const next = (json.panels as Record<string, Plain | undefined>)[panel.id]
        if (next && (next.contentComponent !== now.contentComponent || !equal(next.params ?? {}, now.params ?? {})))
          api.removePanel(panel)
      }
      api.fromJSON(json, { reuseExistingPanels: true })
    },

    watch(changed) {
      const subscriptions = [api.onDidLayoutChange(changed), api.onDidMaximizedGroupChange(changed)]
      return () => subscriptions.forEach((subscription) => subscription.dispose())
    },
  }
  return driver as LayoutEngine
}
