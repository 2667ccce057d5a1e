// Restoring into Vue's reactive objects. The root cannot import Vue, so this reads the flags by which its copies
// know each other's proxies.
import type { Path } from '../../core/types.js'
import { ABSENT, define, isPlain, type Plain, valueAt } from '../../core/values.js'

const isReactive = (value: unknown): value is Plain => !!(value as Plain | undefined)?.__v_isReactive

/** Gives an array, a map or a set the contents of another of its kind. Returns whether it is one. */
function refill(target: unknown, value: unknown): boolean {
  if (Array.isArray(target) && Array.isArray(value)) {
    Object.assign(target, value, { length: value.length })
    return true
  }
  if (!(target instanceof Map || target instanceof Set) || target.constructor !== value?.constructor) return false
  target.clear()
  ;(value as Set<unknown>).forEach((item, key) => (target instanceof Map ? target.set(key, item) : target.add(item)))
  return true
}

/**
 * Writes some paths of a state into a reactive object as Pinia's `$patch` does: objects are written into, and
 * other values are replaced. A collection that `owner` was given as a reactive one is in use elsewhere, and is refilled.
 */
export function writeInto(target: Plain, state: unknown, paths: Path[], owner: object = target): void {
  if (refill(target, state)) return
  for (const [key, ...rest] of paths) {
    if (key === undefined) return void Object.assign(target, state)
    const current = Object.hasOwn(target, key) ? target[key] : undefined
    const value = valueAt(state, [key])
    if (typeof current === 'function') continue
    if (value === ABSENT) delete target[key]
    else if (rest.length && isReactive(current) && isPlain(current) && isPlain(value)) writeInto(current, value, [rest])
    else if (!isReactive((owner as { __v_raw?: Plain }).__v_raw?.[key]) || !refill(current, value))
      define(target, key, value)
  }
}
