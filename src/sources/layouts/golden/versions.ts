// Where GoldenLayout 1.5 and 2.6 differ.
import type { Plain } from '../../../core/values.js'
import { type Area, groupsIn, panelsIn } from '../tree.js'
import type { Layout } from '../types.js'
import { idsOf, MAXIMISED, type Writer } from './config.js'

export interface Emitter {
  on(event: string, listener: () => void): void
  off(event: string, listener: () => void): void
}

export interface Item extends Emitter {
  id?: string
  config: Plain
  isComponent: boolean
  isMaximised?: boolean
  componentName: unknown
  parent: Item
  contentItems: Item[]
  remove(): void
  toggleMaximise(): void
  addChild(config: Plain, index?: number): void
  addItem(config: Plain, index: number): void
  getActiveContentItem(): Item
  setActiveContentItem(item: Item): void
}

export interface Popout {
  getGlInstance(): Manager | undefined
  getWindow(): Window | null
  close(): void
  popIn(): void
}

/** The members that are used of both versions. The engines are no dependency, so their types are not either. */
export interface Manager extends Emitter {
  isInitialised: boolean
  isSubWindow: boolean
  width: number
  height: number
  root: Item
  openPopouts: Popout[]
  init(): void
  toConfig(): Plain
  // Version 1
  config: Plain & { settings: Plain }
  _useResponsiveLayout(): boolean
  getComponent(name: unknown): unknown
  createPopout(content: Plain[], window: unknown, parentId: unknown, index: unknown): void
  // Version 2
  layoutConfig: { settings: Plain; openPopouts: Plain[] }
  loadLayout(config: Plain): void
  createSubWindows(): void
  unminifyConfig(config: Plain): Plain
}

export interface Version {
  unminify(config: Plain): Plain
  idOf(item: Item): string | undefined
  setId(item: Item, id: string): void
  add(stack: Item, config: Plain, index: number): void
  load(layout: Layout, writer: Writer): void
  has?(component: unknown): boolean
}

export const itemsIn = (item: Item): Item[] => [item, ...item.contentItems.flatMap(itemsIn)]

/** Otherwise a blocked popout stays in the list, and the layout can never be read again. */
function throwingIfBlocked(settings: Plain, open: () => void): void {
  const before = settings.blockedPopoutsThrowError
  settings.blockedPopoutsThrowError = true
  try {
    open()
  } finally {
    settings.blockedPopoutsThrowError = before
  }
}

/** A popout can return only if it names a parent, though that may be gone. */
const placeOf = ({ config, extent }: Area): Plain => ({
  ...config,
  window: extent,
  parentId: config.parentId ?? 'none',
})

export const version1 = (manager: Manager): Version => ({
  unminify: (config) => (manager.constructor as unknown as Manager).unminifyConfig(config),
  idOf: ({ config }) => idsOf(config.id)[0],
  setId: ({ config }, id) => void (config.id = id),
  add: (stack, config, index) => stack.addChild(config, index),

  has(component) {
    try {
      return typeof manager.getComponent(component) === 'function'
    } catch {
      return false
    }
  },

  load({ areas: [main, ...popouts], settings }, writer) {
    const { config } = manager
    const content = main!.root ? [writer.item(main!.root)] : []
    if (manager.isInitialised) {
      const [old] = manager.root.contentItems
      if (old)
        itemsIn(old)
          .find(({ isMaximised }) => isMaximised)
          ?.toggleMaximise()
      old?.remove()
      for (const item of content) manager.root.addChild(item)
    } else {
      for (const key of ['settings', 'dimensions', 'labels']) Object.assign(config[key] as Plain, settings?.[key])
      Object.assign(config, { content, openPopouts: [], maximisedItemId: null })
      // In a hidden container there is room for no column, and the engine would merge them all.
      const isResponsive = manager._useResponsiveLayout.bind(manager)
      manager._useResponsiveLayout = () => manager.width > 0 && isResponsive()
      manager.init()
    }
    if (groupsIn([main!]).some(({ maximised }) => maximised))
      itemsIn(manager.root)
        .find((item) => [item.config.id].flat().includes(MAXIMISED))
        ?.toggleMaximise()
    throwingIfBlocked(config.settings, () => {
      for (const area of popouts) {
        const { window, parentId, indexInParent } = placeOf(area)
        const panels = panelsIn([area])
        const item = panels.length === 1 ? writer.component(panels[0]!) : writer.item(area.root!)
        manager.createPopout([item], window, parentId, indexInParent)
      }
    })
  },
})

export const version2 = (manager: Manager): Version => ({
  unminify: (config) => manager.unminifyConfig(config),
  idOf: ({ id }) => id || undefined,
  setId: (item, id) => void (item.id = id),
  add: (stack, config, index) => stack.addItem(config, index),

  load({ areas: [main, ...popouts], settings }, writer) {
    if (!manager.isInitialised) manager.init()
    // A popout holds one component.
    const openPopouts = popouts.flatMap((area) =>
      panelsIn([area]).map((panel) => ({ ...placeOf(area), root: writer.component(panel) })),
    )
    // `loadLayout` opens the popouts of the config before the one that it is given.
    manager.layoutConfig.openPopouts = []
    manager.loadLayout({ ...settings, root: main!.root && writer.item(main!.root), openPopouts })
    throwingIfBlocked(manager.layoutConfig.settings, () => manager.createSubWindows())
    manager.layoutConfig.openPopouts = []
  },
})
