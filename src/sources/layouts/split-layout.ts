import { KeepError } from '../../core/errors.js'
import type { Plain } from '../../core/values.js'
import { forEngine } from './opening.js'
import { compact, isSplit, type Node, objectsIn } from './tree.js'
import type { Driver, Layout, LayoutEngine } from './types.js'

interface Grid {
  name: string
  data?: unknown
  children: Grid[]
  childGrid: Grid[]
  activePanel: Grid | null
  toJson(): Plain
  setActiveChild(panel: Grid): void
}

interface Instance {
  getRootGrid(): Grid
  loadLayout(json: Plain, instantiate: (panel: { name: string }) => object): void
  /** On the instance that a template ref gives. */
  $watch?(read: () => unknown, changed: () => void, options: { deep: boolean }): () => void
}

/** What the engine needs of a grid but leaves out of its own JSON. */
const EXTRAS = ['minSize', 'noAutoShink', 'accept'] as const

const SHOWN = { open: true, visible: true, resizeable: true, showBadge: true }

/** The engine's JSON, with the extras, each grid's `active` panel and each panel's `data`. */
const describe = (grid: Grid): Plain => ({
  ...grid.toJson(),
  ...Object.fromEntries(EXTRAS.map((key) => [key, (grid as unknown as Plain)[key]])),
  active: grid.activePanel?.name,
  childGrid: grid.childGrid.map(describe),
  children: grid.children.map((panel) => ({ ...panel.toJson(), data: panel.data })),
})

function parse(json: Plain): Layout {
  const states = new Map<string, unknown>()

  function toNode({ childGrid, children, size, active, ...config }: Plain): Node {
    if (objectsIn(childGrid).length) return { children: objectsIn(childGrid).map(toNode), size: size as number, config }
    const panels = objectsIn(children).map(({ name, data, visible }) => {
      states.set(String(name), data)
      return { id: String(name), component: String(name), config: { visible } }
    })
    return { panels, active: active as string, size: size as number, config }
  }

  if (!('childGrid' in json || 'children' in json)) throw new Error('it has neither childGrid nor children')
  return { areas: compact([{ kind: 'main', root: toNode(json), config: {} }]), states }
}

function toJson(node: Node, name: string, taken: Set<unknown>): Plain {
  // Vue tells grids apart by name.
  const own = taken.has(node.config.name) ? name : (node.config.name ?? name)
  taken.add(own)
  return {
    ...SHOWN,
    direction: 'horizontal',
    ...node.config,
    name: own,
    size: node.size ?? 0,
    childGrid: isSplit(node) ? node.children.map((child, index) => toJson(child, `${name}-${index}`, taken)) : [],
    children: isSplit(node) ? [] : node.panels.map(({ id, config }) => ({ ...SHOWN, ...config, name: id, size: 0 })),
  }
}

function finish(grid: Grid, node: Node): void {
  for (const key of EXTRAS) if (key in node.config) (grid as unknown as Plain)[key] = node.config[key]
  if (isSplit(node)) return node.children.forEach((child, index) => finish(grid.childGrid[index]!, child))
  // The root grid outlives a load, and would go on showing a panel that is gone.
  grid.setActiveChild(grid.children.find(({ name }) => name === node.active) ?? grid.children[0]!)
}

/**
 * The `SplitLayout` of vue-code-layout, for `keepLayout`. `describePanel` gives the title, icon and the like for a panel's
 * name, or nothing if there is no such panel any more. A panel's state is its `data`.
 *
 * @example
 * keepLayout(splitLayout(layoutRef.value, (name) => panels[name]), { key: 'workspace', default: config })
 */
export function splitLayout(
  instance: { getRootGrid(): unknown },
  describePanel: (name: string, data: unknown) => object | null | undefined,
): LayoutEngine {
  if (typeof instance?.getRootGrid !== 'function' || typeof describePanel !== 'function')
    throw new KeepError('usage', 'splitLayout needs a mounted SplitLayout and a function that describes a panel')
  const layout = instance as Instance
  const driver: Driver = {
    name: 'vue-code-layout',
    isQuiet: true,
    adjustsSizes: true,
    parse: (json) => parse(json as Plain),
    read: () => parse(describe(layout.getRootGrid())),

    load({ areas, states }) {
      const root = areas[0]!.root ?? { panels: [], config: {} }
      layout.loadLayout({ ...toJson(root, 'grid', new Set()), size: 100 }, ({ name }) => {
        const data = states.get(name)
        const panel = describePanel(name, data)
        if (!panel) throw new Error(`there is no panel named ${name}`)
        // The description may be a constant, which typing in the panel must not change.
        const own = data === undefined ? forEngine((panel as Plain).data) : data
        return { ...panel, name, ...(own !== undefined && { data: own }) }
      })
      finish(layout.getRootGrid(), root)
    },

    // The engine has no event for most changes, but its grids are reactive.
    watch: (changed) => layout.$watch?.(() => [describe(layout.getRootGrid())], changed, { deep: true }) ?? (() => {}),
  }
  return driver as LayoutEngine
}
