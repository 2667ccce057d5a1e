// The kinds of widget that a page keeps with no setting up.
import { isPlain } from '../../core/values.js'
import type { Adapter } from '../form/types.js'

export interface Widget extends Adapter {
  /** Begins the names of its entries. */
  kind: string
  /** Whether it has no selector to be found by, and is noticed when the person uses it. */
  isNoticed?: boolean
  /** For one that may not take a value in full: what has to change before another try is worthwhile. */
  room?(element: HTMLElement): unknown
}

/** Inline styles, which is where a browser and jQuery UI leave what was dragged, and which a hidden element has too. */
const styles = (kind: string, selector: string, properties: string[]): Widget => ({
  kind,
  selector,
  events: [],
  get: ({ style }) => Object.fromEntries(properties.map((name) => [name, style.getPropertyValue(name)])),
  set({ style }, value) {
    for (const name of properties) style.setProperty(name, isPlain(value) ? String(value[name] ?? '') : '')
  },
})

export const SIZE: Widget = /* @__PURE__ */ Object.assign(/* @__PURE__ */ styles('size', '*', ['width', 'height']), {
  isNoticed: true,
})

export const SCROLL: Widget = {
  kind: 'scroll',
  selector: '*',
  isNoticed: true,
  room: ({ scrollWidth, scrollHeight, clientWidth, clientHeight }) => [
    scrollWidth,
    scrollHeight,
    clientWidth,
    clientHeight,
  ],
  // An element that is not shown has lost its position for now, which is not the person's doing.
  get: (element) =>
    element.getClientRects().length ? [Math.round(element.scrollLeft), Math.round(element.scrollTop)] : undefined,
  set(element, value) {
    const [left, top] = [value].flat().map(Number)
    element.scrollTo({ left, top, behavior: 'instant' })
  },
}

export const builtInWidgets = (): Widget[] => [
  {
    kind: 'details',
    selector: 'details',
    events: ['toggle'],
    get: (element) => (element as HTMLDetailsElement).open,
    set: (element, open) => ((element as HTMLDetailsElement).open = open === true),
  },
  // jQuery UI adds these classes as it starts a widget, and its events are not the DOM's.
  styles('resizable', '.ui-resizable', ['width', 'height', 'left', 'top']),
  styles('draggable', '.ui-draggable', ['left', 'top']),
  SIZE,
]
