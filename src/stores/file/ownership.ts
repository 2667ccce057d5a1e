// Which document has the top level of the file: the first to open it, and the same one from then on.
import { type DocumentId, FORMAT } from '../../core/store.js'
import { commitNotes, type Place, readNotes } from './disk.js'
import type { Lock } from './lock.js'
import { isSameDocument, namedOwner, nestedDocuments } from './sections.js'
import type { Sheet } from './sheet.js'

const RECORD = 'owner.json'

export interface Ownership {
  /** If there is no owner yet, `candidate` becomes it. */
  find(place: Place, sheet: Sheet, candidate?: DocumentId): DocumentId | undefined
  /** Tells other processes, since a file with a single document does not name it. */
  record(place: Place, lock: Lock, owner: DocumentId | undefined): void
  release(): void
}

function recordedOwner(place: Place): DocumentId | undefined {
  const text = readNotes(place, RECORD)
  try {
    const { key } = JSON.parse(text) as Partial<DocumentId>
    return typeof key === 'string' ? { scope: '', key } : undefined
  } catch {
    return undefined
  }
}

/** With `key`, only a document of that key can become the owner. */
export function createOwnership(key: string | undefined): Ownership {
  let first: DocumentId | undefined

  return {
    find(place, { json, bytes }, candidate) {
      const isFree = (document: DocumentId | undefined): document is DocumentId =>
        !!document && !nestedDocuments(json).some((nested) => isSameDocument(nested, document))
      const named = namedOwner(json)
      if (named) return named
      const recorded = bytes && recordedOwner(place)
      if (isFree(recorded)) return (first = recorded)
      // A user who saved nothing leaves no claim behind for the next one to be filed under.
      if (first?.scope && candidate && candidate.scope !== first.scope && !Object.keys(json).length) first = undefined
      if (!isFree(first)) first = isFree(candidate) && candidate.key === (key ?? candidate.key) ? candidate : undefined
      return first
    },

    record(place, lock, owner) {
      const text = owner && !owner.scope ? JSON.stringify({ format: FORMAT, key: owner.key }) : ''
      if (text !== readNotes(place, RECORD)) commitNotes(place, lock, RECORD, text)
    },

    release() {
      first = undefined
    },
  }
}
