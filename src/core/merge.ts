// Pure rules for showing many writers' entries as one state.
import type { StoredEntry } from './store.js'
import { clone, diff, holds, lay, nodeAt, opensBranch, type Tree } from './tree.js'
import { ABSENT, fingerprint } from './values.js'

/** Lays entries over a baseline. Where they overlap the higher rank wins, then the later edit. */
export function merge(baseline: Tree, entries: StoredEntry[], rank: (entry: StoredEntry) => number): Tree {
  // Entries that open a branch go first, outermost first, so that they do not empty it again.
  const ranked = entries.map((entry) => ({
    entry,
    order: opensBranch(entry) ? -1 - 1 / (entry.path.length + 1) : entry.untouched ? -1 : rank(entry),
  }))
  ranked.sort((left, right) => left.order - right.order || left.entry.at - right.entry.at)
  return lay(clone(baseline), ranked.map(({ entry }) => entry))
}

export const agree = (left: Tree, right: Tree, { path }: StoredEntry): boolean => !diff(nodeAt(left, path), nodeAt(right, path)).length

/** Why an entry is in conflict, if it is: it lost to another edit, or it was made over another baseline. */
export function conflictOf(entry: StoredEntry, baseline: Tree, merged: Tree, hasParts?: boolean): 'edit' | 'baseline' | undefined {
  if (entry.untouched) return undefined
  if (!holds(merged, entry)) return 'edit'
  const isAbsentPart = hasParts && nodeAt(baseline, entry.path.slice(0, 1)) === ABSENT
  const hasMoved = entry.base.length && !entry.base.includes(fingerprint(nodeAt(baseline, entry.path)))
  return hasMoved && !isAbsentPart && !agree(baseline, merged, entry) ? 'baseline' : undefined
}
