import type { Observer } from '../../core/context.js'
import { KeepError } from '../../core/errors.js'
import { engineOf } from '../../core/keeper.js'
import { startsWith } from '../../core/paths.js'
import { type Change, intended, type Slot, slotAt } from '../../core/slots.js'
import { createObservable } from '../../core/status.js'
import type { Keeper } from '../../core/types.js'
import { equal } from '../../core/values.js'
import { weigh } from '../../core/weight.js'
import { applyAsEdits } from '../edits.js'
import { combine, continues, keyOf, type Move, reversal, type Step, unwrap, wrap } from './steps.js'
import { createStepStorage } from './storage.js'

export interface UndoOptions {
  /** The most steps that are remembered. Default: 100. */
  maxSteps?: number
  /** Roughly the most characters that the steps may hold between them. Default: 5,000,000. */
  maxSize?: number
  /** A pause of this many milliseconds ends a step. Default: 1000. */
  groupWithin?: number
  /** Handles Ctrl/Cmd+Z, with Shift or Ctrl+Y to redo, within a form keeper's element or the one given. */
  shortcuts?: boolean | Element
  /** Keeps the history through a reload of this tab, for up to a day. */
  persist?: boolean
}

export interface UndoStatus {
  readonly canUndo: boolean
  readonly canRedo: boolean
}

export interface UndoHistory {
  /** Settles when a persisted history has loaded. */
  readonly ready: Promise<void>
  readonly status: UndoStatus
  subscribe(listener: (status: UndoStatus) => void): () => void
  /** Resolves to whether there was a step to take back. */
  undo(): Promise<boolean>
  redo(): Promise<boolean>
  /** Forgets the steps. */
  clear(): void
  destroy(): void
}

/** What a form keeper has beyond a keeper. */
interface OnPage {
  element?: Element
  fields?(): { element: Element; kept: boolean; reason: string }[]
}

/**
 * Adds undo and redo to a keeper. An undo is an edit, so it is saved and sent. It never takes back a
 * change from another tab or device.
 *
 * @example
 * const history = undo(keepForm('#post'), { shortcuts: true })
 * undoButton.onclick = history.undo
 */
export function undo<State>(keeper: Keeper<State>, options: UndoOptions = {}): UndoHistory {
  const engine = engineOf(keeper)
  const { maxSteps = 100, maxSize = 5_000_000, groupWithin = 1000, shortcuts } = options
  const { context } = engine
  const { root } = context.overlay
  const onPage = keeper as OnPage
  if (shortcuts === true && !onPage.element)
    throw new KeepError('usage', 'this source has no element; pass one as shortcuts')
  const storage = options.persist ? createStepStorage(context) : undefined
  const ended = new AbortController()
  /** The values that we gave the source, which come back as edits, with some sources much later. */
  const echoes = new Map<Slot, unknown>()
  let steps: Step[] = []
  let open: Step | undefined
  let isSameTurn = false
  let turning: Step | undefined
  let wasCleared = false

  const isPossible = (step: Step): boolean => reversal(step, root).length > 0
  const nextUndo = (): Step | undefined => steps.findLast((step) => !step.isUndone && isPossible(step))
  const nextRedo = (): Step | undefined => steps.find((step) => step.isUndone && isPossible(step))
  const status = createObservable(() => ({ canUndo: !!nextUndo(), canRedo: !!nextRedo() }), context.problems.call)

  function setSteps(next: Step[]): void {
    let room = maxSize
    // The newest step stays whatever its size, as taking back a large deletion matters most.
    steps = next
      .slice(next.findLastIndex((step, index) => (room -= step.weight) < 0 && index < next.length - 1) + 1)
      .slice(maxSteps ? -maxSteps : next.length)
    storage?.save(steps)
  }

  function editing(changes: Change[], isByApp?: boolean): void {
    const moves: Move[] = []
    for (const { slot, path, value } of changes) {
      const isEcho = (isByApp && turning) || (echoes.has(slot) && equal(echoes.get(slot), value))
      echoes.delete(slot)
      if (!isEcho) moves.push({ path, from: wrap(intended(slot)), to: wrap(value) })
    }
    record(moves, isByApp)
  }

  const restoring = (changes: Change[]): void =>
    record(
      changes
        .filter(({ slot, value }) => !equal(slot.screen, value))
        .map(({ slot, path, value }) => ({ path, from: wrap(slot.screen), to: wrap(value) })),
      true,
    )

  /** What the app does, such as restoring a version, is a step by itself. */
  function record(made: Move[], isByApp?: boolean): void {
    const moves = made.filter(({ path }) => !context.isFleeting?.(path))
    if (!moves.length) return
    if (isByApp) open = undefined
    const at = Date.now()
    const joins = open && (isSameTurn || (at - open.at < groupWithin && continues(open, moves))) ? open : undefined
    const all = joins ? combine(joins.moves, moves) : moves
    const done = steps.filter((step) => !step.isUndone && step !== joins)
    open = {
      moves: all,
      at,
      order: Math.max(at, (done.at(-1)?.order ?? 0) + 1),
      isUndone: false,
      weight: weigh(all, Infinity),
      key: keyOf(moves),
    }
    setSteps([...done, open])
    if (isByApp) open = undefined
    // What one action sets off in other fields belongs to its step.
    if (!isSameTurn) queueMicrotask(() => (isSameTurn = false))
    isSameTurn = true
  }

  async function turn(find: () => Step | undefined): Promise<boolean> {
    if (ended.signal.aborted) return false
    let mine: Step | undefined
    const hasTurned = await applyAsEdits(engine, () => {
      const step = (turning = mine = find())
      if (!step) return []
      const entries = reversal(step, root).map(({ path, to }) => ({ path, value: unwrap(to) }))
      for (const { path, value } of entries) echoes.set(slotAt(root, path), value)
      open = undefined
      // Steps that were passed over can no longer be turned.
      const stays = (other: Step): boolean =>
        other.isUndone !== step.isUndone || (step.isUndone ? other.order >= step.order : other.order <= step.order)
      setSteps(steps.filter(stays).map((other) => (other === step ? { ...step, isUndone: !step.isUndone } : other)))
      return entries
    }).catch(() => false)
    if (turning === mine) turning = undefined
    status.publish()
    return hasTurned
  }

  function onKey(event: KeyboardEvent): void {
    // With a layout that has no Latin letters, shortcuts go by the key's place.
    const letter = /^[a-z]$/i.test(event.key) ? event.key.toLowerCase() : event.code?.slice(3).toLowerCase()
    const isShortcut =
      (event.ctrlKey || event.metaKey) && !event.altKey && (letter === 'z' || (letter === 'y' && event.ctrlKey))
    if (!isShortcut || event.defaultPrevented || event.isComposing) return
    const path = event.composedPath()
    // A field that is not kept whole, such as a password, has only the browser's own undo.
    if (
      !path.includes(shortcuts === true ? onPage.element! : (shortcuts as Element)) ||
      onPage
        .fields?.()
        .some(({ element, kept, reason }) => (!kept || reason === 'card-number') && path.includes(element))
    )
      return
    event.preventDefault()
    turn(letter === 'y' || event.shiftKey ? nextRedo : nextUndo)
  }

  function forgetPath(path: readonly string[]): void {
    const without = (step: Step): Step =>
      step.moves.some((move) => startsWith(move.path, path))
        ? { ...step, moves: step.moves.filter((move) => !startsWith(move.path, path)) }
        : step
    wasCleared ||= !path.length
    open = undefined
    setSteps(steps.map(without).filter(({ moves }) => moves.length))
    status.publish()
  }

  function destroy(): void {
    ended.abort()
    context.observers.delete(observer)
    steps = []
    status.publish()
  }

  const observer: Observer = { editing, restoring, erased: forgetPath, published: status.publish, ending: destroy }
  context.observers.add(observer)
  if (shortcuts) addEventListener('keydown', onKey, { signal: ended.signal })

  const ready = Promise.all([storage?.load(), keeper.ready]).then(([loaded]) => {
    if (!loaded || ended.signal.aborted) return
    const isNew = (step: Step): boolean => !steps.includes(step) && !wasCleared && !(step.isUndone && steps.length)
    setSteps([...loaded.filter(isNew), ...steps])
    status.publish()
  })

  return {
    ready,
    get status() {
      return status.get()
    },
    subscribe: status.subscribe,
    undo: () => turn(nextUndo),
    redo: () => turn(nextRedo),
    clear: () => forgetPath([]),
    destroy,
  }
}
