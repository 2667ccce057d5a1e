// The baseline with entries laid over it, and which of those entries the person has in front of them.
// Only those may be replaced by an edit; that is what keeps every edit that its writer had not seen.
import type { Ledger, NewEntry } from './ledger.js'
import { agree, merge } from './merge.js'
import type { StoredEntry } from './store.js'
import { clone, graft, holds, isBranch, nodeAt, nodeOf, opensBranch, pathKey, startsWith, type Tree } from './tree.js'
import type { Entry, Path } from './types.js'
import { ABSENT, fingerprint } from './values.js'

export interface Overlay {
  baseline: Tree
  /** What the source is meant to show. */
  merged: Tree
  /** Entries that may be shown: our own, and loaded ones once they are checked and asked for. */
  admitted: WeakSet<StoredEntry>
  active(): StoredEntry[]
  shownAt(path: Path): StoredEntry[]
  /** What the source would show now, with `preferred` entries winning over those on screen. */
  compose(preferred?: StoredEntry[], entries?: StoredEntry[]): Tree
  /** Takes note that the source shows `merged`. */
  markShown(): void
  /** Queues an edit in place of `rivals`, by default the entries on screen at and below its path. */
  edit(entry: Entry & Partial<NewEntry>, rivals?: StoredEntry[]): StoredEntry
  /** Queues a changed copy of an entry in its place. */
  amend(entry: StoredEntry, fields: Partial<NewEntry>): StoredEntry
  /** Takes a value as the baseline of its path, and as what is shown there. */
  adopt(path: Path, node: Tree): void
  /** Queues the removal of entries, and leaves the screen as it is. */
  release(entries: StoredEntry[]): void
  /** Moves the baseline: entries that it contains are released, and our later edits now build on it. */
  rebase(baseline: Tree): void
}

export function createOverlay(ledger: Ledger, stamp: Pick<NewEntry, 'version' | 'ttl' | 'tab'>): Overlay {
  const shown = new Map<string, StoredEntry[]>()
  const admitted = new WeakSet<StoredEntry>()
  const shownAt = (path: Path): StoredEntry[] => shown.get(pathKey(path)) ?? []
  const active = (): StoredEntry[] => ledger.current().filter((entry) => admitted.has(entry) && !entry.dropped)

  // The first baseline stays valid beside today's: a page that comes back showing the draft itself, as
  // after a rejected submit, must not put the draft in conflict with the blank page it began on.
  const baseOf = (path: Path, previous?: StoredEntry): number[] => [
    ...(previous?.base.slice(0, 1) ?? []),
    fingerprint(nodeAt(overlay.baseline, path)),
  ]

  function edit(change: Entry & Partial<NewEntry>, rivals: StoredEntry[] = []): StoredEntry {
    const { path } = change
    path.forEach((_, depth) => {
      const above = path.slice(0, depth)
      if (!shownAt(above).every(opensBranch)) edit({ path: above, value: {} })
    })
    const base = baseOf(path, shownAt(path)[0])
    const replaced = [...shownAt(path), ...rivals]
    if (isBranch(nodeAt(overlay.merged, path))) {
      for (const [key, entries] of shown) {
        if (startsWith(entries[0]!.path, path) && shown.delete(key)) replaced.push(...entries)
      }
    }
    overlay.merged = graft(overlay.merged, path, nodeOf(change))
    // A key that came and went needs no record, unless it is all that says its parent exists.
    const parent = path.slice(0, -1)
    const isMoot =
      change.removed &&
      nodeAt(overlay.baseline, path) === ABSENT &&
      (isBranch(nodeAt(overlay.baseline, parent)) || (nodeAt(overlay.merged, parent) as Map<string, Tree>).size)
    const entry = ledger.add(isMoot ? undefined : { ...stamp, at: Date.now(), base, ...change }, replaced)
    admitted.add(entry)
    if (isMoot) shown.delete(pathKey(path))
    else shown.set(pathKey(path), [entry])
    return entry
  }

  function amend(entry: StoredEntry, fields: Partial<NewEntry>): StoredEntry {
    const amended = ledger.add({ ...entry, ...fields }, [entry])
    if (admitted.has(entry) && !entry.dropped) admitted.add(amended)
    return amended
  }

  function markShown(): void {
    shown.clear()
    for (const entry of active()) if (holds(overlay.merged, entry)) shown.set(pathKey(entry.path), [...shownAt(entry.path), entry])
  }

  const overlay: Overlay = {
    baseline: ABSENT,
    merged: ABSENT,
    admitted,
    active,
    shownAt,
    markShown,
    edit,
    amend,

    compose(preferred, entries = active()) {
      const first = new Set(preferred)
      const rank = (entry: StoredEntry): number => (first.has(entry) ? 3 : shownAt(entry.path).includes(entry) ? 2 : +(entry.tab === stamp.tab))
      return merge(overlay.baseline, entries, rank)
    },

    adopt(path, node) {
      overlay.baseline = graft(overlay.baseline, path, clone(node))
      overlay.merged = graft(overlay.merged, path, clone(node))
    },

    release(entries) {
      ledger.add(undefined, entries)
      for (const entry of entries) {
        const { path } = entry
        if (!shownAt(path).includes(entry)) continue
        shown.delete(pathKey(path))
        overlay.merged = graft(overlay.merged, path, clone(nodeAt(overlay.baseline, path)))
      }
    },

    rebase(baseline) {
      overlay.baseline = baseline
      for (const entry of active()) {
        if (!holds(overlay.merged, entry)) continue
        if (agree(baseline, overlay.merged, entry)) ledger.add(undefined, [entry])
        else if (ledger.isOwn(entry)) amend(entry, { base: baseOf(entry.path, entry) })
      }
      markShown()
    },
  }
  return overlay
}
