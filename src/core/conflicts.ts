import type { Context } from './context.js'
import { COVERED } from './merge.js'
import { childOf, intended, type Slot, slotsIn, valueOf } from './slots.js'
import type { StoredEntry } from './store.js'
import type { Conflict } from './types.js'
import { ABSENT, equal, fingerprint } from './values.js'

/** Why an entry is in conflict, if it is: it lost to another edit, or it was made over another baseline. */
function conflictOf(entry: StoredEntry, slot: Slot, isAbsentPart?: boolean): 'edit' | 'baseline' | undefined {
  const value = valueOf(entry)
  if (entry.untouched) return undefined
  if (!equal(value, intended(slot))) return 'edit'
  const hasMoved = entry.base.length && !isAbsentPart && !entry.base.includes(fingerprint(slot.base))
  return hasMoved && !equal(value, slot.base) && (value !== ABSENT || slot.shown !== COVERED) ? 'baseline' : undefined
}

export function findConflicts({ host, source, shape, ledger, overlay: { root } }: Context): Conflict[] {
  const conflicts: Conflict[] = []
  for (const slot of slotsIn(root)) {
    const { path } = slot
    slot.isInConflict &&= false
    if (host.store.holdsViews || shape.isView(path)) continue
    for (const entry of slot.entries) {
      const origin =
        ledger.live.has(entry) && conflictOf(entry, slot, source.parts && childOf(root, path[0]!).base === ABSENT)
      if (!origin) continue
      slot.isInConflict = true
      const theirs = origin === 'edit' ? valueOf(entry) : slot.base
      conflicts.push({ path, origin, mine: shape.release(intended(slot), path), theirs: shape.release(theirs, path) })
    }
  }
  return conflicts
}
