import type { Keeper } from '../../core/types.js'
import type { AnyAdapter, FormOptions, FormValues } from '../form/types.js'

/** The options of `keepPage`: those of `keepForm`, less submitting. `only` and `exclude` apply to widgets too. */
export interface PageOptions extends Omit<FormOptions, 'key' | 'adapters' | 'dropOnSubmit'> {
  /** Default: made from the page's address. With one of yours, pages share their state. */
  key?: string
  /** Addresses that differ only in their query are one page, as where a filter writes to the address. */
  ignoreQuery?: boolean
  /** With `view`, an adapter's value is only how the page looks, and the controls within its element stay fields. */
  adapters?: readonly (AnyAdapter & { view?: boolean })[]
  /** Also keeps the focus and the caret. */
  focus?: boolean
  /** `false` leaves scroll positions out. */
  scroll?: boolean
  /** Restoring waits for this, as for widgets that take a while to start. Saving does not. */
  waitFor?: PromiseLike<unknown>
}

export type PageKeeper = Keeper<FormValues>
