// What makes an import happen once. The mark lies beside the old data, so that it lasts exactly as long: `forget()`
// does not reach it, and a duplicated tab copies both. It holds names and fingerprints, and no values.
import { KeepError } from '../core/errors.js'
import { readObject } from './items.js'
import type { OldDraft } from './types.js'

const PREFIX = 'keepstate-imported:'
const MARK_FORMAT = 1

export interface Mark {
  format: number
  /** The fingerprint of the scope that came first. No other gets anything. */
  owner: number
  /** Fingerprints of the keys of the documents that have had their turn. */
  documents: number[]
  /** Pieces that were imported, or that there was no need or no right to import. */
  done: string[]
  /** Pieces that could not be used. They are neither tried again nor removed. */
  refused: string[]
}

export async function readMark({ storage, name }: OldDraft, owner: number): Promise<Mark> {
  const mark = (await readObject(storage, PREFIX + name)) as Mark | undefined
  if (!mark) return { format: MARK_FORMAT, owner, documents: [], done: [], refused: [] }
  if (mark.format === MARK_FORMAT && [mark.documents, mark.done, mark.refused].every(Array.isArray)) return mark
  throw new KeepError(mark.format > MARK_FORMAT ? 'version' : 'damaged', `cannot read the item ${PREFIX}${name}`)
}

export async function writeMark({ storage, name }: OldDraft, mark: Mark): Promise<void> {
  await storage.setItem(PREFIX + name, JSON.stringify(mark))
}

const turns = new Map<string, Promise<unknown>>()

/** One at a time for each library. Tabs without Web Locks may both import, and equal entries are no conflict. */
export function inTurn<Result>(library: string, work: () => Promise<Result>): Promise<Result> {
  async function locked(): Promise<Result> {
    const locks = globalThis.document && navigator.locks
    let working: Promise<Result> | undefined
    // Locks may be denied, as in a sandboxed frame.
    await locks?.request(PREFIX + library, () => (working = work())).catch(() => {})
    return working ?? work()
  }

  const turn = (turns.get(library) ?? Promise.resolve()).then(locked, locked)
  turns.set(library, turn)
  return turn
}
