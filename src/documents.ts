// Work on saved documents, whether or not a keeper has them open.
import { KeepError, toKeepError } from './core/errors.js'
import { deadlines } from './core/expiry.js'
import { ASIDE, isReadable, lastEdit, matches, type Store } from './core/store.js'
import { isPlain } from './core/values.js'
import {
  broadcast,
  enginesOf,
  forgetListeners,
  inSession,
  knownStores,
  SENT_PREFIX,
  SHOWN_PREFIX,
  TAB_ITEM,
} from './page/tabs.js'
import { indexedDbStore } from './stores/indexed-db.js'
import { findItems, PREFIX, removeItems } from './stores/web-items.js'

export interface DocumentsOptions {
  /** Only this scope's documents. Default: those of every scope. */
  scope?: string | number
  store?: Store
}

export interface SavedDocument {
  scope: string
  key: string
  /** When it was last edited, in milliseconds since 1970. */
  savedAt: number
}

const toFilter = ({ scope }: DocumentsOptions): { scope?: string } =>
  scope === undefined ? {} : { scope: String(scope) }

/**
 * Lists the documents of one store, by default IndexedDB, newest first.
 *
 * @example
 * for (const { key, savedAt } of await listDocuments({ scope: user.id })) showDraftLink(key, savedAt)
 */
export async function listDocuments(options: DocumentsOptions = {}): Promise<SavedDocument[]> {
  const { store = indexedDbStore() } = options
  const documents: SavedDocument[] = []
  try {
    for (const document of await store.list()) {
      if (!matches(toFilter(options), document) || document.key.includes(ASIDE)) continue
      const found = await store.read(document)
      const deadline = deadlines(found)
      const entries = found.filter(isReadable).filter((entry) => !entry.dropped && deadline(entry) > Date.now())
      if (entries.length) documents.push({ ...document, savedAt: lastEdit(entries) })
    }
  } catch (error) {
    throw toKeepError(error, 'unavailable')
  }
  return documents.sort((left, right) => right.savedAt - left.savedAt)
}

/**
 * Erases a scope's documents, or with no scope all of keepstate's, in every tab. Live keepers go back to
 * their baseline, and those with a scope end. It covers the built-in stores and any that this page has
 * used, or else just the `store` given.
 *
 * @example
 * await forget({ scope: user.id })
 */
export async function forget(options: DocumentsOptions = {}): Promise<void> {
  // A user id that happens to be missing, or is under another name, must not erase everybody.
  const isSound = ([name, value]: [string, unknown]): boolean =>
    name === 'store' || (name === 'scope' && (value ?? null) !== null)
  if (!isPlain(options) || !Object.entries(options).every(isSound))
    throw new KeepError(
      'usage',
      "forget takes only a scope with a value, and a store; one document is its keeper's to clear",
    )
  const { store } = options as DocumentsOptions
  const filter = toFilter(options)
  const stores = new Set(store ? [store] : knownStores())
  if (!store && globalThis.document) stores.add(indexedDbStore())
  else if (!store) stores.delete(indexedDbStore())

  forgetListeners.forEach((listener) => listener(filter, store))
  const work: unknown[] = enginesOf(filter, store).map((engine) => engine.forget())
  for (const each of stores) work.push((async () => each.erase(filter))())
  if (!store) {
    try {
      removeItems(localStorage, findItems(localStorage, PREFIX, filter))
    } catch {
      // Where localStorage is denied or missing, nothing of ours is in it.
    }
    inSession((storage) => {
      for (const prefix of [PREFIX, SENT_PREFIX, SHOWN_PREFIX]) removeItems(storage, findItems(storage, prefix, filter))
      if (filter.scope === undefined) storage.removeItem(TAB_ITEM)
    })
  }
  broadcast({ kind: 'forget', filter, store: store && (store.name ?? '') })

  for (const result of await Promise.allSettled(work))
    if (result.status === 'rejected') throw toKeepError(result.reason, 'unavailable')
}
