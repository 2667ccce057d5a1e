// The border between an app's state and the core's trees. `only`, `exclude` and codecs apply here, so
// what is left out never gets further in.
import { type KeepError, toKeepError } from './errors.js'
import { Branch, isBranch, nodeAt, type Tree } from './tree.js'
import type { Codec, Path, Source } from './types.js'
import { ABSENT, copy, define, equal, isPlain, type Plain, type Visitor } from './values.js'

export interface ShapeOptions {
  only?: readonly string[]
  exclude?: readonly string[]
  codecs?: Partial<Record<string, Codec>>
}

export interface Shape {
  keeps(path: Path): boolean
  /** Copies state into a tree. A value that cannot be kept is refused, and `previous` stands in for it. */
  split(state: unknown, path: Path, previous: Tree, refuse: (error: KeepError) => void): Tree
  /** Copies a tree into state that the app may have. */
  join(tree: Tree, path?: Path): unknown
}

/** How many segments a path goes beyond a dotted pattern: negative if it stops short, NaN if it goes elsewhere. */
function beyond(path: Path, pattern: string): number {
  const keys = path.flatMap((key) => key.split('.'))
  const wanted = pattern.split('.')
  const agrees = wanted.every((key, depth) => depth >= keys.length || key === '*' || key === keys[depth])
  return agrees ? keys.length - wanted.length : NaN
}

/** Whether a path lies within one of the patterns, or on the way to one. */
export const touches = (patterns: readonly string[] | undefined, path: Path): boolean =>
  !patterns || patterns.some((pattern) => !isNaN(beyond(path, pattern)))

const toPlain = (node: Tree): unknown =>
  isBranch(node) ? Object.fromEntries(Array.from(node, ([key, child]) => [key, toPlain(child)])) : node

export function createShape({ only, exclude, codecs }: ShapeOptions, source: Source<unknown>): Shape {
  const keeps = (path: Path): boolean => touches(only, path) && !exclude?.some((pattern) => beyond(path, pattern) >= 0)

  function codecFor(value: unknown, path: Path): Codec | undefined {
    if (value !== undefined && value !== null) for (const pattern in codecs) if (beyond(path, pattern) === 0) return codecs[pattern]
    return undefined
  }

  const decode: Visitor = (value, path, descend) => {
    const codec = codecFor(value, path)
    return codec ? codec.decode(descend(value)) : descend(value)
  }

  function split(state: unknown, at: Path, previous: Tree, refuse: (error: KeepError) => void): Tree {
    // An object that contains itself must stay in one piece. Meeting it again throws it back to the
    // call that began to split it, which then takes it as a leaf.
    const ancestors: unknown[] = []

    const encode: Visitor = (value, path, descend) => {
      if (!keeps(path)) return ABSENT
      if (ancestors.includes(value)) throw value
      const codec = codecFor(value, path)
      return descend(codec ? codec.encode(value) : value)
    }

    function toTree(value: unknown, path: Path, before: Tree, isWhole?: boolean): Tree {
      const depth = ancestors.length
      try {
        if (isWhole || !isPlain(value) || !keeps(path) || codecFor(value, path) || source.indivisible?.(path) || ancestors.includes(value)) {
          const leaf = equal(before, value) ? before : copy(value, path, encode)
          return isPlain(leaf) && !Object.keys(leaf).length ? new Branch() : leaf
        }
        ancestors.push(value)
        const branch = new Branch()
        for (const key of Object.keys(value)) {
          const child = toTree(value[key], [...path, key], nodeAt(before, [key]))
          if (child !== ABSENT) branch.set(key, child)
        }
        return branch
      } catch (thrown) {
        ancestors.length = depth
        if (ancestors.includes(thrown)) throw thrown
        if (thrown === value) return toTree(value, path, before, true)
        refuse(toKeepError(thrown, 'unsupported', path))
        return before
      } finally {
        ancestors.length = depth
      }
    }

    return toTree(state, at, previous)
  }

  return { keeps, split, join: (tree, path = []) => (tree === ABSENT ? undefined : copy(toPlain(tree), path, decode)) }
}

/** Sets or removes a path in an app's state, copying only the objects on the way, and each just once. */
export function patch(state: unknown, [key, ...rest]: Path, value: unknown, copied: Set<unknown>): unknown {
  if (key === undefined) return value === ABSENT ? undefined : value
  const target: Plain = copied.has(state) ? (state as Plain) : isPlain(state) ? { ...state } : {}
  copied.add(target)
  if (value === ABSENT && !rest.length) delete target[key]
  else define(target, key, patch(Object.hasOwn(target, key) ? target[key] : undefined, rest, value, copied))
  return target
}
