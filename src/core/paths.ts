import type { Path } from './types.js'
import { ABSENT, define, isPlain, type Plain } from './values.js'

export const pathKey = (path: Path): string => JSON.stringify(path)

export const startsWith = (path: Path, prefix: Path): boolean => prefix.every((key, depth) => key === path[depth])

export const overlap = (left: Path, right: Path): boolean => startsWith(left, right) || startsWith(right, left)

/** How many keys a path goes beyond a dotted pattern: negative if it stops short, NaN if it goes elsewhere. */
export function beyond(path: Path, pattern: string): number {
  // A key may have dots in it, so it is the pattern that is consumed, key by key.
  let rest = `${pattern}.`
  let depth = 0
  for (; rest && depth < path.length; depth++) {
    const start = [`${path[depth]}.`, '*.'].find((each) => rest.startsWith(each))
    if (!start) return NaN
    rest = rest.slice(start.length)
  }
  return rest ? -1 : path.length - depth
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
