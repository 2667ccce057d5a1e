import { distinctDocuments, type Store } from '../core/store.js'
import * as rich from './rich-codec.js'
import { type Area, isSandboxed, storageIn } from './web-areas.js'
import { findItems, PREFIX, readItem, removeItems, watchItems, writeItems } from './web-items.js'

export interface WebStoreOptions {
  /** How the name of every item begins. Default: `'keepstate:'`. */
  prefix?: string
}

// One store for each area and prefix, so that keepers can tell that they share one.
const stores = new Map<string, Store>()

function webStore(area: Area, { prefix = PREFIX }: WebStoreOptions = {}): Store {
  // Denied storage throws, which must wait until a keeper can report it.
  const storage = (): Storage => storageIn(area)
  const store: Store = stores.get(area + prefix) ?? {
    name: area + prefix,
    perTab: area === 'sessionStorage',
    read: (document) => findItems(storage(), prefix, document).map((item) => readItem(storage(), item, rich)),
    write: (document, put, remove) => writeItems(storage(), prefix, document, put, remove, rich),
    erase: (filter) => (isSandboxed() ? undefined : removeItems(storage(), findItems(storage(), prefix, filter))),
    list: () => distinctDocuments(findItems(storage(), prefix, {})),
    watch: (document, changed) => watchItems(prefix, document, changed),
  }
  stores.set(area + prefix, store)
  return store
}

/**
 * Keeps documents in localStorage. It restores before `keep` returns, but a killed browser can lose the
 * last seconds, and it cannot hold files.
 *
 * @example
 * keep(source, { key: 'theme', store: localStore({ prefix: 'shop:' }) })
 */
export const localStore = (options?: WebStoreOptions): Store => webStore('localStorage', options)

/**
 * Keeps documents in sessionStorage, for this tab alone and for as long as it is open.
 *
 * @example
 * keepForm('#checkout', { store: sessionStore() })
 */
export const sessionStore = (options?: WebStoreOptions): Store => webStore('sessionStorage', options)
