// The source's side of a keeper: it notices edits by comparing with what the source last showed, and
// brings the source in line with the overlay.
import type { Context } from './context.js'
import { createLane, type Steps, wait } from './steps.js'
import type { StoredEntry } from './store.js'
import { patch } from './shape.js'
import { clone, diff, graft, holds, lay, nodeAt, nodeOf, pathKey, startsWith, type Tree } from './tree.js'
import type { Entry, Path } from './types.js'
import { ABSENT, type Plain } from './values.js'

export interface ShowOptions {
  /** Runs once the person's latest edits are in, with what is on screen. May return entries that must win. */
  prepare?(screen: Tree): StoredEntry[] | void
  /** Entries to hand to the source even if it is thought to show them. */
  again?: Entry[]
}

export interface Mirror {
  /** Whether the source is inside `restore`, so that what it signals is an echo. */
  isRestoring(): boolean
  /** Takes a value that the source reports as an edit. */
  take(path: Path, value: unknown): void
  /** Takes a value that the source reports as baseline. */
  adopt(path: Path, value: unknown): void
  /** Captures, and takes the differences as edits. */
  look(): Steps
  /** Captures, and then restores what differs from the overlay. */
  show(options?: ShowOptions): Steps
  /** Restores some values as though the person had entered them. */
  enter(values: unknown): Steps
  screen(): Tree
}

export function createMirror(context: Context, edited: (entries: Entry[]) => void, adopted: () => void): Mirror {
  const { source, shape, overlay, problems, events } = context
  // A capture must not overlap a restore, or it would take the old values for edits.
  const lane = createLane()
  const refused = new Map<string, Path>()
  let screen: Tree = ABSENT
  let isRestoring = false
  let reports = 0

  const inLane = <Result>(steps: Steps<Result>): Steps<Result> => lane(problems.watch(source, 'callback', steps))

  function split(path: Path, value: unknown, before: Tree): Tree {
    const stillRefused = new Set<string>()
    const tree = shape.split(value, path, before, (error) => {
      const key = pathKey(error.path!)
      stillRefused.add(key)
      refused.set(key, error.path!)
      problems.report(key, error)
    })
    for (const [key, at] of refused) if (startsWith(at, path) && !stillRefused.has(key) && refused.delete(key)) problems.pass(key)
    return tree
  }

  function read(path: Path, value: unknown): Entry[] {
    const before = nodeAt(screen, path)
    const after = split(path, value, before)
    screen = graft(screen, path, after)
    return diff(before, after, path)
  }

  function adopt(path: Path, value: unknown): void {
    reports++
    read(path, value)
    const node = nodeAt(screen, path)
    if (node === ABSENT) return
    overlay.adopt(path, node)
    adopted()
  }

  // A source that restores late, as React state does, first shows restored values as a change.
  const unexpected = (changes: Entry[]): Entry[] =>
    changes.filter((change) => diff(nodeAt(overlay.merged, change.path), nodeOf(change)).length)

  function* capture(onChanges = edited): Steps<unknown> {
    const captured = source.capture()
    const reportsBefore = reports
    const state = yield* wait(captured)
    // What the source reported while we waited may be newer than this state.
    if (reports > reportsBefore) return yield* capture(onChanges)
    const parts: [Path, unknown][] = source.parts ? Object.entries(state as Plain).map(([name, value]) => [[name], value]) : [[[], state]]
    const changes = parts.flatMap(([path, value]) => (nodeAt(screen, path) === ABSENT ? (adopt(path, value), []) : read(path, value)))
    onChanges(unexpected(changes))
    return state
  }

  function apply(state: unknown, changes: Entry[]): unknown {
    const copied = new Set()
    for (const change of changes) state = patch(state, change.path, change.removed ? ABSENT : shape.join(nodeOf(change), change.path), copied)
    isRestoring = true
    try {
      return source.restore(state, changes.map(({ path }) => path))
    } finally {
      isRestoring = false
    }
  }

  // What changes as a direct result of a restore is the app's doing, not the person's.
  function absorb(changes: Entry[]): void {
    for (const change of changes) if (!overlay.shownAt(change.path).length) overlay.adopt(change.path, nodeOf(change))
  }

  function* show({ prepare, again = [] }: ShowOptions = {}): Steps {
    const state = context.isEnded ? undefined : yield* capture()
    const preferred = prepare?.(screen)
    if (context.isEnded) return
    const previous = overlay.merged
    const merged = overlay.compose(preferred ?? [])
    const changes = diff(lay(clone(previous), again.map(({ path }) => ({ path, value: Symbol() }))), merged)
    overlay.merged = merged
    let hasWaited = false
    try {
      const restored = changes.length && apply(state, changes)
      hasWaited = restored instanceof Promise
      yield* wait(restored)
    } catch (error) {
      for (const { path } of changes) overlay.merged = graft(overlay.merged, path, clone(nodeAt(previous, path)))
      throw error
    }
    overlay.markShown()
    if (changes.length && !context.isEnded) yield* capture(hasWaited ? edited : absorb)
    events.emit('restore', changes)
  }

  function* enter(values: unknown): Steps {
    const state = yield* capture()
    const changes = diff(ABSENT, split([], values, ABSENT)).filter((change) => !holds(screen, change))
    if (changes.length) yield* wait(apply(state, changes))
    yield* capture()
  }

  return {
    adopt,
    screen: () => screen,
    isRestoring: () => isRestoring,
    look: () => inLane(capture() as Steps),
    show: (options) => inLane(show(options)),
    enter: (values) => inLane(enter(values)),
    take(path, value) {
      reports++
      edited(unexpected(read(path, value)))
    },
  }
}
