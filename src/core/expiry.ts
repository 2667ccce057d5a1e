import { type DocumentId, type Found, isNewer, isReadable, isRecoverable, LASTING, type Store } from './store.js'
import { DAY } from './timers.js'

/** When each entry ends. A document ends as one, `ttl` after its last edit; what was dropped, within a day. */
export function deadlines(found: Found[], ttl?: number): (entry: Found) => number {
  let end = 0
  for (const entry of found) {
    if (isReadable(entry)) end = Math.max(end, entry.at + (ttl ?? entry.ttl ?? Infinity))
    else if (isNewer(entry)) end = Infinity
  }
  return (entry) => Math.min(end || Infinity, isReadable(entry) && isRecoverable(entry) ? entry.at + DAY : Infinity)
}

/** Erases what has expired in documents that no keeper has open. */
export async function sweep(store: Store, isOpen: (document: DocumentId) => boolean): Promise<void> {
  for (const document of await store.list()) {
    if (isOpen(document) || document.key.includes(LASTING)) continue
    const found = await store.read(document)
    const deadline = deadlines(found)
    const expired = found.filter((entry) => deadline(entry) <= Date.now()).map(({ id }) => id)
    if (expired.length) await store.write(document, [], expired)
  }
}
