// Follows the promise of an app's own submit, and guesses from its result whether the draft has been sent.
import type { Submit } from './context.js'
import { type Engine, engineOf } from './keeper.js'
import { isSignInPage } from './request.js'
import { allowBase, intended, type Slot, slotAt, valueOf } from './slots.js'
import { quietly, type Steps } from './steps.js'
import type { StoredEntry } from './store.js'
import { later } from './timers.js'
import { equal } from './values.js'

/** A return to the old baseline this soon after a success is the app's reset, and no edit. */
const RESET_WITHIN = 250

type Members = Record<string, unknown>

function saysFailure(result: unknown): unknown {
  const { ok, success, status, error, errors } = (result ?? {}) as Members
  return [result, ok, success].includes(false) || status === 'error' || error || Object.keys(errors ?? {}).length
}

/** Where a `Response` was redirected to, or the address of an Inertia page. */
function redirectOf(result: unknown): string | undefined {
  const { redirected, component, url } = (result ?? {}) as Members
  return (redirected || component) && typeof url === 'string' ? url : undefined
}

/** A Next.js server action redirects by throwing. */
const thrownRedirect = (thrown: unknown): string | undefined =>
  /^NEXT_REDIRECT;\w+;([^;]*)/.exec((thrown as { digest: string } | undefined)?.digest ?? '')?.[1]

function adopt(slot: Slot, sent: StoredEntry): void {
  allowBase(slot)
  slot.base = valueOf(sent)
}

/** Drops entries recoverably, and leaves their values on screen as the baseline. */
export function dropSent({ context, drop }: Engine, entries: StoredEntry[]): Promise<void> {
  for (const entry of entries) {
    const slot = slotAt(context.overlay.root, entry.path)
    if (slot.shown === entry) adopt(slot, entry)
  }
  return drop(entries)
}

/** The submit of a source that has no way of its own. */
function beginSubmit(engine: Engine): Submit {
  const { context, mirror } = engine
  const { ledger, overlay } = context

  function* note(): Steps<StoredEntry[]> {
    if (!context.isEnded) yield* mirror.look()
    return [...ledger.live].filter((entry) => overlay.admitted.has(entry))
  }

  async function succeed(): Promise<void> {
    const entries = await noted
    // With autosave the baseline is what the server has, so a reset is an edit to send.
    if (context.saver) return dropSent(engine, entries)
    const sent = entries.map((entry) => [slotAt(overlay.root, entry.path), entry] as const)
    const resets: StoredEntry[] = []
    // For a moment the old baseline stays behind the screen, so that going back to it is no change.
    for (const [slot, entry] of sent) {
      if (slot.shown === entry) slot.shown = slot.next = undefined
      else if (equal(intended(slot), slot.base)) resets.push(...slot.entries)
    }
    later(() => {
      for (const [slot, entry] of sent) if (!slot.shown && equal(slot.screen, valueOf(entry))) adopt(slot, entry)
    }, RESET_WITHIN)
    return engine.drop([...new Set([...entries, ...resets])])
  }

  const noted = quietly(note())
  return { succeed }
}

/**
 * Takes the promise of your own submit, and settles as it does. What was sent is dropped, recoverably, unless it
 * rejects, or resolves to `false` or to something that says it failed. `form` says which of a container's forms was
 * sent. With no keeper, as a hook has before it mounts, it only passes the promise on.
 *
 * @example
 * const response = await trackSubmit(keeper, fetch('/apply', { method: 'POST', body: new FormData(form) }))
 */
export async function trackSubmit<Result>(
  keeper: { ready: Promise<void> } | undefined,
  request: PromiseLike<Result>,
  form?: HTMLFormElement,
): Promise<Result> {
  if (!keeper) return request
  const engine = engineOf(keeper)
  const { context } = engine
  const {
    succeed,
    fail,
    isSuccessAt = (url) => !isSignInPage(url),
  } = context.beginSubmit?.(form) ?? beginSubmit(engine)
  // Asked now, as the submit may end after the keeper and its add-ons have.
  const followers = Array.from(context.observers, (observer) => observer.submitting?.())
  let isSuccess = false
  try {
    const result = await request
    const url = redirectOf(result)
    isSuccess = !saysFailure(result) && (!url || isSuccessAt(url))
    return result
  } catch (thrown) {
    const url = thrownRedirect(thrown)
    isSuccess = !!url && isSuccessAt(url)
    throw thrown
  } finally {
    // The submit has succeeded whether or not the store can be told, which it reports by itself.
    if (isSuccess) await succeed().catch(() => {})
    else fail?.()
    for (const ended of followers) if (ended) await ended(isSuccess)
  }
}
