// The source's side of a keeper: it notices edits by comparing with what the source last showed, and
// brings the source in line with the overlay.
import type { Context } from './context.js'
import type { KeepError } from './errors.js'
import { pathKey, startsWith } from './paths.js'
import { BRANCH, type Change, childOf, intended, type Slot, slotAt, slotsIn } from './slots.js'
import { createLane, type Steps, wait } from './steps.js'
import type { StoredEntry } from './store.js'
import type { Entry, Path } from './types.js'
import { ABSENT, equal } from './values.js'

export interface Mirror {
  /** Whether the source is inside `restore`, so that what it signals is an echo. */
  isRestoring: boolean
  /** Takes a value that the source reports as an edit. */
  take(path: Path, value: unknown): void
  /** Takes a value that the source reports as baseline. */
  adopt(path: Path, value: unknown): void
  /** Captures, takes the differences as edits, and returns the state. */
  look(): Steps<unknown>
  /**
   * Captures, and restores what differs from the overlay. `prepare` runs in between, and may return entries
   * that must win. `again` picks slots to restore even if the source is thought to show them.
   */
  show(prepare?: () => StoredEntry[] | void, again?: (slot: Slot) => unknown): Steps
  /** Captures, and restores the entries that `pick` then gives as though the person had entered them. */
  enter(pick: () => Entry[]): Steps
  refuse(error: KeepError): void
}

export function createMirror(
  context: Context,
  edited: (changes: Change[], isByApp?: boolean) => void,
  adopted: (isSplit: unknown) => void,
): Mirror {
  const { source, shape, overlay, problems, events } = context
  const { root } = overlay
  // A capture must not overlap a restore, or it would take the old values for edits.
  const lane = createLane()
  const refused = new Map<string, KeepError | Path>()
  let reports = 0
  if (source.parts) root.base = root.screen = BRANCH

  const inLane = <Result>(steps: Steps<Result>): Steps<Result> => lane(problems.watch(source, 'callback', steps))

  function refuse(error: KeepError): void {
    refused.set(pathKey(error.path!), error)
    problems.report(pathKey(error.path!), error)
  }

  function read(slot: Slot, value: unknown): Change[] {
    const changes = shape.compare(slot, value, 'screen', refuse)
    for (const change of changes) change.slot.screen = change.value
    // A refusal has passed if this read went over its path and did not repeat it.
    for (const [key, mark] of refused) {
      if (mark instanceof Error) refused.set(key, mark.path!)
      else if (startsWith(mark, slot.path) && refused.delete(key)) problems.pass(key)
    }
    return changes
  }

  function adopt(start: Slot, value: unknown): void {
    read(start, value)
    for (const slot of slotsIn(start)) {
      slot.base = slot.screen
      slot.shown = slot.next = undefined
      if (slot.entries.length && slot.base !== ABSENT) adopted(slot.children?.size && shape.indivisible(slot.path))
    }
  }

  // A source that restores late, as React state does, first shows restored values as a change.
  const unexpected = (changes: Change[]): Change[] => changes.filter(({ slot, value }) => !equal(value, intended(slot)))

  function* capture(onChanges = edited): Steps<unknown> {
    const captured = source.capture()
    const reportsBefore = reports
    const state = yield* wait(captured)
    // What the source reported while we waited may be newer than this state.
    if (reports > reportsBefore) return yield* capture(onChanges)
    const isNew = (slot: Slot): boolean => slot.screen === ABSENT
    if (isNew(root)) adopt(root, state)
    else {
      if (source.parts)
        for (const name of Object.keys(state!))
          if (isNew(childOf(root, name))) adopt(childOf(root, name), (state as never)[name])
      onChanges(unexpected(read(root, state)))
    }
    return state
  }

  function apply(state: unknown, changes: Entry[]): unknown {
    mirror.isRestoring = true
    try {
      return (
        changes.length &&
        source.restore(
          shape.lay(state, changes),
          changes.map(({ path }) => path),
        )
      )
    } finally {
      mirror.isRestoring = false
    }
  }

  // What changes as a direct result of a restore is the app's doing, not the person's.
  function absorb(changes: Change[]): void {
    for (const { slot, value } of changes) if (!slot.shown) slot.base = value
  }

  function* show(prepare?: () => StoredEntry[] | void, again?: (slot: Slot) => unknown): Steps {
    const state = context.isEnded || (yield* capture())
    const changes = overlay.plan(prepare?.(), again)
    if (context.isEnded) return
    if (again) context.observers.forEach((observer) => observer.restoring?.(changes))
    const restored = apply(state, changes)
    yield* wait(restored)
    for (const slot of slotsIn(root)) slot.shown = slot.next
    if (changes.length && !context.isEnded) yield* capture(restored instanceof Promise ? edited : absorb)
    events.emit('restore', changes)
  }

  function* enter(pick: () => Entry[]): Steps {
    const state = yield* capture()
    yield* wait(apply(state, pick()))
    yield* capture((changes) => edited(changes, true))
  }

  const mirror: Mirror = {
    isRestoring: false,
    refuse,
    look: () => inLane(capture()),
    show: (prepare, again) => inLane(show(prepare, again)),
    enter: (pick) => inLane(enter(pick)),

    take(path, value) {
      reports++
      edited(unexpected(read(slotAt(root, path), value)))
    },

    adopt(path, value) {
      reports++
      adopt(slotAt(root, path), value)
    },
  }
  return mirror
}
