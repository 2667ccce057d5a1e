// A value outside React, as a source. The keeper can read and set it at once, where React state would follow later.
import type { Changed, Source } from '../../core/types.js'

export interface Cell<Value> extends Source<Value> {
  readonly initial: Value
  /** How often `restore` has been called. */
  restores: number
  capture(): Value
  /** Sets the value, and tells React. */
  restore(value: Value): void
  /** Sets the value, and tells the keeper. */
  edit(value: Value): void
  subscribe(listener: () => void): () => void
}

export function createCell<Value>(initial: Value): Cell<Value> {
  let value = initial
  let changed: Changed | undefined
  let notify: (() => void) | undefined

  const cell: Cell<Value> = {
    initial,
    restores: 0,
    capture: () => value,
    watch: (given) => void (changed = given),

    restore(saved) {
      value = saved
      cell.restores++
      notify?.()
    },

    edit(next) {
      value = next
      changed?.at([], next)
    },

    subscribe(listener) {
      notify = listener
      return () => (notify = undefined)
    },
  }
  return cell
}
