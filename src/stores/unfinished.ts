// A browser aborts the transactions of a page that closes before they have begun to commit, and Chromium
// first asks another process about quota. So the writes under way are also left in the fallback on leaving.
import { type DocumentFilter, type DocumentId, matches, type StoredEntry } from '../core/store.js'
import { handled } from '../core/steps.js'
import { writeWaiting } from './fallback.js'
import { isJson } from './text.js'

interface Write {
  document: DocumentId
  put: StoredEntry[]
  remove: string[]
}

const unfinished = new Set<Write>()
let isLeaving = false

function leaveBehind(): void {
  const writes = [...unfinished]
  // A value that is no JSON needs a codec, which there is no time to load, so what it replaces must stay.
  const staying = new Set(writes.flatMap(({ put }) => put.flatMap((entry) => (isJson(entry) ? [] : entry.replaces))))
  const removed = new Set(writes.flatMap(({ remove }) => remove).filter((id) => !staying.has(id)))
  unfinished.clear()
  for (const { document, put, remove } of writes) {
    const lasting = put.filter((entry) => isJson(entry) && !removed.has(entry.id))
    handled(
      writeWaiting(
        document,
        lasting,
        remove.filter((id) => removed.has(id)),
      ),
    )
  }
}

/** Follows the window's `pagehide` and `pageshow`. */
export function setLeaving({ type }: Event): void {
  isLeaving = type === 'pagehide'
  if (isLeaving) leaveBehind()
}

/** Sees to it that a write outlives the page. */
export function secure(write: Write, writing: Promise<void>): Promise<void> {
  const finish = (): unknown => unfinished.delete(write)
  unfinished.add(write)
  writing.then(finish, finish)
  if (isLeaving) leaveBehind()
  return writing
}

/** What is erased must not be left behind. */
export function giveUp(filter: DocumentFilter): void {
  for (const write of unfinished) if (matches(filter, write.document)) unfinished.delete(write)
}
