import { documentKey, type DocumentId, matches, type Store, type StoredEntry } from '../core/store.js'
import { copyWhole } from '../core/values.js'

const detach = (entry: StoredEntry): StoredEntry => copyWhole(entry) as StoredEntry

/**
 * Keeps documents in memory, for tests and for state that need only outlive a component.
 *
 * @example
 * const store = memoryStore()
 * keep(source, { key: 'filters', store })
 */
export function memoryStore(): Store {
  const documents = new Map<string, { id: DocumentId; entries: Map<string, StoredEntry> }>()
  return {
    perTab: true,
    read: (document) => Array.from(documents.get(documentKey(document))?.entries.values() ?? [], detach),
    list: () => Array.from(documents.values(), ({ id }) => ({ ...id })),

    write({ scope, key }, put, remove) {
      const id = { scope, key }
      const entries = documents.get(documentKey(id))?.entries ?? new Map<string, StoredEntry>()
      for (const entry of put.map(detach)) entries.set(entry.id, entry)
      for (const removed of remove) entries.delete(removed)
      if (entries.size) documents.set(documentKey(id), { id, entries })
      else documents.delete(documentKey(id))
    },

    erase(filter) {
      for (const [name, { id }] of documents) if (matches(filter, id)) documents.delete(name)
    },
  }
}
