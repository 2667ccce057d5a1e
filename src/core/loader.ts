// Reads the document and shows what is new in it. The first load, another tab's edit, a page that comes
// back, a retry and expiry are all this one piece of work.
import { createChecks } from './checks.js'
import type { Context } from './context.js'
import { KeepError } from './errors.js'
import { deadlines } from './expiry.js'
import type { Mirror } from './mirror.js'
import { touches } from './shape.js'
import { createLane, quietly, type Steps } from './steps.js'
import { isReadable, type StoredEntry } from './store.js'
import { later, retryDelay, type Timer } from './timers.js'
import { holds, pathKey } from './tree.js'
import type { Writer } from './writer.js'

/** How long a read may take before it is reported. Its result is still used when it comes. */
const READ_PATIENCE = 5000

export interface Loader {
  ready: Promise<void>
  isLoading(): boolean
  /** Whether a load has gone well. */
  hasLoaded(): boolean
  /** Sound entries that wait for `restore()`. */
  held(): StoredEntry[]
  /** Loads in the background. Calls during a load share one more. */
  refresh(routine?: boolean): void
  /** Loads, and restores the saved entries over what is on screen. `first` win over all others. */
  restore(only?: readonly string[], first?: StoredEntry[]): Steps
  /** Makes sure of a load by the time that this entry may expire. */
  watchExpiry(entry: StoredEntry): void
  stop(): void
}

export function createLoader(context: Context, mirror: Mirror, writer: Writer, loaded: () => void, onRead?: () => void): Loader {
  const { options, ledger, overlay, events, problems } = context
  const check = createChecks(context, writer)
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
    const found = [...new Set([...ledger.stored.values(), ...ledger.outbox])].filter((entry) => ledger.stored.has(entry.id) || (entry as StoredEntry).path)
    const deadline = deadlines(found, options.ttl)
    const expired = found.filter((entry) => deadline(entry) <= Date.now() || void refreshBy(deadline(entry)))
    if (!expired.length) return
    const draft = expired.filter(isReadable).filter(({ dropped }) => !dropped)
    events.emit('beforeExpire', draft)
    overlay.release(draft)
    writer.write([...ledger.outbox].filter(({ path }) => !path).concat(ledger.add(undefined, expired)))
    events.emit('expire', draft)
  }

  function* admit(entries: StoredEntry[]): Steps<StoredEntry[]> {
    const hooked = yield* events.hook('beforeRestore', entries)
    isHolding ||= !hooked
    const current = new Set(ledger.current())
    const wasErased = !entries.some((entry) => current.has(entry))
    return (wasErased ? [] : (hooked ?? [])).map((result) => {
      const known = ledger.stored.get(result.id) ?? entries.find(({ id }) => id === result.id)
      // What the hook changed holds in memory. What it added has no entry yet, so it becomes one.
      const entry = known ? Object.assign(known, result) : ledger.add({ ...entries[0]!, ...result, base: [] }, [])
      overlay.admitted.add(entry)
      return entry
    })
  }

  function* load(asked?: { only?: readonly string[] | undefined; first?: StoredEntry[] | undefined }): Steps {
    isQueued = false
    const isNews = hasNews || asked
    hasNews = false
    const follows = !hasLoaded || !!asked || options.tabs !== false
    const slow = later(() => {
      problems.report(load, new KeepError('unavailable', 'the store does not answer'))
      endLoading()
    }, READ_PATIENCE)
    let incomplete: KeepError | undefined
    try {
      incomplete = yield* ledger.read(!follows || !isNews)
    } finally {
      clearTimeout(slow)
    }
    if (context.isEnded) return
    expire()
    onRead?.()
    if (follows) {
      held = yield* problems.watch(options, 'callback', check())
      // There is nothing to ask about an entry that is on screen already.
      if (isHolding) for (const entry of held) if (holds(overlay.merged, entry)) overlay.admitted.add(entry)
      const wanted = asked ? held.filter(({ path }) => touches(asked.only, path)) : isHolding ? [] : held
      if (asked && !asked.only) isHolding = false
      const admitted = yield* problems.watch(admit, 'callback', admit(wanted))
      const again = asked && ledger.current([]).filter((entry) => overlay.admitted.has(entry) && !entry.dropped && touches(asked.only, entry.path))
      yield* mirror.show({
        again,
        prepare() {
          if (!again) return undefined
          // Asking for what is saved takes back the edits that are not.
          const saved = new Set(again.map(({ path }) => pathKey(path)))
          for (const entry of ledger.outbox) {
            if (entry.path && !entry.dropped && !ledger.sending.has(entry.id) && !admitted.includes(entry) && saved.has(pathKey(entry.path))) ledger.outbox.delete(entry)
          }
          return asked.first ?? admitted
        },
      })
    }
    if (incomplete) throw incomplete
    hasLoaded = true
  }

  function* attempt(asked?: Parameters<typeof load>[0]): Steps {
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
    restore: (only, first) => attempt({ only, first }),
    watchExpiry: (entry) => refreshBy(deadlines([entry], options.ttl)(entry)),

    held() {
      const current = new Set(ledger.current())
      return held.filter((entry) => current.has(entry) && !overlay.admitted.has(entry))
    },

    stop() {
      clearTimeout(timer)
      settle()
    },
  }
}
