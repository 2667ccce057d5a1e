// The rules for showing many writers' entries as one state.
import { BRANCH, type Change, isBranch, type Slot, valueOf } from './slots.js'
import type { StoredEntry } from './store.js'
import type { Entry } from './types.js'
import { ABSENT, equal } from './values.js'

/** Stands in where a value that wins further down needs an object to be in. */
const OPENED: Entry = { path: [], value: BRANCH }

/** Stands in below a value that is no object. */
export const COVERED: Entry = { path: [], removed: true }

/**
 * Sets each slot's `next` to its entry of highest rank. The baseline has rank 0. Returns the highest rank
 * of a value at or below this slot.
 */
export function choose(slot: Slot, rank: (entry: StoredEntry, slot: Slot) => number): number {
  let best = 0
  let below = 0
  slot.next = undefined
  for (const entry of slot.entries) {
    const ranked = rank(entry, slot)
    if (ranked < best) continue
    best = ranked
    slot.next = entry
  }
  slot.children?.forEach((child) => (below = Math.max(below, choose(child, rank))))
  if (below > best && !isBranch(upcoming(slot))) slot.next = OPENED
  return Math.max(below, slot.next?.removed ? 0 : best)
}

const upcoming = ({ next, base }: Slot): unknown => (next ? valueOf(next) : base)

/** What the source must be given to show every `next`. It keeps what it has made of an entry it was given before. */
export function pendingChanges(
  slot: Slot,
  again?: (slot: Slot) => unknown,
  isCovered?: boolean,
  changes: Change[] = [],
): Change[] {
  // A removal under a removed object agrees with it, and stays the slot's edit.
  if (isCovered && upcoming(slot) !== ABSENT) slot.next = COVERED
  const { path, next, shown, screen } = slot
  const value = upcoming(slot)
  const isNew = (next !== shown && !equal(value, screen)) || (next && !isBranch(value) && again?.(slot))
  if (isNew && !isCovered && next !== OPENED) changes.push({ slot, path, value })
  slot.children?.forEach((child) => pendingChanges(child, again, !isBranch(value), changes))
  return changes
}
