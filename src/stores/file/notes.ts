// What the store knows of a document and the file does not say: who wrote each value and when, and the
// entries that the file has no place for.
import { type DocumentId, exceeds, FORMAT, isReadable, type StoredEntry } from '../../core/store.js'
import { fingerprint } from '../../core/values.js'
import { checkBounds, MAX_DEPTH } from '../bounds.js'
import { Flaw } from './faults.js'
import { fromJson, toJson } from './tagged.js'

export interface Notes extends DocumentId {
  /** The version that the file gave for the document. */
  version: number
  /** Entries whose value is in the file. Here `value` is its fingerprint, and the entry holds while that matches. */
  shown: StoredEntry[]
  /** Entries that lost a conflict or were dropped, and all those of an add-on's document. */
  hidden: StoredEntry[]
}

/** Gives the entry if it is sound. One that is not costs no other. */
function readEntry(json: unknown): StoredEntry[] {
  try {
    checkBounds(json)
    const entry = fromJson(json, (_path, message) => new Error(message)) as StoredEntry
    return typeof entry.id === 'string' && isReadable(entry) && entry.path.length <= MAX_DEPTH ? [entry] : []
  } catch {
    return []
  }
}

function parseJson(text: string): Partial<Notes & { format: unknown }> {
  try {
    return JSON.parse(text) ?? {}
  } catch {
    return {}
  }
}

/** Gives what can be read of the notes, and whether that is less than all. */
export function parseNotes(text: string): { notes?: Notes; isDamaged: boolean } {
  const { format, scope, key, version, shown, hidden } = parseJson(text)
  if (exceeds(format, FORMAT)) throw new Flaw('saved by a newer version of keepstate', undefined, 'version')
  const isNamed = format === FORMAT && typeof scope === 'string' && typeof key === 'string'
  if (!isNamed || typeof version !== 'number' || !Array.isArray(shown) || !Array.isArray(hidden))
    return { isDamaged: !!text }
  const notes = { scope, key, version, shown: shown.flatMap(readEntry), hidden: hidden.flatMap(readEntry) }
  return { notes, isDamaged: notes.shown.length + notes.hidden.length < shown.length + hidden.length }
}

const withValues = (entries: StoredEntry[], convert: (value: unknown) => unknown): StoredEntry[] =>
  entries.map((entry) => (entry.removed ? entry : { ...entry, value: convert(entry.value) }))

export function printNotes({ scope, key, version, shown, hidden }: Notes): string {
  if (!shown.length && !hidden.length) return ''
  return JSON.stringify({
    format: FORMAT,
    scope,
    key,
    version,
    shown: withValues(shown, fingerprint),
    hidden: withValues(hidden, toJson),
  })
}
