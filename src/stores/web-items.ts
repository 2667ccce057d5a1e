// Entries as Web Storage items, each named `<prefix>["scope","key","id"]`.
import { KeepError } from '../core/errors.js'
import { type DocumentFilter, type DocumentId, type Found, matches, type StoredEntry } from '../core/store.js'
import { fromText, type RichCodec, toText } from './text.js'

export const PREFIX = 'keepstate:'

export type Item = DocumentId & { id: string; name: string }

export const itemName = (prefix: string, { scope, key }: DocumentFilter, id?: string): string =>
  prefix + JSON.stringify([scope, key, id])

/** Passes over the names that are not ours. */
export function itemsNamed(names: string[], prefix: string, filter: DocumentFilter): Item[] {
  return names.flatMap((name) => {
    try {
      const [scope, key, id] = name.startsWith(prefix + '[') && JSON.parse(name.slice(prefix.length))
      const isOurs = [scope, key, id].every((part) => part === null || typeof part === 'string')
      return isOurs && matches(filter, { scope, key }) ? { scope, key, id, name } : []
    } catch {
      return []
    }
  })
}

export const findItems = (storage: Storage, prefix: string, filter: DocumentFilter): Item[] =>
  itemsNamed(Object.keys(storage), prefix, filter)

export const readItem = (storage: Storage, { id, name }: Item, rich?: RichCodec): Found =>
  fromText(id, storage.getItem(name), rich)

export function removeItems(storage: Storage, items: { name: string }[]): void {
  for (const { name } of items) storage.removeItem(name)
}

export function writeItems(
  storage: Storage,
  prefix: string,
  document: DocumentId,
  put: StoredEntry[],
  remove: string[],
  rich?: RichCodec,
): void {
  const added = put.map((entry) => ({ name: itemName(prefix, document, entry.id), text: toText(entry, rich) }))
  const removed = remove
    .map((id) => itemName(prefix, document, id))
    .map((name) => ({ name, text: storage.getItem(name) }))
  const setItems = (items: typeof removed): void =>
    items.forEach(({ name, text }) => text === null || storage.setItem(name, text))
  try {
    // The new go in before the old go out, so that another tab never sees neither.
    setItems(added)
    removeItems(storage, removed)
  } catch {
    try {
      // There may be room for a value, though not for two versions of it.
      removeItems(storage, removed)
      setItems(added)
    } catch (error) {
      removeItems(storage, added)
      setItems(removed)
      // Chromium's message names the item, which would make each failed write a new error to report.
      const isFull = (error as Error).name === 'QuotaExceededError'
      throw isFull ? new KeepError('quota', 'the storage is full', { cause: error }) : error
    }
  }
}

export function watchItems(prefix: string, document: DocumentId, changed: () => void): () => void {
  const start = itemName(prefix, document).slice(0, -'null]'.length)
  const listener = ({ key }: StorageEvent): unknown => key?.startsWith(start) && changed()
  globalThis.addEventListener?.('storage', listener)
  return () => globalThis.removeEventListener?.('storage', listener)
}
