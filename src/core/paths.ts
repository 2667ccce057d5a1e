import type { Path } from './types.js'
import { ABSENT, define, isPlain, type Plain } from './values.js'

export const pathKey = (path: Path): string => JSON.stringify(path)

export const startsWith = (path: Path, prefix: Path): boolean => prefix.every((key, depth) => key === path[depth])

export const overlap = (left: Path, right: Path): boolean => startsWith(left, right) || startsWith(right, left)

/** How many segments a path goes beyond a dotted pattern: negative if it stops short, NaN if it goes elsewhere. */
export function beyond(path: Path, pattern: string): number {
  const keys = path.flatMap((key) => key.split('.'))
  const wanted = pattern.split('.')
  const agrees = wanted.every((key, depth) => depth >= keys.length || key === '*' || key === keys[depth])
  return agrees ? keys.length - wanted.length : NaN
}

/** Whether a path lies within one of the patterns, or on the way to one. No patterns means all paths. */
export const touches = (patterns: readonly string[] | undefined, path: Path): boolean =>
  !patterns || patterns.some((pattern) => !isNaN(beyond(path, pattern)))

const shallowCopy = (state: unknown): Plain =>
  !isPlain(state) ? {} : Object.getPrototypeOf(state) ? { ...state } : Object.assign(Object.create(null), state)

/** Sets a path, or with `ABSENT` removes it, copying only the objects on the way and each just once. */
export function patch(state: unknown, path: Path, value: unknown, copied: Set<unknown>, depth = 0): unknown {
  const key = path[depth]
  if (key === undefined) return value
  const target = copied.has(state) ? (state as Plain) : shallowCopy(state)
  const hasKey = Object.hasOwn(target, key)
  if (value === ABSENT && !hasKey) return state
  const child = patch(hasKey ? target[key] : undefined, path, value, copied.add(target), depth + 1)
  if (child === ABSENT) delete target[key]
  else define(target, key, child)
  return target
}
