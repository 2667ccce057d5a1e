// A document as one keeper knows it: the entries that the store has committed, and the outbox of those
// it has not.
import type { KeepError } from './errors.js'
import type { Shape } from './shape.js'
import { type Steps, wait } from './steps.js'
import { type DocumentId, FORMAT, type Found, isNewer, isReadable, type Store, type StoredEntry } from './store.js'

export type NewEntry = Omit<StoredEntry, 'id' | 'format' | 'replaces'>

export interface Ledger {
  /** Committed entries by id, unreadable ones too. */
  stored: Map<string, Found>
  /** Uncommitted entries. One with no `path` is just the removal of what it `replaces`. */
  outbox: Set<StoredEntry>
  /** The ids of entries in writes under way. */
  sending: Set<string>
  /** Readable entries that nothing replaces, committed or not. */
  live: Set<StoredEntry>
  isOwn(entry: StoredEntry): boolean
  /** Queues `fields` as an entry in place of others or, given none, just their removal. */
  add(fields: NewEntry | undefined, replaced: Found[]): StoredEntry
  /** Takes note that the store has committed an entry of the outbox. */
  commit(entry: StoredEntry): void
  /**
   * With `keepKnown`, entries gone from the store are still believed. Those that it `holds` are even if another
   * writer has replaced them. Returns why the read is incomplete, if it is.
   */
  read(keepKnown: boolean, holds: (entry: StoredEntry) => unknown): Steps<KeepError | undefined>
  /** Queues the removal of all that is known, and disregards a read under way. */
  wipe(): void
}

export const randomId = (): string => crypto.getRandomValues(new BigUint64Array(1))[0]!.toString(36)

export function createLedger(store: Store, document: DocumentId, version: number, shape: Shape): Ledger {
  const writer = `${randomId()}.`
  const stored: Ledger['stored'] = new Map()
  const outbox: Ledger['outbox'] = new Set()
  const sending: Ledger['sending'] = new Set()
  const live: Ledger['live'] = new Set()
  let count = 0
  // A read answers for the moment it began, so what is committed meanwhile is applied over its result.
  let committedDuringRead: StoredEntry[] | undefined

  function commit(entry: StoredEntry): void {
    outbox.delete(entry)
    committedDuringRead?.push(entry)
    for (const id of entry.replaces) stored.delete(id)
    if (entry.path) stored.set(entry.id, entry)
  }

  function add(fields: NewEntry | undefined, replaced: Found[]): StoredEntry {
    const entry = (fields ?? {}) as StoredEntry
    entry.id = writer + count++
    entry.format = FORMAT
    entry.replaces = []
    for (const old of replaced as StoredEntry[]) {
      live.delete(old)
      // An uncommitted entry leaves the outbox, and its successor takes over its removals.
      for (const id of outbox.delete(old) ? [old.id, ...old.replaces] : [old.id])
        if (stored.has(id) || sending.has(id)) entry.replaces.push(id)
    }
    if (fields) live.add(entry)
    if (fields || entry.replaces.length) outbox.add(entry)
    return entry
  }

  return {
    stored,
    outbox,
    sending,
    live,
    add,
    commit,
    isOwn: ({ id }) => id.startsWith(writer),

    *read(keepKnown, holds) {
      let incomplete: KeepError | undefined
      const committed: StoredEntry[] = (committedDuringRead = [])
      const found = yield* wait(store.read(document, (error) => (incomplete = error), shape.indivisible))
      if (committedDuringRead !== committed) return incomplete
      committedDuringRead = undefined
      // Entries never change, so the objects already known are reused and can serve as identities.
      const known = new Map(stored)
      const held = [...live].filter((entry) => stored.has(entry.id) && holds(entry))
      for (const entry of outbox) known.set(entry.id, entry)
      // Entries may be missing only because a newer release has migrated them, or a store is half down.
      if (!keepKnown && !incomplete && !found.some((entry) => isNewer(entry, version))) stored.clear()
      for (const entry of found) stored.set(entry.id, known.get(entry.id) ?? entry)
      committed.forEach(commit)
      const entries = [...stored.values()].filter(isReadable)
      for (const { replaces } of entries) for (const id of replaces) stored.delete(id)
      for (const entry of held) stored.set(entry.id, entry)
      const replaced = new Set([...outbox].flatMap(({ replaces }) => replaces))
      live.clear()
      for (const entry of [...entries.filter(({ id }) => stored.has(id)), ...held, ...outbox])
        if (entry.path && !replaced.has(entry.id)) live.add(entry)
      return incomplete
    },

    wipe() {
      committedDuringRead = undefined
      add(undefined, [...stored.values(), ...outbox])
    },
  }
}
