// The device's side of syncing. What is confirmed is a note within the document itself, so that it changes in the
// same write as the entries. When the document is lost, expires or is forgotten, the note goes with it, and so
// nothing of that passes for a deletion to send.
import type { Context } from '../../core/context.js'
import { KeepError } from '../../core/errors.js'
import { randomId } from '../../core/ledger.js'
import {
  exceeds,
  FORMAT,
  type Found,
  isDraft,
  isNewer,
  isReadable,
  lastEdit,
  type StoredEntry,
} from '../../core/store.js'
import { equal } from '../../core/values.js'
import { type Confirmed, type Mark, union } from './model.js'

const NOTE = 'sync'
const NOTE_FORMAT = 1

export interface Local {
  confirmed: Confirmed
  /** Oldest first. */
  drafts: StoredEntry[]
  ids: Set<string>
  notes: StoredEntry[]
}

const allOf = <Item>(list: Item[], test: (item: Item) => unknown): boolean => Array.isArray(list) && list.every(test)

const isMark = (mark: Mark): boolean => Array.isArray(mark) && typeof mark[0] === 'string'

/** Without a record the next pull is a whole one, so a damaged one is better dropped than believed in part. */
const isSound = (record: Confirmed): boolean =>
  (record?.revision === null || typeof record?.revision === 'string') &&
  allOf(record.entries, isMark) &&
  allOf(record.attempts, (attempt) => allOf(attempt?.put, isMark)) &&
  allOf(record.held, (held) => Array.isArray(held) && Array.isArray(held[1]))

export function toLocal(found: Found[]): Local {
  const readable = found.filter(isReadable)
  const replaced = new Set(readable.flatMap(({ replaces }) => replaces))
  const notes = readable.filter(({ note }) => note === NOTE)
  const records = notes.map(({ value }) => value as Confirmed & { format: number })
  if (found.some((entry) => isNewer(entry)) || records.some((record) => exceeds(record?.format, NOTE_FORMAT)))
    throw new KeepError('version', 'saved by a newer release of keepstate, so it is not synced')
  const sound = records.filter(isSound)
  return {
    confirmed: union(sound.map(({ format: _format, ...confirmed }) => confirmed)),
    drafts: readable
      .filter((entry) => isDraft(entry) && !replaced.has(entry.id))
      .sort((left, right) => left.at - right.at),
    ids: new Set(found.map(({ id }) => id).filter((id) => !replaced.has(id))),
    notes,
  }
}

export async function readLocal({ host, shape }: Context): Promise<Local> {
  let incomplete: KeepError | undefined
  const found = await host.store.read(host.document, (error) => (incomplete = error), shape.indivisible)
  if (incomplete) throw incomplete
  return toLocal(found)
}

export const ttlOf = ({ options: { ttl } }: Context): number | undefined => (ttl! < Infinity ? ttl : undefined)

/** Returns whether there was anything to write. */
export async function writeLocal(
  context: Context,
  local: Local,
  confirmed: Confirmed,
  put: StoredEntry[] = [],
  remove: string[] = [],
): Promise<boolean> {
  // A document with nothing in it or on the remote leaves no trace.
  const isNeeded = confirmed.entries.length + confirmed.attempts.length + confirmed.held.length > 0
  const isSame = local.notes.length === +isNeeded && (!isNeeded || equal(confirmed, local.confirmed))
  if (isSame && !put.length && !remove.length) return false
  const note: StoredEntry = {
    id: randomId(),
    format: FORMAT,
    version: 0,
    // It must not make the document last longer.
    at: lastEdit([...local.drafts, ...put]) || Date.now(),
    ttl: ttlOf(context),
    tab: '',
    path: [],
    value: { format: NOTE_FORMAT, ...confirmed },
    base: [],
    replaces: [],
    dropped: true,
    note: NOTE,
  }
  const { store, document } = context.host
  await store.write(document, isNeeded ? [...put, note] : put, [...remove, ...local.notes.map(({ id }) => id)])
  return true
}
