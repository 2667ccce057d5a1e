// The entries laid over the baseline. An edit replaces only the entries that the person has in front of
// them, which is what keeps every edit that its writer had not seen.
import type { Ledger, NewEntry } from './ledger.js'
import { choose, COVERED, pendingChanges } from './merge.js'
import type { Shape } from './shape.js'
import { type Change, createSlot, intended, type Slot, slotAt, slotsIn, valueOf } from './slots.js'
import type { StoredEntry } from './store.js'
import { ABSENT, equal, fingerprint } from './values.js'

export interface Overlay {
  root: Slot
  /** Entries that may be shown: our edits, and loaded ones once they are checked and asked for. */
  admitted: WeakSet<StoredEntry>
  /** View state that `isLate` is from another tab, and waits until the app asks for it. */
  admit(entry: StoredEntry, isLate: boolean): void
  /** Queues an edit in place of the entries on screen or, with `endsConflict`, of all the slot's. */
  edit(slot: Slot, value: unknown, endsConflict?: boolean): StoredEntry
  /** Queues the removal of entries, and leaves the screen as it is. */
  withdraw(entries: StoredEntry[]): StoredEntry
  /** Moves the baseline of one slot, and leaves its edits alone. */
  moveBase(change: Pick<Change, 'slot' | 'value'>): void
  /** Moves the baseline: entries that it contains are withdrawn, and our later edits now build on it. */
  rebase(changes: Change[]): void
  /** Chooses what each slot shows next, with `preferred` entries winning, and says what that changes. */
  plan(preferred: StoredEntry[] | void, again?: (slot: Slot) => unknown): Change[]
}

export function createOverlay(
  ledger: Ledger,
  { isView }: Shape,
  { version, ttl, tab }: Pick<NewEntry, 'version' | 'ttl' | 'tab'>,
): Overlay {
  const root = createSlot()
  const admitted = new WeakSet<StoredEntry>()
  const late = new WeakSet<StoredEntry>()

  function edit(slot: Slot, value: unknown, endsConflict?: boolean): StoredEntry {
    const { path, shown } = slot
    const seen: StoredEntry[] = []
    const unseen: StoredEntry[] = []
    for (const entry of slot.entries) {
      const isSeen = entry === shown || endsConflict || isView(path) || (shown && equal(valueOf(entry), valueOf(shown)))
      ;(isSeen ? seen : unseen).push(entry)
    }
    // The first baseline stays valid beside today's: a page that comes back showing the draft itself, as
    // after a rejected submit, must not put the draft in conflict with the blank page that it began on.
    if (slot.print?.[0] !== slot.base || !slot.print) slot.print = [slot.base, fingerprint(slot.base)]
    const today = slot.print[1]
    const fields: NewEntry = { path, version, ttl, tab, at: Date.now(), base: [seen[0]?.base[0] ?? today, today] }
    // So do the last values that were sent to a server, as their replies may never come.
    if (slot.sent !== undefined)
      fields.base.push(...[...new Set([...(seen[0]?.base.slice(2) ?? []), slot.sent])].slice(-8))
    if (value === ABSENT) fields.removed = true
    else fields.value = value
    // A key that came and went needs no record.
    const isMoot = value === ABSENT && slot.base === ABSENT && slot.sent === undefined
    const entry = ledger.add(isMoot ? undefined : fields, seen)
    slot.shown = slot.next = isMoot ? undefined : entry
    if (!isMoot) unseen.push(entry)
    slot.entries = unseen
    admitted.add(entry)
    return entry
  }

  function withdraw(entries: StoredEntry[]): StoredEntry {
    for (const entry of entries) {
      const slot = entry.path && ledger.live.has(entry) ? slotAt(root, entry.path) : undefined
      if (slot?.shown === entry) slot.shown = slot.next = undefined
    }
    return ledger.add(undefined, entries)
  }

  function moveBase({ slot, value }: Pick<Change, 'slot' | 'value'>): void {
    slot.origins ??= [fingerprint(slot.base)]
    slot.base = value
    // Anything but "the baseline is shown" has the next restore look at the slot.
    slot.shown ??= COVERED
    // A copy of the old baseline, stored for `whole`, would hide the new one.
    ledger.add(
      undefined,
      slot.entries.filter(({ untouched }) => untouched),
    )
  }

  /** Drops entries that are gone, and slots that then hold nothing. Returns whether this one is left. */
  function prune(slot: Slot): unknown {
    slot.entries = slot.entries.filter((entry) => ledger.live.has(entry))
    slot.children?.forEach((child, key, children) => prune(child) || children.delete(key))
    return slot.entries.length || slot.children?.size || slot.base !== ABSENT || slot.screen !== ABSENT
  }

  return {
    root,
    admitted,
    edit,
    withdraw,
    moveBase,

    admit(entry, isLate) {
      if (isLate) late.add(entry)
      if (!admitted.has(entry)) slotAt(root, entry.path).entries.push(entry)
      admitted.add(entry)
    },

    rebase(changes) {
      const moved = new Set(changes.map(({ slot }) => slot))
      changes.forEach(moveBase)
      for (const slot of slotsIn(root)) {
        const value = intended(slot)
        const agreeing = slot.entries.filter((entry) => ledger.live.has(entry) && equal(valueOf(entry), value))
        if (equal(value, slot.base)) withdraw(agreeing)
        else if (moved.has(slot) && agreeing.some(ledger.isOwn)) edit(slot, value)
      }
    },

    plan(preferred, again) {
      const first = new Set(preferred ?? [])
      prune(root)

      function tierOf(entry: StoredEntry, slot: Slot): number {
        if (first.has(entry)) return 4
        if (entry.untouched) return 0
        if (!isView(slot.path)) return entry === slot.shown ? 3 : entry.tab === tab ? 2 : 1
        return again?.(slot) ? 1 : entry === slot.shown ? 3 : late.has(entry) ? -1 : 1
      }

      // Within each tier, the later edit wins.
      choose(root, (entry, slot) => tierOf(entry, slot) * 1e14 + entry.at)
      return pendingChanges(root, again)
    },
  }
}
