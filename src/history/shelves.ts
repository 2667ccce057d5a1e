// Each history entry's documents, in sessionStorage: it restores at once, outlasts a reload, is copied with a
// duplicated tab, and goes when the tab does.
import { randomId } from '../core/ledger.js'
import { ASIDE, type DocumentId, FORMAT, type Found, isReadable, LASTING, type StoredEntry } from '../core/store.js'
import { sessionStore } from '../stores/web-storage.js'

/** How many entries have their data kept. No browser goes back further. */
const MAX_ENTRIES = 100

const MARK = `${ASIDE}@`
const TRAIL = { scope: '', key: `${LASTING}history` }

/** Told of each entry that is out of reach for good. */
export const sweepListeners = new Set<(id: string) => void>()

/** What add-ons keep beside a document, such as its versions, is the same for every entry. */
export const inEntry = ({ scope, key }: DocumentId, id: string): DocumentId => ({
  scope,
  key: key + MARK + (key.includes(ASIDE) ? '' : id),
})

export const readShelf = (document: DocumentId): Found[] => sessionStore().read(document) as Found[]

/** Every document on a shelf, as its keeper knows it and as it is stored. */
export const shelved = (): { document: DocumentId; id: string; stored: DocumentId }[] =>
  (sessionStore().list() as DocumentId[]).flatMap((stored) => {
    const at = stored.key.lastIndexOf(MARK)
    const document = { scope: stored.scope, key: stored.key.slice(0, at) }
    return at < 0 ? [] : { document, id: stored.key.slice(at + MARK.length), stored }
  })

/** Makes a value all that a document holds. */
export function putValue(document: DocumentId, value: unknown): void {
  const entry: StoredEntry = {
    id: randomId(),
    format: FORMAT,
    version: 0,
    tab: '',
    at: Date.now(),
    path: [],
    value,
    base: [],
    replaces: [],
  }
  sessionStore().write(
    document,
    [entry],
    readShelf(document).map(({ id }) => id),
  )
}

export const getValue = (document: DocumentId): unknown => readShelf(document).find(isReadable)?.value

/**
 * Notes a visit to an entry, and sweeps those that the browser has dropped: the longest unvisited, and with
 * `pushedFrom` those that lay ahead of that one.
 */
export function noteVisit(id: string, pushedFrom?: string): void {
  const saved = getValue(TRAIL)
  // Each entry with the one that it was pushed from, the last visited last.
  const trail = new Map<string, string | null>(
    Array.isArray(saved) ? (saved.filter(Array.isArray) as [string, string][]) : [],
  )
  const gone = new Set<string>()
  const dropAhead = (from: string): void =>
    trail.forEach((parent, each) => parent === from && !gone.has(each) && gone.add(each) && dropAhead(each))
  if (pushedFrom) dropAhead(pushedFrom)
  const parent = pushedFrom ?? trail.get(id) ?? null
  for (const each of [id, ...gone]) trail.delete(each)
  for (const each of [...trail.keys()].slice(0, 1 - MAX_ENTRIES)) if (trail.delete(each)) gone.add(each)
  gone.delete(id)

  for (const each of gone) sweepListeners.forEach((listener) => listener(each))
  if (gone.size) for (const { id: each, stored } of shelved()) if (gone.has(each)) sessionStore().erase(stored)
  putValue(TRAIL, [...trail.set(id, parent)])
}
