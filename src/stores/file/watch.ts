// Notices outside changes by looking. The system's own events are lost when an editor saves by renaming,
// a link is pointed elsewhere or the folder does not exist yet, and never come on many network drives.
import { statSync } from 'node:fs'
import { join } from 'node:path'
import type { DocumentId } from '../../core/store.js'
import { later, type Timer } from '../../core/timers.js'
import { locate, notesName } from './disk.js'
import { codeOf } from './faults.js'

const INTERVAL = 200

/** How long a change must stand, so that the steps of an editor's save are not taken for edits. */
const SETTLING_TIME = 50

/** After this many looks, a file that never stands still is read anyway. */
const MAX_LOOKS = 10

function describe(path: string, name: string): string {
  try {
    const { file, folder } = locate(path)
    const found = [file, join(folder, name)].map((each) => statSync(each, { throwIfNoEntry: false }))
    return found.map((stats) => stats && [stats.ino, stats.size, stats.mtimeMs, stats.ctimeMs]).join()
  } catch (error) {
    return String(codeOf(error))
  }
}

/** Never holds the process open. Returns a function that stops it. */
export function watchFile(path: string, document: DocumentId, changed: () => void): () => void {
  const name = notesName(document)
  let seen = describe(path, name)
  let looks = 0
  let timer: Timer = later(look, INTERVAL)

  function look(): void {
    const before = seen
    seen = describe(path, name)
    const isDue = seen === before ? looks > 0 : ++looks > MAX_LOOKS
    if (isDue) looks = 0
    timer = later(look, looks ? SETTLING_TIME : INTERVAL)
    if (isDue) changed()
  }

  return () => clearTimeout(timer)
}
