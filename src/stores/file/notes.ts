// What the store knows of a document and the file does not say: who wrote each value and when, and the
// entries that the file has no place for.
import { type DocumentId, FORMAT, isReadable, type StoredEntry } from '../../core/store.js'
import { fingerprint } from '../../core/values.js'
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

const isSound = (entry: StoredEntry): boolean => typeof entry.id === 'string' && isReadable(entry)

/** Gives nothing for notes that are damaged. */
export function parseNotes(text: string): Notes | undefined {
  let format: unknown
  try {
    const json = JSON.parse(text) as Notes & { format: number }
    format = json.format
    const hidden = fromJson(json.hidden, (_path, message) => new Error(message)) as StoredEntry[]
    const isNamed = typeof json.scope === 'string' && typeof json.key === 'string'
    if (format === FORMAT && isNamed && json.shown.every(isSound) && hidden.every(isSound)) return { ...json, hidden }
  } catch {
    // Damaged, unless it is of a later format.
  }
  if ((format as number) > FORMAT) throw new Flaw('saved by a newer version of keepstate', undefined, 'version')
  return undefined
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
