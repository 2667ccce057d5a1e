import { currentEntry } from './entries.js'
import { sweepListeners } from './shelves.js'
import { claimEntry } from './visits.js'

export interface HistorySlot<Value> {
  /** The current entry's value. After a reload there is none. */
  get(): Value | undefined
  set(value: Value): void
}

/** By entry, so that a value is let go with its entry or with its slot, whichever goes first. */
const values = new Map<string, WeakMap<object, unknown>>()

const sweep = (id: string): unknown => values.delete(id)

/**
 * A place in memory for each history entry, for what cannot be stored: an element, a function, a connection.
 *
 * @example
 * const rendered = historySlot<HTMLElement>()
 * rendered.set(list)
 * addEventListener('popstate', () => main.replaceChildren(rendered.get() ?? render()))
 */
export function historySlot<Value>(): HistorySlot<Value> {
  const slot: HistorySlot<Value> = {
    get: () => (globalThis.history ? (values.get(currentEntry())?.get(slot) as Value) : undefined),

    set(value) {
      const id = claimEntry()
      sweepListeners.add(sweep)
      values.set(id, (values.get(id) ?? new WeakMap()).set(slot, value))
    },
  }
  return slot
}
