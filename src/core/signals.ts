// The `changed` function that a source is given, and what each of its calls sets off.
import type { Context } from './context.js'
import { toKeepError } from './errors.js'
import type { Mirror } from './mirror.js'
import { startsWith } from './paths.js'
import { BRANCH, slotAt, slotsIn } from './slots.js'
import { quietly, type Steps } from './steps.js'
import { isRemoval } from './store.js'
import type { Changed } from './types.js'
import type { Writer } from './writer.js'

export interface Signals {
  changed: Changed
  /** Whether the source has said that it changed, and has yet to be captured. */
  isLookDue(): boolean
}

export function createSignals(context: Context, mirror: Mirror, writer: Writer, showSoon: () => void): Signals {
  const { ledger, overlay, problems, observers, publish } = context
  let isQueued = false
  let looks = 0

  function soon(): () => void {
    looks++
    publish()
    return () => {
      looks--
      publish()
    }
  }

  function* look(done: () => void): Steps {
    isQueued = false
    try {
      if (!context.isEnded) yield* mirror.look()
    } finally {
      done()
    }
  }

  const changed: Changed = () => {
    if (isQueued || mirror.isRestoring) return
    isQueued = true
    const done = soon()
    queueMicrotask(() => quietly(look(done)))
  }

  changed.soon = soon
  changed.keeps = context.shape.keeps

  changed.at = (path, value) => {
    if (!mirror.isRestoring && !context.isEnded) mirror.take(path, value)
  }

  changed.splits = (path) => slotAt(overlay.root, path).screen === BRANCH

  changed.baseline = mirror.adopt

  changed.failed = (path, error) => {
    for (const slot of slotsIn(slotAt(overlay.root, path))) slot.next = slot.shown
    if (error) problems.report(path[0], toKeepError(error, 'callback', path))
    else showSoon()
    return () => problems.pass(path[0])
  }

  changed.erase = (path, holdsSecret) => {
    overlay.withdraw(
      [...ledger.live].filter((entry) => startsWith(entry.path, path) && (!holdsSecret || entry.dropped)),
    )
    writer.write(isRemoval)
    observers.forEach((observer) => observer.erased?.(path, holdsSecret))
  }

  return { changed, isLookDue: () => looks > 0 }
}
