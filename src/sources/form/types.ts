import type { Keeper, KeepOptions } from '../../core/types.js'

/** A form's values by field name. */
export type FormValues = Record<string, unknown>

declare global {
  interface GlobalEventHandlersEventMap {
    'keepstate:beforerestore': CustomEvent<{ name: string; value: unknown }>
  }
}

/**
 * Teaches keepstate a custom control.
 *
 * @example
 * const stars = { selector: 'star-rating', get: (el) => el.stars, set: (el, stars) => { el.stars = stars }, events: ['rate'] }
 */
export interface Adapter<Control extends Element = HTMLElement, Value = unknown> {
  selector: string
  /** Also gets the event, when one says that the control changed. `undefined` means "as before". */
  get(element: Control, event?: CustomEvent): Value | undefined
  set(element: Control, value: Value): unknown
  /** DOM events that say it changed, or a function that subscribes and may return how to stop. Default: the form's. */
  events?: readonly string[] | ((element: Control, changed: () => void) => unknown)
  /** The value is HTML, to be sanitised before `set` gets it. */
  html?: boolean
  /** Selects parts of the control that lie outside its element and are no fields, such as a toolbar. */
  ignore?: string
}

/** An adapter for any element and value. */
export interface AnyAdapter extends Omit<Adapter, 'events'> {
  // By way of a method, whose parameters may be narrower in the adapter that is given.
  events?: readonly string[] | { subscribe(element: HTMLElement, changed: () => void): unknown }['subscribe']
}

/** A CSS selector, which a field or one of its ancestors must match, or a test. */
export type FieldFilter = string | ((element: HTMLElement, name: string) => unknown)

/** Which fields count, and how they are read. */
export interface FieldOptions {
  only?: FieldFilter
  exclude?: FieldFilter
  /** Keeps fields that are left out by default, such as a hidden input. */
  allow?: FieldFilter
  adapters?: readonly AnyAdapter[]
}

export type FieldReason =
  | 'kept'
  | 'allowed'
  | 'excluded'
  | 'ignored'
  | 'password'
  | 'card'
  | 'card-number'
  | 'one-time-code'
  | 'hidden'
  | 'autocomplete-off'

export interface FieldInfo {
  name: string
  element: HTMLElement
  kept: boolean
  reason: FieldReason
}

/** The options of `keepForm`: those of `keep`, with `only` and `exclude` choosing fields. */
export interface FormOptions extends Omit<KeepOptions<FormValues>, 'key' | 'only' | 'exclude'>, FieldOptions {
  /** Default: made from the page's address and the form's id, name and action. */
  key?: string
  /** The DOM events that save a field. Default: `input` and `change`. */
  events?: readonly string[]
  /** The most bytes that are kept for one file input. Default: 25 MB. */
  maxFileSize?: number
  /** What a successful submit drops. Default: the whole draft, or with a `key` of yours this form's fields. */
  dropOnSubmit?: boolean | 'all'
}

export interface FormKeeper extends Keeper<FormValues> {
  /** The form or container, or the one that has replaced it. */
  readonly element: HTMLElement
  /** Every control, with why it is kept or not. */
  fields(): FieldInfo[]
}
