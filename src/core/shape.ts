// The border between an app's state and the slots. `only`, `exclude` and codecs apply here, so what is
// left out never gets further in.
import { type KeepError, toKeepError } from './errors.js'
import { beyond, patch, touches } from './paths.js'
import { BRANCH, type Change, childOf, type Slot, valueOf } from './slots.js'
import type { Codec, Entry, Path, Source } from './types.js'
import { ABSENT, copy, equal, isPlain, snapshots, type Visitor } from './values.js'

export interface ShapeOptions {
  only?: readonly string[]
  exclude?: readonly string[]
  codecs?: Partial<Record<string, Codec>>
}

export interface Shape {
  keeps(path: Path): boolean
  /** Whether a plain object at this path is one entry. */
  indivisible(path: Path): boolean
  isView(path: Path): boolean | undefined
  /** Copies what differs between a state and one side of the slots. What cannot be kept is refused and skipped. */
  compare(slot: Slot, state: unknown, side: 'screen' | 'base', refuse: (error: KeepError) => void): Change[]
  /** Copies a slot's value for the app. */
  release(value: unknown, path: Path): unknown
  /** Lays entries over a state, which stays as it is. */
  lay(state: unknown, entries: Entry[]): unknown
}

export function createShape({ only, exclude, codecs }: ShapeOptions, source: Source<unknown>): Shape {
  const hasRules = only || exclude || codecs
  const keeps = (path: Path): boolean => touches(only, path) && !exclude?.some((pattern) => beyond(path, pattern) >= 0)

  const hasRulesBelow = (path: Path): unknown =>
    [only, exclude, Object.keys(codecs ?? {})].flat().some((pattern) => pattern && beyond(path, pattern) < 0)

  function codecFor(value: unknown, path: Path): Codec | undefined {
    for (const pattern in codecs)
      if ((value ?? ABSENT) !== ABSENT && beyond(path, pattern) === 0) return codecs[pattern]
    return undefined
  }

  const indivisible = (path: Path): boolean => !!(codecFor(BRANCH, path) || source.indivisible?.(path))

  const decode: Visitor = (value, path, descend) => {
    const codec = codecFor(value, path)
    return codec ? codec.decode(descend(value)) : descend(value)
  }

  const release = (value: unknown, path: Path): unknown =>
    value === ABSENT ? undefined : typeof value === 'string' && !codecs ? value : copy(value, path, decode)

  function compare(start: Slot, state: unknown, side: 'screen' | 'base', refuse: (error: KeepError) => void): Change[] {
    const changes: Change[] = []
    // An object that contains itself must stay in one piece. Meeting it again throws it back to the
    // call that began to split it, which then takes it whole.
    const ancestors: unknown[] = []

    const encode: Visitor = (value, path, descend) => {
      if (!keeps(path)) return ABSENT
      if (ancestors.includes(value)) throw value
      const codec = codecFor(value, path)
      if (codec) return descend(codec.encode(value))
      return snapshots.has(value as object) && !hasRulesBelow(path) ? value : descend(value)
    }

    function visit(slot: Slot, value: unknown, isWhole?: boolean): void {
      const { path, children, [side]: before } = slot
      // Most values are text that is as it was, or that needs no copy.
      if (typeof value === 'string' && !hasRules && !children)
        return void (value === before || changes.push({ slot, path, value }))
      if (typeof value === 'function' && source.actions) return
      const depth = ancestors.length
      const count = changes.length
      try {
        const splits = isPlain(value) && !(isWhole || !keeps(path) || indivisible(path) || ancestors.includes(value))
        const after = splits
          ? BRANCH
          : value === ABSENT
            ? value
            : equal(before, value)
              ? before
              : copy(value, path, encode)
        if (!equal(before, after)) changes.push({ slot, path, value: after })
        if (splits) {
          ancestors.push(value)
          for (const key of Object.keys(value)) visit(childOf(slot, key), value[key])
        }
        if (path.length || !source.parts)
          children?.forEach((child, key) => (splits && Object.hasOwn(value, key)) || visit(child, ABSENT))
      } catch (thrown) {
        ancestors.length = depth
        changes.length = count
        if (ancestors.includes(thrown)) throw thrown
        if (thrown === value) visit(slot, value, true)
        else refuse(toKeepError(thrown, 'unsupported', path))
      }
      ancestors.length = depth
    }

    visit(start, state)
    return changes
  }

  function lay(state: unknown, entries: Entry[]): unknown {
    const copied = new Set()
    for (const entry of entries.toSorted((left, right) => left.path.length - right.path.length)) {
      state = patch(state, entry.path, valueOf(entry) === ABSENT ? ABSENT : release(entry.value, entry.path), copied)
    }
    return state
  }

  return { keeps, indivisible, isView: (path) => source.isView?.(path), compare, release, lay }
}
