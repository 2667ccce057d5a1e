import { currentEntry, type EntryListener, listeners, stamp } from './entries.js'
import { noteVisit } from './shelves.js'

/** The entry that was last noted, so that an edit costs no more than its write. */
let noted: string | undefined

function note(id: string, pushedFrom?: string): void {
  try {
    noteVisit(id, pushedFrom)
    noted = id
  } catch {
    // Storage that is full or denied is reported by the write that needs it.
  }
}

const sweeper: EntryListener = { pushed: (id, from) => note(id, from), moved: note }

/** Readies the current entry for data, and returns its id. */
export function claimEntry(): string {
  const id = currentEntry()
  listeners.add(sweeper)
  stamp()
  if (noted !== id) note(id)
  return id
}
