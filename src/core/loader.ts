// Reads the document and shows what is new in it. The first load, another tab's edit, a page that comes
// back, a retry and expiry are all this one piece of work.
import { createChecks } from './checks.js'
import type { Context } from './context.js'
import { KeepError } from './errors.js'
import { deadlines } from './expiry.js'
import type { Mirror } from './mirror.js'
import { touches } from './paths.js'
import { intended, slotAt, valueOf } from './slots.js'
import { createLane, quietly, type Steps } from './steps.js'
import { isDraft, isReadable, isRemoval, type StoredEntry } from './store.js'
import { DAY, later, retryDelay, type Timer } from './timers.js'
import { equal } from './values.js'
import type { Writer } from './writer.js'

/** How long a read may take before it is reported. Its result is still used when it comes. */
const READ_PATIENCE = 5000

interface Request {
  only?: readonly string[] | undefined
  /** Entries that win over all others. */
  first?: StoredEntry[]
}

export interface Loader {
  ready: Promise<void>
  isLoading(): boolean
  /** Whether a load has gone well. */
  hasLoaded(): boolean
  /** Sound entries that wait for `restore()`. */
  held(): StoredEntry[]
  /** Loads in the background. Calls during a load share one more. */
  refresh(routine?: boolean): void
  /** Loads now, as when another tab has written, or with `isFirst` as when the page opens. */
  load(isFirst?: boolean): Steps
  /** Loads, and restores the saved entries over what is on screen. */
  restore(request: Request): Steps
  /** Makes sure of a load by the time that this entry may expire. */
  watchExpiry(entry: StoredEntry): void
  stop(): void
}

export function createLoader(context: Context, mirror: Mirror, writer: Writer, loaded: () => void): Loader {
  const { host, observers, options, shape, ledger, overlay, events, problems } = context
  const check = createChecks(context, mirror, writer)
  const lane = createLane()
  let isLoading = true
  let isQueued = false
  let hasLoaded = false
  // Entries that vanish with no word from another writer were evicted, and their text must stay on screen.
  let hasNews = false
  let isHolding = (options.restore ?? 'auto') !== 'auto'
  let held: StoredEntry[] = []
  let failures = 0
  let timer: Timer | undefined
  let timerDue = Infinity
  let settle: () => void
  const ready = new Promise<void>((resolve) => (settle = resolve))

  const stillHeld = (): StoredEntry[] =>
    (held = held.filter((entry) => ledger.live.has(entry) && !overlay.admitted.has(entry)))

  function refreshBy(time: number): void {
    if (time >= timerDue || context.isEnded) return
    clearTimeout(timer)
    timerDue = time
    timer = later(() => {
      timerDue = Infinity
      refresh(!failures)
    }, time - Date.now())
  }

  function endLoading(): void {
    isLoading = false
    settle()
    loaded()
  }

  function expire(): void {
    const found = [...new Set([...ledger.stored.values(), ...ledger.live])]
    const deadline = deadlines(found, options.ttl)
    const now = Date.now()
    const expired = found.filter((entry) => deadline(entry) <= now || refreshBy(deadline(entry))) as StoredEntry[]
    if (!expired.length) return
    const draft = expired.filter(isReadable).filter(isDraft)
    events.emit('beforeExpire', draft)
    overlay.withdraw(expired)
    writer.write(isRemoval)
    events.emit('expire', draft)
  }

  function* admit(entries: StoredEntry[], isAsked: boolean): Steps<StoredEntry[]> {
    const hooked = yield* events.hook('beforeRestore', entries)
    isHolding ||= !hooked
    const byId = new Map(hooked === entries ? [] : entries.map((entry) => [entry.id, entry]))
    const results = entries.some((entry) => ledger.live.has(entry)) ? (hooked ?? []) : []
    return results.map((result) => {
      // What a hook changed holds in memory. What it added has no entry yet, so it becomes one.
      const entry = result.id
        ? Object.assign(byId.get(result.id) ?? result, byId.size && result)
        : ledger.add({ ...entries[0]!, ...result, base: [] }, [])
      overlay.admit(entry, hasLoaded && !isAsked)
      return entry
    })
  }

  /** Asking for what is saved takes back the edits that would replace it. */
  function* takeBackUnsaved(only: Request['only']): Steps {
    yield* mirror.look()
    for (const entry of ledger.outbox) {
      const isUnsaved =
        entry.replaces.length && overlay.admitted.has(entry) && entry.path && !ledger.sending.has(entry.id)
      if (!isUnsaved || !touches(only, entry.path)) continue
      ledger.outbox.delete(entry)
      for (const id of entry.replaces) overlay.admitted.delete(ledger.stored.get(id) as StoredEntry)
    }
  }

  function* load(asked?: Request): Steps {
    const isNews = hasNews || asked
    const follows = !hasLoaded || asked || options.tabs !== false || host.store.perTab
    // What is not followed stays on screen, whatever another tab has put in its place.
    const holds = (entry: StoredEntry): unknown =>
      !asked &&
      (hasLoaded || ledger.isOwn(entry)) &&
      (!follows || shape.isView(entry.path)) &&
      slotAt(overlay.root, entry.path).shown === entry
    isQueued = hasNews = false
    // An offer is of what was there on arrival. After that, another tab's typing is followed.
    const isPastOffer = options.restore === 'offer' && hasLoaded && !stillHeld().length
    if (asked) yield* takeBackUnsaved(asked.only)
    const slow = later(() => {
      problems.report(load, new KeepError('unavailable', 'the store does not answer'))
      endLoading()
    }, READ_PATIENCE)
    let incomplete: KeepError | undefined
    try {
      incomplete = yield* ledger.read(!follows || !isNews, holds)
    } finally {
      clearTimeout(slow)
    }
    if (context.isEnded) return
    expire()
    observers.forEach((observer) => observer.read?.())
    if (follows) {
      held = yield* problems.watch(check, 'callback', check())
      if (asked && !asked.only) isHolding = false
      // There is nothing to ask about an entry that is on screen already.
      const isWanted = (entry: StoredEntry): boolean =>
        !isHolding ||
        isPastOffer ||
        (asked && touches(asked.only, entry.path)) ||
        equal(valueOf(entry), intended(slotAt(overlay.root, entry.path)))
      const admitted = yield* problems.watch(admit, 'callback', admit(held.filter(isWanted), !!asked))
      yield* mirror.show(() => asked && (asked.first ?? admitted), asked && (({ path }) => touches(asked.only, path)))
    }
    if (incomplete) throw incomplete
    hasLoaded = true
  }

  function* attempt(asked?: Request): Steps {
    try {
      yield* lane(problems.watch(load, 'unavailable', load(asked)))
      failures = 0
    } catch (error) {
      refreshBy(Date.now() + retryDelay(failures++))
      throw error
    } finally {
      endLoading()
    }
  }

  function refresh(routine?: boolean): void {
    hasNews ||= !routine
    if (isQueued || context.isEnded) return
    isQueued = true
    quietly(attempt())
  }

  return {
    ready,
    refresh,
    isLoading: () => isLoading,
    hasLoaded: () => hasLoaded,
    restore: attempt,
    load(isFirst) {
      hasNews = true
      hasLoaded &&= !isFirst
      return attempt()
    },
    watchExpiry: (entry) => refreshBy(entry.at + Math.min(options.ttl ?? Infinity, entry.dropped ? DAY : Infinity)),
    held: stillHeld,

    stop() {
      clearTimeout(timer)
      settle()
    },
  }
}
