import type { KeepError } from './errors.js'
import type { Awaitable, Entry, Path } from './types.js'

/** The version of the {@link StoredEntry} layout. */
export const FORMAT = 1

/** Names a document. A keeper without a scope has the scope `''`. */
export interface DocumentId {
  scope: string
  key: string
}

/** Every document, those of one scope, or a single one. */
export type DocumentFilter = { scope?: string; key?: undefined } | DocumentId

/**
 * An entry as a store holds it. It is never changed: an edit puts a new one and removes the one it
 * replaces, so no writer can overwrite what it has not seen. A store needs to understand only `id`.
 */
export interface StoredEntry extends Entry {
  id: string
  format: number
  /** The app's `version` option. */
  version: number
  /** When it was edited or dropped, in milliseconds since 1970. */
  at: number
  ttl?: number | undefined
  /** The tab that wrote it. */
  tab: string
  /** Fingerprints of the baseline values that it was made over. Empty if they are unknown. */
  base: number[]
  /** Ids of the entries that its writer saw and replaced. */
  replaces: string[]
  /** Set on what is kept only for `recover()`. */
  dropped?: boolean
  /** Set, with `dropped`, on the note that a server has accepted this value. Its `base` has what pages began with. */
  accepted?: boolean
  /** Set, with `dropped`, on a record that this add-on keeps within the document, for as long as that lasts. */
  note?: string
  /** The ids of the entries that it was migrated from, if they were few. */
  migratedFrom?: string[] | undefined
  /** Set on what is no edit, and is stored only because of the `whole` option. */
  untouched?: boolean
}

/** All that is known of an entry that a store cannot read. */
export interface DamagedEntry {
  id: string
}

export type Found = StoredEntry | DamagedEntry

/**
 * Where documents rest on this device. Calls take effect in the order in which they were made, and a
 * method that returns no promise has finished when it returns.
 *
 * @example
 * import { storeTests } from 'keepstate/testing'
 * for (const [name, check] of storeTests(() => myStore())) test(name, check)
 */
export interface Store {
  /**
   * Throws if it cannot read. If it can read only a part, it returns that and calls `incomplete`. A store that
   * makes entries out of nested data asks `indivisible` which plain objects must stay in one piece.
   */
  read(
    document: DocumentId,
    incomplete?: (error: KeepError) => void,
    indivisible?: (path: Path) => boolean,
  ): Awaitable<(StoredEntry | DamagedEntry)[]>
  /** Adds entries and removes others by id, all or nothing. Finishes when that is committed. */
  write(document: DocumentId, put: StoredEntry[], remove: string[]): Awaitable<void>
  erase(filter: DocumentFilter): Awaitable<void>
  /** The documents that have entries. */
  list(): Awaitable<DocumentId[]>
  /** For a store that learns of outside changes by itself. Returns a function that stops watching. */
  watch?(document: DocumentId, changed: () => void): () => void
  /** Says that other tabs cannot reach this data, so each tab must erase its own on `forget()`. */
  perTab?: boolean
  /** @internal Says that it holds how a page looked, so that a baseline which has changed since is no conflict. */
  holdsViews?: boolean
  /** Identifies the store to other tabs, so that `forget({ store })` reaches their keepers of it and no others. */
  name?: string
}

/** What follows this in a key names data that an add-on keeps beside the document. */
export const ASIDE = '\u001f'

/** What begins the name of such data if it never expires, so that a sweep need not read it. */
export const LASTING = `${ASIDE}+`

export const matches = ({ scope, key }: DocumentFilter, document: DocumentId): boolean =>
  (scope ?? document.scope) === document.scope && (key ?? document.key) === document.key

const isText = (item: unknown): boolean => typeof item === 'string'

export const isTextList = (list: unknown): boolean => Array.isArray(list) && list.every(isText)

export function isReadable(found: Found): found is StoredEntry {
  const entry = found as StoredEntry
  return (
    entry.format === FORMAT &&
    !!entry.id &&
    isTextList(entry.path) &&
    isTextList(entry.replaces) &&
    Array.isArray(entry.base) &&
    isTextList(entry.migratedFrom ?? []) &&
    Number.isFinite(entry.at) &&
    Number.isFinite(entry.version) &&
    Number.isFinite(entry.ttl ?? 0) &&
    ('value' in entry || !!entry.removed)
  )
}

/** For a number that was read, and so may be anything. */
export const exceeds = (found: unknown, ours: number): boolean => typeof found === 'number' && found > ours

/** Whether an entry is from a later release of keepstate or of the app. */
export const isNewer = (found: Found, version = Infinity): boolean =>
  exceeds((found as StoredEntry).format, FORMAT) || exceeds((found as StoredEntry).version, version)

export const isRemoval = ({ path }: StoredEntry): boolean => !path

export const isDraft = ({ dropped }: StoredEntry): boolean => !dropped

export const isRecoverable = ({ dropped, note }: StoredEntry): unknown => dropped && !note

/** When the last of these entries was edited. */
export const lastEdit = (entries: StoredEntry[]): number => entries.reduce((last, { at }) => Math.max(last, at), 0)

export const documentKey = ({ scope, key }: DocumentId): string => JSON.stringify([scope, key])

export const distinctDocuments = (documents: DocumentId[]): DocumentId[] => [
  ...new Map(documents.map(({ scope, key }) => [documentKey({ scope, key }), { scope, key }])).values(),
]
