// Where writes go while IndexedDB cannot be opened: localStorage, with a note of each removal that
// IndexedDB has still to hear of. All of it moves into IndexedDB when that is back.
import { type DocumentFilter, type DocumentId, type Found, isReadable, type StoredEntry } from '../core/store.js'
import { isJson, type RichCodec } from './text.js'
import { findItems, type Item, itemName, readItem, removeItems, writeItems } from './web-items.js'

export const WAITING = 'keepstate-waiting:'
const REMOVED = 'keepstate-removed:'

// Text and JSON, which is all that an ordinary save holds, never wait for this.
const loadRichCodec = (): Promise<RichCodec> => import('./rich-codec.js')

export const waitingItems = (filter: DocumentFilter): Item[] => findItems(localStorage, WAITING, filter)

/** The removals noted. A part that is `null` stands for any. */
export const removalItems = (): Item[] => findItems(localStorage, REMOVED, {})

export async function readWaiting(items: Item[]): Promise<Found[]> {
  const read = (rich?: RichCodec): Found[] => items.map((item) => readItem(localStorage, item, rich))
  return read(read().every(isReadable) ? undefined : await loadRichCodec())
}

function noteRemoval(filter: DocumentFilter, id?: string): void {
  if (globalThis.indexedDB) localStorage.setItem(itemName(REMOVED, filter, id), '')
}

export async function writeWaiting(document: DocumentId, put: StoredEntry[], remove: string[]): Promise<void> {
  const rich = put.every(isJson) ? undefined : await loadRichCodec()
  const elsewhere = remove.filter((id) => !localStorage.getItem(itemName(WAITING, document, id)))
  writeItems(localStorage, WAITING, document, put, remove, rich)
  for (const id of elsewhere) noteRemoval(document, id)
}

export function eraseWaiting(filter: DocumentFilter): void {
  removeItems(localStorage, waitingItems(filter))
  noteRemoval(filter)
}
