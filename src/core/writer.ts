// Takes the outbox to the store, and tries again until it is there.
import type { Context } from './context.js'
import { KeepError, toKeepError } from './errors.js'
import { createLane, quietly, run, type Steps, wait } from './steps.js'
import type { StoredEntry } from './store.js'
import { later, retryDelay, type Timer } from './timers.js'

export interface Writer {
  /** Begins to write entries, by default the whole outbox. Settles with all the writes under way. */
  write(entries?: StoredEntry[]): Promise<unknown>
  /** Begins to write the outbox, except what is waiting to be tried again. */
  writeNew(): void
  /** Gives up the entries that are still inside a hook. */
  abandon(): void
}

export function createWriter(context: Context, committed: (entries: StoredEntry[]) => void): Writer {
  const { ledger, overlay, events, problems } = context
  const { outbox, sending } = ledger
  // Hooks may be slow, and writes must still reach the store in order.
  const lane = createLane()
  const writes = new Set<Promise<void>>()
  const failed = new WeakSet<StoredEntry>()
  let failures = 0
  let abandoned = 0
  let retry: Timer | undefined

  const stuck = (): StoredEntry[] => [...outbox].filter((entry) => failed.has(entry))

  /** Returns once the store has been called, with the steps that await its answer. */
  function* begin(entries: StoredEntry[]): Steps<Steps> {
    const batch = entries.filter((entry) => outbox.has(entry))
    const edits = batch.filter(({ path }) => path)
    const abandonedBefore = abandoned
    // A hook can refuse to keep what is dropped, but not to drop it.
    const hooked = (yield* problems.watch(events, 'callback', events.hook('beforeSave', edits))) ?? (edits.every(({ dropped }) => dropped) && [])
    if (!hooked) throw new KeepError('cancelled', 'beforeSave cancelled the save')
    if (abandoned > abandonedBefore) return wait(undefined)
    const put = hooked.map((entry) => {
      if (entry.id) return entry
      const added = overlay.edit(entry)
      batch.push(added)
      return added
    })
    const answer = run(ledger.write(batch, put))
    if (hooked !== edits) overlay.release(edits.filter(({ id }) => !put.some((entry) => entry.id === id)))
    return (function* () {
      yield* wait(answer)
      committed(batch)
      events.emit('save', put.filter(({ dropped }) => !dropped))
    })()
  }

  function* send(batch: StoredEntry[], isSecondTry?: boolean): Steps {
    for (const { id } of batch) sending.add(id)
    try {
      yield* yield* lane(begin(batch))
    } catch (thrown) {
      const error = toKeepError(thrown, 'unavailable')
      if (error.code === 'cancelled') throw error
      // One entry that is too large, or that this store cannot hold, must not hold back the others.
      if (batch.length > 1 && error.code !== 'callback' && !isSecondTry) {
        const tries = batch.map((entry) => quietly(send([entry], true)))
        yield Promise.allSettled(tries)
        return void (yield Promise.all(tries))
      }
      for (const entry of batch) failed.add(entry)
      if (error.code !== 'callback') problems.report(ledger, error)
      retry ??= later(() => {
        retry = undefined
        if (!context.isEnded) write(stuck())
      }, retryDelay(failures++))
      throw error
    } finally {
      for (const { id } of batch) sending.delete(id)
      context.publish()
    }
  }

  function start(entries: StoredEntry[]): void {
    const batch = entries.filter((entry) => outbox.has(entry) && !sending.has(entry.id))
    if (batch.length) {
      const writing = quietly(send(batch))
      const settle = (): void => {
        writes.delete(writing)
        checkRecovered()
      }
      writes.add(writing)
      writing.then(settle, settle)
    }
    checkRecovered()
    context.publish()
  }

  function checkRecovered(): void {
    if (!failures || sending.size || stuck().length) return
    failures = 0
    problems.pass(ledger)
  }

  function write(entries = [...outbox]): Promise<unknown> {
    start(entries)
    return quietly(wait(Promise.all(writes)))
  }

  return {
    write,
    writeNew: () => start([...outbox].filter((entry) => !failed.has(entry))),
    abandon: () => void abandoned++,
  }
}
