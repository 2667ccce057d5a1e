// From a section of the file to entries, and back. The file is the truth: a note only lends its id to a
// value that is still as it was saved, and any other value is a hand edit that replaces what was there.
import { choose } from '../../core/merge.js'
import { pathKey } from '../../core/paths.js'
import { BRANCH, createSlot, isBranch, type Slot, slotAt } from '../../core/slots.js'
import { FORMAT, isDraft, type StoredEntry } from '../../core/store.js'
import type { Path } from '../../core/types.js'
import { ABSENT, define, fingerprint, isPlain, valueAt } from '../../core/values.js'
import type { Notes } from './notes.js'
import type { Section } from './sections.js'
import { isWrapped } from './tagged.js'

export type Indivisible = (path: Path) => boolean

const BRANCH_PRINT = fingerprint(BRANCH)

// The id of a hand edit follows from its path and value, so that every reader gives it the same one.
const WHOLE = /^hand:whole:-?\d+:(\[.*\])\+*$/s

/** The path, as a key, of the hand-written object that a reader took whole under this id. */
export const wholePathIn = (id: string): string | undefined => WHOLE.exec(id)?.[1]

const prefixesOf = (path: Path): string[] => path.map((_key, depth) => pathKey(path.slice(0, depth)))

/** Leaves out the rivals of what was edited by hand, as that ends their conflict. */
function outside(edited: Path[], hidden: StoredEntry[]): StoredEntry[] {
  if (!hidden.length) return hidden
  const at = new Set(edited.map(pathKey))
  const above = new Set(edited.flatMap(prefixesOf))
  const isRival = ({ path }: StoredEntry): boolean =>
    above.has(pathKey(path)) || [pathKey(path), ...prefixesOf(path)].some((key) => at.has(key))
  return hidden.filter((entry) => !isDraft(entry) || !isRival(entry))
}

/** Whether the person has written a value at a removed path, or one that is no object on the way to it. */
const isWrittenOver = (state: unknown, path: Path): boolean =>
  path.some((_key, index) => {
    const found = valueAt(state, path.slice(0, index + 1))
    return found !== ABSENT && (index === path.length - 1 || !isPlain(found))
  })

export function toEntries(
  { state, removed, version }: Section,
  notes: Notes | undefined,
  editedAt: number,
  indivisible?: Indivisible,
): StoredEntry[] {
  // Another version means another file, such as a backup that was put back.
  const isCurrent = notes?.version === version
  const unseen = new Map((isCurrent ? notes.shown : []).map((note) => [pathKey(note.path), note]))
  const hidden = notes?.hidden.filter((entry) => isCurrent || !isDraft(entry)) ?? []
  const replaced = new Set([...unseen.values(), ...hidden].flatMap(({ replaces }) => replaces))
  const entries: StoredEntry[] = []
  const edited: Path[] = []

  function takeNoted(note: StoredEntry, key: string, value: unknown): void {
    unseen.delete(key)
    entries.push(value === ABSENT ? note : { ...note, value })
  }

  function takeEdited(path: Path, value: unknown, print: number): void {
    let id = `hand:${isPlain(value) && !isBranch(value) ? 'whole' : 'value'}:${print}:${pathKey(path)}`
    // A value that is typed in again is not the one that was replaced.
    while (replaced.has(id)) id += '+'
    const content = value === ABSENT ? { removed: true as const } : { value }
    entries.push({ id, format: FORMAT, version, at: editedAt, tab: '', base: [], replaces: [], path, ...content })
    if (!isBranch(value)) edited.push(path)
  }

  /** Returns whether a noted value lies at or below the path. */
  function visit(path: Path, value: unknown): boolean {
    const key = pathKey(path)
    const note = unseen.get(key)
    const noted = note?.value
    const wasWhole = (): boolean => noted !== undefined && noted !== BRANCH_PRINT && noted === fingerprint(value)
    if (!isPlain(value) || isWrapped(value) || (!isBranch(value) && (indivisible?.(path) || wasWhole()))) {
      const print = fingerprint(value)
      if (noted === print) takeNoted(note!, key, value)
      else takeEdited(path, value, print)
      return noted === print
    }
    let isImplied = false
    for (const name of Object.keys(value)) isImplied = visit([...path, name], value[name]) || isImplied
    if (noted === BRANCH_PRINT) takeNoted(note!, key, {})
    else if (path.length && !isImplied) takeEdited(path, {}, BRANCH_PRINT)
    return isImplied || noted === BRANCH_PRINT
  }

  if (state !== ABSENT) visit([], state)
  for (const [key, path] of new Map(removed.map((each) => [pathKey(each), each]))) {
    if (!path.length || isWrittenOver(state, path)) continue
    const note = unseen.get(key)
    if (note?.removed) takeNoted(note, key, ABSENT)
    else takeEdited(path, ABSENT, 0)
  }
  return [...outside([...edited, ...[...unseen.values()].map(({ path }) => path)], hidden), ...entries]
}

/** Chooses what the file shows as a keeper that opens it would. `version` stands if there is no entry to give one. */
export function toSection(entries: StoredEntry[], version: number): { section: Section; shown: StoredEntry[] } {
  const drafts = entries.filter(isDraft)
  const ranked = drafts.toSorted(
    (left, right) => left.version - right.version || +!left.untouched - +!right.untouched || left.at - right.at,
  )
  const ranks = new Map(ranked.map((entry, index) => [entry, index + 1]))
  const root = createSlot()
  for (const entry of drafts) slotAt(root, entry.path).entries.push(entry)
  choose(root, (entry) => ranks.get(entry)!)
  const shown: StoredEntry[] = []
  const removed: Path[] = []

  function build({ next, children, path }: Slot): unknown {
    if (ranks.has(next as StoredEntry)) shown.push(next as StoredEntry)
    if (next?.removed) {
      removed.push(path)
      return ABSENT
    }
    if (next && !isBranch(next.value)) return next.value
    const object = {}
    children?.forEach((child, key) => {
      const value = build(child)
      if (value !== ABSENT) define(object, key, value)
    })
    return next ? object : ABSENT
  }

  return { section: { state: build(root), removed, version: ranked.at(-1)?.version ?? version }, shown }
}
