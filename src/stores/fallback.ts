// Where writes go while IndexedDB cannot be opened: localStorage, with a note of each removal that
// IndexedDB has still to hear of. All of it moves into IndexedDB when that is back.
import { type Steps, wait } from '../core/steps.js'
import { type DocumentFilter, type DocumentId, type Found, isReadable, type StoredEntry } from '../core/store.js'
import { isJson, type RichCodec } from './text.js'
import { findItems, type Item, itemName, readItem, removeItems, writeItems } from './web-items.js'

export const WAITING = 'keepstate-waiting:'
const REMOVED = 'keepstate-removed:'

let rich: RichCodec | undefined

// Text and JSON, which is all that an ordinary save holds, never wait for this.
function* loadRichCodec(): Steps {
  rich ??= yield* wait(import('./rich-codec.js'))
}

export const waitingItems = (filter: DocumentFilter): Item[] => findItems(localStorage, WAITING, filter)

/** The removals noted. A part that is `null` stands for any. */
export const removalItems = (): Item[] => findItems(localStorage, REMOVED, {})

export function* readWaiting(items: Item[]): Steps<Found[]> {
  const read = (): Found[] => items.map((item) => readItem(localStorage, item, rich))
  if (!read().every(isReadable)) yield* loadRichCodec()
  return read()
}

function noteRemoval(filter: DocumentFilter, id?: string): void {
  if (globalThis.indexedDB) localStorage.setItem(itemName(REMOVED, filter, id), '')
}

export function* writeWaiting(document: DocumentId, put: StoredEntry[], remove: string[]): Steps {
  if (!put.every(isJson)) yield* loadRichCodec()
  const elsewhere = remove.filter((id) => !localStorage.getItem(itemName(WAITING, document, id)))
  writeItems(localStorage, WAITING, document, put, remove, rich)
  for (const id of elsewhere) noteRemoval(document, id)
}

export function eraseWaiting(filter: DocumentFilter): void {
  removeItems(localStorage, waitingItems(filter))
  noteRemoval(filter)
}
