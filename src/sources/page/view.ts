// How the page looks: a value for each widget that has been changed. A saved value waits until its element is there,
// has started and can take it, and is given again to an element that replaces that one.
import { equal, type Plain } from '../../core/values.js'
import { contains, findAll } from '../form/dom.js'
import { elementAt, placeOf } from './places.js'
import type { Widget } from './widgets.js'

export interface View {
  values(): Plain
  /** Shows saved values. A widget that has none any more goes back to how it was. */
  show(values: Plain): void
  /** Begins to follow an element, from how it is now or from `before`. */
  notice(widget: Widget, element: HTMLElement, before?: unknown): Tracked | undefined
  /** Finds new widgets, and gives waiting values to those that can take them. Returns whether any is still short. */
  catchUp(): boolean
  /** Takes a change. */
  read(tracked: Tracked, event?: Event): void
  tracked(): Tracked[]
  /** Stops trying to reach a value, as the person has taken over. */
  release(pick: (tracked: Tracked) => unknown): void
}

export interface Tracked {
  widget: Widget
  element: HTMLElement
  name: string
  /** Its value before any of ours or the person's, and when it was last read. */
  original: unknown
  seen: unknown
  /** The saved value that it was last given. */
  given?: unknown
  /** Whether it could not take that value in full, as when content is still loading, and is to be given it again. */
  isShort?: boolean
  room?: unknown
  stop?: unknown
}

export interface ViewPage {
  root: HTMLElement
  widgets: Widget[]
  isKept(element: HTMLElement, name: string): boolean
  /** What sets a widget's name apart from its namesake on another page. */
  suffixOf(widget: Widget, element: HTMLElement): string
  changed(name: string, value: unknown): void
  /** Whether a saved value has come too late, or has to give way. */
  isOverruled(tracked: Tracked): boolean
  /** Whether the widget now shows another page. */
  isAway(tracked: Tracked): boolean
  /** Runs an adapter's own code, which may throw. */
  attempt<Result>(name: string, task: () => Result): Result | undefined
}

export function createView(page: ViewPage): View {
  const { root, widgets, attempt } = page
  const byWidget = new Map(widgets.map((widget) => [widget, new Map<Element, Tracked>()]))
  const all = (): Tracked[] => [...byWidget.values()].flatMap((known) => [...known.values()])
  let values = new Map<string, unknown>()

  const nameOf = (widget: Widget, element: HTMLElement): string =>
    `${widget.kind} ${placeOf(element, root)}${page.suffixOf(widget, element)}`

  function notice(widget: Widget, element: HTMLElement, before?: unknown): Tracked | undefined {
    const known = byWidget.get(widget)
    if (!known || known.has(element)) return known?.get(element)
    const name = contains(root, element) && nameOf(widget, element)
    if (!name || !page.isKept(element, name)) return undefined
    const original = before ?? attempt(name, () => widget.get(element))
    const tracked: Tracked = { widget, element, name, original, seen: original }
    known.set(element, tracked)
    const { events } = widget
    if (typeof events === 'function') tracked.stop = attempt(name, () => events(element, () => read(tracked)))
    return tracked
  }

  function give(tracked: Tracked, value: unknown): void {
    const { widget, element, name } = tracked
    attempt(name, () => widget.set(element, value))
    tracked.given = value
    tracked.seen = attempt(name, () => widget.get(element))
    tracked.isShort = !!widget.room && !equal(tracked.seen, value)
    tracked.room = widget.room?.(element)
  }

  function read(tracked: Tracked, event?: Event): void {
    const { widget, element } = tracked
    if (tracked.isShort || page.isAway(tracked) || !contains(root, element)) return
    const value = attempt(tracked.name, () => widget.get(element, event as CustomEvent))
    if (value === undefined || equal(value, tracked.seen)) return
    tracked.name = nameOf(widget, element)
    tracked.seen = tracked.given = value
    values.set(tracked.name, value)
    page.changed(tracked.name, value)
  }

  function catchUp(): boolean {
    for (const [widget, known] of byWidget) {
      for (const [element, { stop }] of known) {
        if (!contains(root, element) && known.delete(element) && typeof stop === 'function') stop()
      }
      if (!widget.isNoticed) for (const element of findAll(root, widget.selector)) notice(widget, element)
    }
    const found = new Set(all().map(({ name }) => name))
    for (const name of values.keys()) {
      const [, kind, place] = (!found.has(name) && /^(\w+) (.*?)(?: on \/.*)?$/s.exec(name)) || []
      const widget = place && widgets.find((each) => each.isNoticed && each.kind === kind)
      const element = widget && elementAt(place, root)
      if (element) notice(widget, element)
    }
    for (const tracked of all()) {
      const value = values.get(tracked.name)
      const mayFit = tracked.isShort && !equal(tracked.room, tracked.widget.room!(tracked.element))
      if (value === undefined || (!mayFit && equal(value, tracked.given))) continue
      if (page.isOverruled(tracked) || page.isAway(tracked)) Object.assign(tracked, { given: value, isShort: false })
      else give(tracked, value)
    }
    return all().some(({ isShort }) => isShort)
  }

  return {
    notice,
    read,
    catchUp,
    tracked: all,
    values: () => Object.fromEntries(values),
    release: (pick) => all().forEach((tracked) => pick(tracked) && (tracked.isShort = false)),

    show(saved) {
      values = new Map(Object.entries(saved))
      for (const tracked of all()) {
        if (values.has(tracked.name) || tracked.given === undefined) continue
        if (tracked.original !== undefined) give(tracked, tracked.original)
        tracked.given = undefined
        tracked.isShort = false
      }
    },
  }
}
