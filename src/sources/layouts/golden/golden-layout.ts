import { KeepError } from '../../../core/errors.js'
import { randomId } from '../../../core/ledger.js'
import type { Plain } from '../../../core/values.js'
import { panelsIn } from '../tree.js'
import type { Driver, LayoutEngine } from '../types.js'
import { createWriter, parseConfig } from './config.js'
import { type Emitter, type Item, itemsIn, type Manager, version1, version2 } from './versions.js'

const componentsOf = (manager: Manager | undefined): Item[] =>
  manager?.isInitialised ? itemsIn(manager.root).filter(({ isComponent }) => isComponent) : []

/**
 * GoldenLayout 2.6 or 1.5, for `keepLayout`. Register the components first, and leave `loadLayout` and `init` to it.
 *
 * @example
 * const layout = new GoldenLayout(element)
 * layout.registerComponentFactoryFunction('editor', createEditor)
 * keepLayout(goldenLayout(layout), { key: 'workspace', default: config })
 */
export function goldenLayout(layout: { toConfig(): unknown }): LayoutEngine {
  if (typeof layout?.toConfig !== 'function') throw new KeepError('usage', 'goldenLayout needs a GoldenLayout instance')
  const manager = layout as Manager
  const isVersion1 = !('loadLayout' in layout)
  const version = isVersion1 ? version1(manager) : version2(manager)
  const managers = (): (Manager | undefined)[] => [
    manager,
    ...manager.openPopouts.map((popout) => popout.getGlInstance()),
  ]
  /** Which item has each id, so that a second drag from one source does not take the first one's. */
  const owners = new Map<string, Item>()

  /** A panel that was dragged in or added by the app may have no id, or one that is taken. */
  function nameAll(): void {
    const items = managers().flatMap(componentsOf)
    const named = new Map<string, Item>()
    for (const [id, item] of owners) if (items.includes(item) && version.idOf(item) === id) named.set(id, item)
    for (const item of items) {
      const id = version.idOf(item)
      if (!id || (named.get(id) ?? item) !== item)
        version.setId(item, `${id ?? item.componentName}#${randomId().slice(-9)}`)
      named.set(version.idOf(item)!, item)
    }
    owners.clear()
    named.forEach((item, id) => owners.set(id, item))
  }

  const driver: Driver = {
    name: 'GoldenLayout',
    isQuiet: true,
    isResponsive: true,
    has: version.has,
    startPopout: manager.isSubWindow ? () => isVersion1 && manager.init() : undefined,

    // Every minified config has keys of one letter at its top, and no other has.
    parse: (config) =>
      parseConfig(
        Object.keys(config).some(({ length }) => length === 1) ? version.unminify(config as Plain) : (config as Plain),
      ),

    read() {
      // Version 1 takes its layout in the constructor.
      if (!manager.isInitialised) return isVersion1 && manager.config.content ? parseConfig(manager.config) : undefined
      // The first reading clears away the popouts that have closed, and throws if one is still opening.
      if (manager.openPopouts.length) manager.toConfig()
      nameAll()
      return { ...parseConfig(manager.toConfig()), room: [manager.width, manager.height] }
    },

    load(loaded, defaults) {
      for (const popout of manager.openPopouts.splice(0)) {
        // With `popInOnClose` its panel would join the new layout.
        popout.popIn = () => {}
        popout.close()
      }
      version.load(loaded, createWriter(loaded, defaults, isVersion1))
    },

    setState(id, loaded, defaults) {
      const item = componentsOf(manager).find((each) => version.idOf(each) === id)
      const panel = panelsIn(loaded.areas).find((each) => each.id === id)
      // Adding an item ends a maximised view.
      if (!item || !panel || itemsIn(manager.root).some(({ isMaximised }) => isMaximised)) return false
      const stack = item.parent
      const active = stack.getActiveContentItem()
      version.add(stack, createWriter(loaded, defaults, isVersion1).component(panel), stack.contentItems.indexOf(item))
      item.remove()
      if (active !== item) stack.setActiveContentItem(active)
      return true
    },

    watch(changed) {
      const stops: (() => void)[] = []
      const watched = new WeakSet<object>()
      const changedAfter = (): unknown => setTimeout(changed)

      function on(emitter: Emitter, event: string, listener: () => void): void {
        emitter.on(event, listener)
        stops.push(() => emitter.off(event, listener))
      }

      // A layout's own `stateChanged` waits for an animation frame, which a hidden tab never gets. Its root's does not.
      function watchRoots(): void {
        for (const each of managers())
          if (each?.root && !watched.has(each) && watched.add(each)) on(each.root, 'stateChanged', changed)
        for (const popout of manager.openPopouts) popout.getWindow()?.addEventListener('input', changedAfter, true)
        changed()
      }

      for (const event of ['initialised', 'windowOpened']) on(manager, event, watchRoots)
      for (const event of ['stateChanged', 'windowClosed']) on(manager, event, changed)
      watchRoots()
      return () => stops.splice(0).forEach((stop) => stop())
    },
  }
  return driver as LayoutEngine
}
