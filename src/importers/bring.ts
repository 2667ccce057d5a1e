// Brings one old draft over. Its values go into the document as entries of an earlier visit, and are then loaded as
// any others are, so offers, hooks, other tabs and add-ons need know nothing of imports.
import type { Engine } from '../core/keeper.js'
import { type NewEntry, randomId } from '../core/ledger.js'
import { quietly } from '../core/steps.js'
import type { StoredEntry } from '../core/store.js'
import type { Entry } from '../core/types.js'
import { fingerprint } from '../core/values.js'
import { toEdits, withoutRivals } from './edits.js'
import { type Mark, readMark, writeMark } from './marks.js'
import type { ImportOptions, OldDraft, Reader, Taken } from './types.js'

export interface Job {
  engine: Engine
  reader: Reader
  options: ImportOptions
  /** Whether the draft has been submitted, discarded or erased, so that nothing more of the old one belongs in it. */
  isOver(): boolean
  /** The load that shows what was last imported. A hook may hold it up, so no other import waits for it. */
  showing?: Promise<void>
}

export interface Outcome {
  isImported: boolean
  /** Whether some pieces wait for their controls. */
  isWaiting: boolean
}

/**
 * While pieces wait, the document has a note of that. It goes when the document expires or is erased, also from
 * another page, and with it goes the right to those pieces.
 */
const NOTE = 'import '

const noteOf = ({ name }: OldDraft): string => NOTE + name

const notesOf = ({ context }: Engine, old: OldDraft): StoredEntry[] =>
  [...context.ledger.live].filter(({ note }) => note === noteOf(old))

export function stopWaiting({ context: { ledger, overlay }, change }: Engine): void {
  const notes = [...ledger.live].filter(({ note }) => String(note).startsWith(NOTE))
  if (notes.length) quietly(change(() => void overlay.withdraw(notes)))
}

/** Resolves to whether there were edits to commit. If it rejects, no more of them is left than the store has taken. */
async function commit({ engine, isOver }: Job, old: OldDraft, edits: Entry[], isWaiting: boolean): Promise<boolean> {
  const { context } = engine
  const { ledger, overlay, options } = context
  const { version = 0, ttl } = options
  const at = Math.min(old.savedAt ?? Infinity, Date.now())
  const added: StoredEntry[] = []
  let isPrepared = false

  function add(fields: Entry & Partial<NewEntry>): void {
    const entry = ledger.add({ ...fields, version, at, ttl: ttl! < Infinity ? ttl : undefined, tab: '', base: [] }, [])
    // Not one of this page's ids, as it was not typed here.
    entry.id = randomId()
    added.push(entry)
  }

  function prepare(): void {
    const notes = notesOf(engine, old)
    isPrepared = true
    if (isOver() || !isWaiting) overlay.withdraw(notes)
    if (isOver() || at + (ttl ?? Infinity) <= Date.now()) return
    withoutRivals(context, edits).forEach(add)
    // As a removal, it has no value for a hook to see.
    if (isWaiting && !notes.length) add({ path: [], removed: true, dropped: true, note: noteOf(old) })
  }

  await quietly(engine.change(prepare)).catch((error: unknown) => {
    const unwritten = added.filter((entry) => ledger.outbox.has(entry))
    // The failure may be that of another write.
    if (isPrepared && !unwritten.length) return
    overlay.withdraw(unwritten)
    context.publish()
    throw error
  })
  return added.some(({ note }) => !note)
}

/** The removal comes first, as a storage that the old library has filled has no room for the mark until then. */
async function settle(old: OldDraft, mark: Mark, { remove }: ImportOptions, isChanged: boolean): Promise<void> {
  const done = mark.done.filter((piece) => old.pieces.has(piece))
  try {
    if (remove && done.length) await old.remove(done)
  } finally {
    if (isChanged) await writeMark(old, mark)
  }
}

export async function bring(job: Job, old: OldDraft): Promise<Outcome> {
  const { engine, reader, options, isOver } = job
  const { context, loader } = engine
  const owner = fingerprint(context.host.document.scope)
  const document = fingerprint(context.host.document.key)
  const mark = await readMark(old, owner)
  const before = JSON.stringify(mark)
  const outcome = { isImported: false, isWaiting: false }
  const dealtWith = new Set([...mark.done, ...mark.refused])
  const open = new Set([...old.pieces.keys()].filter((piece) => !dealtWith.has(piece)))
  const hasBegun = mark.documents.includes(document)
  const canWait = !!reader.isForControls
  const mayTake = (): boolean => !hasBegun || notesOf(engine, old).length > 0
  const take = (): Taken => reader.take(context, old, open, options)

  if (mark.owner === owner && open.size && mayTake()) {
    if (!isOver()) {
      if (context.isEnded || !take().pieces.size) return { isImported: false, isWaiting: canWait }
      // Another tab may have been at the document, and one that cannot be read may hold a newer draft.
      await quietly(loader.load())
    }
    // A keeper that has merely ended leaves the old draft to the next.
    const hasLeft = (): boolean => context.isEnded && !isOver()
    const taken = take()
    const isWanted = !isOver() && !hasLeft() && mayTake()
    const edits = isWanted ? await toEdits(engine, old, taken) : []
    if (hasLeft()) return outcome
    outcome.isWaiting = canWait && isWanted && taken.pieces.size < open.size
    outcome.isImported = await commit(job, old, edits, outcome.isWaiting)
    for (const piece of taken.pieces.keys()) mark[taken.refused.has(piece) ? 'refused' : 'done'].push(piece)
    if (!hasBegun) mark.documents.push(document)
    for (const error of new Set(taken.refused.values())) context.problems.tell(error)
  }

  // As a first load, so that it brings view state too. It reports its own failure, and is tried again.
  if (outcome.isImported) job.showing = quietly(loader.load(true)).catch(() => {})
  await settle(old, mark, options, JSON.stringify(mark) !== before)
  return outcome
}
