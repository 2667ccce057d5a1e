// A document as one keeper knows it: the entries that the store has committed, and the outbox of those
// it has not. Nothing else in a keeper reads or writes the store.
import type { KeepError } from './errors.js'
import { type Steps, wait } from './steps.js'
import { type DocumentId, FORMAT, type Found, isNewer, isReadable, type Store, type StoredEntry } from './store.js'
import type { Awaitable } from './types.js'

export type NewEntry = Omit<StoredEntry, 'id' | 'format' | 'replaces'>

export interface Ledger {
  /** Committed entries by id, unreadable ones too. */
  stored: Map<string, Found>
  /** Uncommitted entries. One with no `path` is just the removal of what it `replaces`. */
  outbox: Set<StoredEntry>
  /** The ids of entries in writes under way. */
  sending: Set<string>
  /** Readable entries that nothing replaces, by default committed or not. */
  current(uncommitted?: Iterable<StoredEntry>): StoredEntry[]
  isOwn(entry: StoredEntry): boolean
  /** Queues an entry in place of others or, given no entry, just their removal. */
  add(entry: NewEntry | undefined, replaced: Found[]): StoredEntry
  /** With `keepKnown`, entries gone from the store are still believed. Returns why it is incomplete, if it is. */
  read(keepKnown: boolean): Steps<KeepError | undefined>
  /** Commits a part of the outbox, whose entries are stored as `put`. */
  write(batch: StoredEntry[], put: StoredEntry[]): Steps
  /** Queues the removal of all that is known, and disregards a read under way. */
  wipe(): void
  erase(): Awaitable<void>
}

export const randomId = (): string => String(crypto.getRandomValues(new BigUint64Array(1)))

export function createLedger(store: Store, document: DocumentId, version: number): Ledger {
  const writer = `${randomId()}.`
  const stored: Ledger['stored'] = new Map()
  const outbox: Ledger['outbox'] = new Set()
  const sending: Ledger['sending'] = new Set()
  let count = 0
  // A read answers for the moment it began, so what is committed meanwhile is applied over its result.
  let committedDuringRead: StoredEntry[] | undefined

  function commit(entry: StoredEntry): void {
    for (const id of entry.replaces) stored.delete(id)
    if (entry.path) stored.set(entry.id, entry)
  }

  function add(fields: NewEntry | undefined, replaced: Found[]): StoredEntry {
    // An uncommitted entry leaves the outbox, and its successor takes over its removals.
    const replaces = (replaced as StoredEntry[])
      .flatMap((old) => (outbox.delete(old) ? [old.id, ...old.replaces] : old.id))
      .filter((id) => stored.has(id) || sending.has(id))
    const entry = { ...fields, id: writer + count++, format: FORMAT, replaces } as StoredEntry
    if (fields || replaces.length) outbox.add(entry)
    return entry
  }

  return {
    stored,
    outbox,
    sending,
    add,
    isOwn: ({ id }) => id.startsWith(writer),
    erase: () => store.erase(document),

    current(uncommitted = outbox) {
      const entries = [...new Set([...[...stored.values()].filter(isReadable), ...uncommitted])]
      const replaced = new Set(entries.flatMap(({ replaces }) => replaces))
      return entries.filter(({ id, path }) => path && !replaced.has(id))
    },

    *read(keepKnown) {
      let incomplete: KeepError | undefined
      const committed: StoredEntry[] = (committedDuringRead = [])
      const found = yield* wait(store.read(document, (error) => (incomplete = error)))
      if (committedDuringRead !== committed) return incomplete
      committedDuringRead = undefined
      // Entries never change, so the objects already known are reused and can serve as identities.
      const known = new Map(stored)
      for (const entry of outbox) known.set(entry.id, entry)
      // Entries may be missing only because a newer release has migrated them, or a store is half down.
      if (!keepKnown && !incomplete && !found.some((entry) => isNewer(entry, version))) stored.clear()
      for (const entry of found) stored.set(entry.id, known.get(entry.id) ?? entry)
      for (const { replaces } of found.filter(isReadable)) for (const id of replaces) stored.delete(id)
      committed.forEach(commit)
      return incomplete
    },

    *write(batch, put) {
      yield* wait(store.write(document, put, batch.flatMap(({ replaces }) => replaces)))
      for (const entry of batch) {
        outbox.delete(entry)
        committedDuringRead?.push(entry)
        commit(entry)
      }
    },

    wipe() {
      committedDuringRead = undefined
      add(undefined, [...stored.values(), ...outbox])
    },
  }
}
