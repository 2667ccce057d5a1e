import { toKeepError } from '../../core/errors.js'
import type { Engine } from '../../core/keeper.js'
import { DAY } from '../../core/timers.js'
import type { Changed, Source } from '../../core/types.js'
import { isPlain } from '../../core/values.js'
import { createKeeper } from '../../keep.js'
import { startListeners } from '../../page/tabs.js'
import { enginesAround } from '../form/around.js'
import { member } from '../form/dom.js'
import { findRoot, formIdentity, pageIdentity, pageVisit, routeIdentity } from '../form/identity.js'
import { keeperLinks } from '../form/links.js'
import { checkFieldOptions, hasNoControls, isKept, isSecret } from '../form/scan.js'
import { undoRefills } from '../form/refills.js'
import { createFormSource, type FormSource } from '../form/source.js'
import type { FieldFilter, FormOptions, FormValues } from '../form/types.js'
import { focusWidget } from './focus.js'
import type { PageKeeper, PageOptions } from './types.js'
import { createView } from './view.js'
import { type ViewWatch, watchView } from './watch-view.js'
import { builtInWidgets, SCROLL, type Widget } from './widgets.js'

/** The part of the state that holds the widgets. The other parts are controls, by name. */
const VIEW = '@view'

const isIn = (filter: FieldFilter, element: HTMLElement, name: string): boolean =>
  !!(typeof filter === 'string' ? member(element, 'closest').call(element, filter) : filter(element, name))

const everKept = new WeakSet<Element>()

/** Whether a form keeper has, or had, this control. It may have a scope, which a copy in the page's draft would lack. */
function hasOwnKeeper(element: Element): boolean {
  if (enginesAround(element).length) everKept.add(element)
  return everKept.has(element)
}

/** Whether the address points at a place in the page, where the person expects to be taken. */
const isLinkedInto = (): boolean => pageVisit()?.type === 'navigate' && !!document.querySelector(':target')

/**
 * Saves how a page was left, and brings that back: controls outside forms, `<details>`, scroll positions, and
 * what has been resized or dragged.
 *
 * @example
 * keepPage()
 * keepPage('#sidebar', { key: 'sidebar' }) // the same on every page
 */
export function keepPage(target?: string | Element, options: PageOptions = {}): PageKeeper {
  const root = findRoot(target ?? globalThis.document?.documentElement)
  checkFieldOptions(options)
  const { only, exclude, adapters = [], waitFor } = options
  const route = routeIdentity()
  const address = options.ignoreQuery ? route : pageIdentity()
  const hasLeft = (): boolean => routeIdentity() !== route
  const ended = new AbortController()
  const { signal } = ended
  const leaving = new MutationObserver(() => hasLeft() && engine.keeper.destroy())
  let changed: Changed
  let watch: ViewWatch | undefined

  const formOptions: FormOptions = {
    ...options,
    adapters: adapters.filter(({ view }) => !view),
    exclude: (element, name) =>
      element.hasAttribute('form') ||
      isIn('form', element, name) ||
      hasOwnKeeper(element) ||
      (exclude && isIn(exclude, element, name)),
  }
  const onKeeperStart = (): unknown =>
    controls.controls.some((each) => isKept(each) && hasOwnKeeper(each.element)) && controls.rescan()
  const links = keeperLinks(() => engine)
  const controls = createFormSource(root, formOptions, {
    ...links,
    signal,
    findReplacement: () => undefined,
    onRescan() {},
    isInert: (element) => hasNoControls(element, formOptions),
  })

  const focus = options.focus
    ? focusWidget((element) => controls.controls.some((control) => control.element === element && isSecret(control)))
    : undefined
  const widgets = [
    ...builtInWidgets(),
    ...adapters.flatMap((adapter) => (adapter.view ? { ...(adapter as Widget), kind: adapter.selector } : [])),
    ...(options.scroll === false ? [] : [SCROLL]),
    ...(focus ? [focus] : []),
  ]
  const isPageScroll = (widget: Widget, element: Element): boolean =>
    widget === SCROLL && element === document.scrollingElement

  const view = createView({
    root,
    widgets,
    isKept: (element, name) =>
      (!only || name.startsWith('focus ') || isIn(only, element, name)) &&
      !(exclude && isIn(exclude, element, name)) &&
      !isIn('[data-keep-ignore]', element, name),
    // Pages that share a key still each have their own length.
    suffixOf: (widget, element) =>
      options.key && (widget === focus || isPageScroll(widget, element)) ? ` on ${address}` : '',
    isAway: ({ widget, element }) => hasLeft() && (!options.key || widget === focus || isPageScroll(widget, element)),
    changed: (name, value) => changed.at([VIEW, name], value),
    isOverruled: ({ widget, element }) =>
      widget === focus ? !!watch?.hasActed() : isPageScroll(widget, element) && isLinkedInto(),

    attempt(name, task) {
      try {
        const result = task()
        links.pass(name)
        return result
      } catch (thrown) {
        return void links.report(name, toKeepError(thrown, 'callback', [VIEW, name]))
      }
    },
  })

  const source: Source<FormValues> & { form: FormSource } = {
    form: controls,
    parts: true,
    indivisible: (path) => path.length > (path[0] === VIEW ? 1 : 0),
    isView: ([part]) => part === VIEW,
    unstored: controls.unstored!,

    capture() {
      watch?.sweep()
      return Object.assign(controls.capture() as FormValues, { [VIEW]: view.values() })
    },

    restore(state, paths) {
      const filling = controls.restore(state, paths)
      view.show(isPlain(state[VIEW]) ? state[VIEW] : {})
      watch!.catchUp()
      return filling
    },

    watch(given) {
      changed = given
      watch = watchView(view, { root, widgets, focus, signal, isLoading: () => !engine.loader.hasLoaded() })
      return controls.watch!(given)
    },
  }

  const key = options.key ?? `${address} page${target ? ` ${formIdentity(root)}` : ''}`
  const engine: Engine = createKeeper(source, {
    ...options,
    key,
    ttl: options.ttl ?? 30 * DAY,
    only: undefined,
    exclude: undefined,
  } as never)
  engine.context.isFleeting = source.isView!
  engine.context.observers.add({ committed: controls.recheck, ending: () => ended.abort() })
  if (waitFor) {
    const waited = Promise.resolve(waitFor).then(undefined, (thrown) =>
      engine.context.problems.tell(toKeepError(thrown, 'callback')),
    )
    engine.keeper.on('beforeRestore', () => waited.then(() => true))
  }
  // A router draws the next page before the app's cleanup may run, and nothing of this one belongs there.
  // Observers are called in the order in which they were made, and this one was made first.
  if (!options.key) leaving.observe(document, { subtree: true, childList: true })
  startListeners.add(onKeeperStart)
  signal.addEventListener('abort', () => {
    leaving.disconnect()
    startListeners.delete(onKeeperStart)
  })
  undoRefills(engine, controls, signal)
  engine.start()
  return engine.keeper as unknown as PageKeeper
}
