// Where merging entry by entry is not enough, because entries belong together.
import { isBranch } from '../../core/slots.js'
import type { StoredEntry } from '../../core/store.js'
import type { Path } from '../../core/types.js'
import type { PullResult } from '../../protocol/remote.js'
import { type Confirmed, merge, type Merged, placeOf } from './model.js'

export interface Rescued extends Merged {
  /** Entries that the remote has lost, and that are to be sent again under new ids. */
  renewed: StoredEntry[]
}

/** The places on the way to a path, and its own. */
const placesTo = (path: Path): number[] => [...path, ''].map((_key, depth) => placeOf(path.slice(0, depth)))

const isWithin = (path: Path, places: Set<number>): boolean =>
  places.size > 0 && placesTo(path).some((place) => places.has(place))

/** An object that was removed elsewhere stays whole if there is an unsent edit inside it. */
function underEdits(
  drafts: StoredEntry[],
  removed: Set<string>,
  unsent: StoredEntry[],
  { put }: PullResult,
): StoredEntry[] {
  const gone = drafts.filter(({ id }) => removed.has(id))
  const taken = new Set([...put, ...unsent].map(({ path }) => placeOf(path)))
  const free = gone.filter(({ path }) => !taken.has(placeOf(path)))
  const edited = new Set(free.length ? unsent.flatMap(({ path }) => placesTo(path)) : [])
  const objects = new Set(
    free.flatMap(({ path, value }) => (isBranch(value) && edited.has(placeOf(path)) ? placeOf(path) : [])),
  )
  return free.filter(({ path }) => isWithin(path, objects))
}

/**
 * Merges, and sees to the cases below. Returns nothing if that needs entries which only a whole pull has.
 *
 * - A migrated copy is no edit, so it goes if what it was made from has gone. Its other sources are taken again.
 * - An edit inside an object beats the object's removal, on whichever side each was made.
 */
export function mergeTogether(
  confirmed: Confirmed,
  drafts: StoredEntry[],
  localIds: Set<string>,
  changes: PullResult,
): Rescued | undefined {
  const merged = merge(confirmed, localIds, changes)
  const before = new Map(confirmed.entries)
  const after = new Map(merged.confirmed.entries)
  const removed = new Set(merged.remove)
  const unsent = drafts.filter(({ id }) => !after.has(id) && !removed.has(id))

  const isGone = (id: string): boolean => !changes.isLost && !after.has(id)
  const isStale = ({ migratedFrom }: StoredEntry): unknown =>
    migratedFrom?.every((id) => before.has(id)) && migratedFrom.some(isGone)
  const stale = unsent.filter(isStale)
  const sources = new Set(stale.flatMap(({ migratedFrom }) => migratedFrom!).filter((id) => after.has(id)))

  const occupied = new Set(drafts.map(({ path }) => placeOf(path)))
  const vacated = new Set(
    [...after].flatMap(([id, place]) => (before.has(id) && !localIds.has(id) && !occupied.has(place!) ? place : [])),
  )
  const above = vacated.size ? merged.put.flatMap(({ path }) => placesTo(path).slice(0, -1)) : []
  const objects = new Set(above.filter((place) => vacated.has(place)))

  if ((sources.size || objects.size) && !changes.isWhole) return undefined
  const wanted = changes.put.filter(
    ({ id, path }) =>
      before.has(id) &&
      before.get(id) !== null &&
      !localIds.has(id) &&
      (sources.has(id) || (!occupied.has(placeOf(path)) && isWithin(path, objects))),
  )
  return {
    ...merged,
    put: [...wanted, ...merged.put],
    remove: [...merged.remove, ...stale.map(({ id }) => id)],
    renewed: underEdits(
      drafts,
      removed,
      unsent.filter((entry) => !isStale(entry) && !entry.untouched),
      changes,
    ),
  }
}
