// Takes the outbox to the store, and tries again until it is there.
import type { Context } from './context.js'
import { KeepError, toKeepError } from './errors.js'
import { notify } from './notices.js'
import { slotAt } from './slots.js'
import { handled, run } from './steps.js'
import type { StoredEntry } from './store.js'
import { later, retryDelay, type Timer } from './timers.js'

export interface Writer {
  /** Begins to write the part of the outbox that `pick` chooses. Settles with all the writes under way. */
  write(pick: (entry: StoredEntry) => unknown): Promise<unknown>
  /** Begins to write the outbox, except what is waiting to be tried again. */
  writeNew(): void
  /** Gives up the entries that are still inside a hook. */
  abandon(): void
}

export function createWriter(context: Context, committed: (put: StoredEntry[], hasRemovals: boolean) => void): Writer {
  const { host, ledger, overlay, events, problems, publish } = context
  const { outbox, sending } = ledger
  /** Each resolves to its failure, so that one which nobody waits for needs no handler. */
  const writes = new Map<StoredEntry[], Promise<KeepError | undefined>>()
  const failed = new WeakSet<StoredEntry>()
  let hooking: Promise<unknown> = Promise.resolve()
  let failures = 0
  let abandoned = 0
  let retry: Timer | undefined

  const hasFailed = (entry: StoredEntry): boolean => failed.has(entry)

  /** Returns the part of a batch that is still to be written, and what to put for it. */
  async function passThroughHooks(entries: StoredEntry[]): Promise<[StoredEntry[], StoredEntry[]]> {
    await new Promise<void>(notify)
    const batch = entries.filter((entry) => outbox.has(entry))
    const edits = batch.filter(({ path }) => path)
    const abandonedBefore = abandoned
    // A hook can refuse to keep what is dropped, but not to drop it.
    const hooked =
      (await run(problems.watch(events, 'callback', events.hook('beforeSave', edits)))) ??
      (edits.every(({ dropped }) => dropped) && [])
    if (!hooked) throw new KeepError('cancelled', 'beforeSave cancelled the save')
    if (abandoned > abandonedBefore) return [[], []]
    const kept = hooked.filter(({ id }) => id)
    // What a hook added has no entry yet, so it becomes one.
    const added = hooked
      .filter(({ id }) => !id)
      .map(({ path, value }) => overlay.edit(slotAt(overlay.root, path), value))
    const keptIds = new Set(kept.map(({ id }) => id))
    const removal = overlay.withdraw(edits.filter(({ id }) => !keptIds.has(id)))
    return [
      [...batch, ...added, removal],
      [...kept, ...added],
    ]
  }

  async function send(entries: StoredEntry[]): Promise<KeepError | undefined> {
    let batch = entries
    let put = entries.filter(({ path }) => path)
    let error: KeepError | undefined
    for (const { id } of entries) sending.add(id)
    try {
      if (events.listeners.beforeSave) {
        // Hooks may be slow, and writes must still reach the store in order.
        const hook = (): ReturnType<typeof passThroughHooks> => passThroughHooks(entries)
        ;[batch, put] = await (hooking = hooking.then(hook, hook))
      }
      await host.store.write(
        host.document,
        put,
        batch.flatMap(({ replaces }) => replaces),
      )
      batch.forEach(ledger.commit)
    } catch (thrown) {
      // Awaited, so that even a store that throws at once does not finish this before it is listed.
      error = await Promise.resolve(toKeepError(thrown, 'unavailable'))
    }
    for (const { id } of entries) sending.delete(id)
    if (!error) committed(put, put.length < batch.length)
    else if (error.code !== 'cancelled') error = await recover(entries, error)
    writes.delete(entries)
    checkRecovered()
    publish()
    return error
  }

  async function recover(entries: StoredEntry[], error: KeepError): Promise<KeepError | undefined> {
    const isStores = error.code !== 'callback'
    const left = entries.filter((entry) => outbox.has(entry))
    // One entry that is too large, or that this store cannot hold, must not hold back the others.
    if (isStores && entries.length > 1 && left.length)
      return (await Promise.all(left.map((entry) => send([entry])))).find(Boolean)
    for (const entry of entries) failed.add(entry)
    if (isStores) problems.report(ledger, error)
    retry ??= later(() => {
      retry = undefined
      if (!context.isEnded) start(hasFailed)
    }, retryDelay(failures++))
    return error
  }

  function checkRecovered(): void {
    if (!failures || sending.size || [...outbox].some(hasFailed)) return
    failures = 0
    problems.pass(ledger)
  }

  function start(pick: (entry: StoredEntry) => unknown): void {
    const batch: StoredEntry[] = []
    for (const entry of outbox) if (!sending.has(entry.id) && pick(entry)) batch.push(entry)
    if (batch.length) writes.set(batch, send(batch))
    else checkRecovered()
    publish()
  }

  const isNew = (entry: StoredEntry): boolean => !failed.has(entry)

  return {
    writeNew: () => start(isNew),
    abandon: () => void abandoned++,

    write(pick) {
      start(pick)
      return handled(
        Promise.all([...writes.values()].map(async (writing) => (await writing) && Promise.reject(await writing))),
      )
    },
  }
}
