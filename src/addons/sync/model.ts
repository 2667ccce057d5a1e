// Syncing as pure transitions. What the remote is known to hold at one revision is `Confirmed`. The unconfirmed
// edits are not listed anywhere: they are how the device's document differs from that.
import { pathKey } from '../../core/paths.js'
import { valueOf } from '../../core/slots.js'
import type { StoredEntry } from '../../core/store.js'
import type { Path } from '../../core/types.js'
import { equal, fingerprint } from '../../core/values.js'
import type { PullResult, RemoteEntry, Revision } from '../../protocol/remote.js'

/** An entry's id, and a fingerprint of its path, or `null` once it is to be removed whatever else is there. */
export type Mark = [id: string, place: number | null]

export interface Confirmed {
  revision: Revision
  entries: Mark[]
  /** Pushes that may or may not have arrived. */
  attempts: { id: string; base: Revision; put: Mark[] }[]
  /** Each place that is in conflict, with the entries that were unsent when it began. */
  held: [place: number, ids: string[]][]
}

export const NOTHING: Confirmed = { revision: null, entries: [], attempts: [], held: [] }

/** Each has the same base, so only one can arrive, and one that is this many tries old will not. */
const MAX_ATTEMPTS = 20

export const placeOf = (path: Path): number => fingerprint(pathKey(path))

export const markOf = ({ id, path }: { id: string; path: Path }): Mark => [id, placeOf(path)]

function withEntries(confirmed: Confirmed, marks: Mark[]): Confirmed {
  const known = new Map(confirmed.entries)
  for (const [id, place] of marks) if (known.get(id) !== null) known.set(id, place)
  return { ...confirmed, entries: [...known] }
}

/** Joins the records of tabs that synced at once. The next pull is a whole one, which sorts them out. */
export const union = (all: Confirmed[]): Confirmed =>
  all.length < 2
    ? (all[0] ?? NOTHING)
    : withEntries(
        { ...NOTHING, attempts: all.flatMap(({ attempts }) => attempts), held: all.flatMap(({ held }) => held) },
        all.flatMap(({ entries }) => entries),
      )

/** Has these entries removed from the remote, wherever they are now, and never taken from it again. */
export const disown = (confirmed: Confirmed, entries: { id: string }[]): Confirmed =>
  withEntries(
    confirmed,
    entries.map(({ id }) => [id, null]),
  )

export interface Merged {
  confirmed: Confirmed
  /** What to add to the device's document, and the ids to remove from it. */
  put: RemoteEntry[]
  remove: string[]
}

/** Takes in a pull. Entries only come and go by id, so an edit that was never seen stays beside its rival. */
export function merge(confirmed: Confirmed, localIds: Set<string>, changes: PullResult): Merged {
  const arrived = new Set(changes.put.map(({ id }) => id))
  const landed = confirmed.attempts.flatMap(({ id, put }) =>
    put.filter(([each]) => changes.pushes.includes(id) || arrived.has(each)),
  )
  const known = new Map(withEntries(confirmed, landed).entries)

  const put = changes.put.filter(({ id }) => !known.has(id) && !localIds.has(id))
  // What was both added and removed since need not be listed, but we know of our own.
  const expected = changes.isWhole ? [...known.keys()] : [...changes.remove, ...landed.map(([id]) => id)]
  const gone = expected.filter((id) => !arrived.has(id))
  for (const id of gone) known.delete(id)

  const { revision } = changes
  const attempts = confirmed.attempts.filter(({ id, base }) => base === revision && !changes.pushes.includes(id))
  return {
    confirmed: withEntries({ ...confirmed, revision, entries: [...known], attempts }, changes.put.map(markOf)),
    put,
    remove: changes.isLost ? [] : gone.filter((id) => localIds.has(id)),
  }
}

export interface Rules {
  isView(path: Path): unknown
  /** The places whose baseline has changed under the draft. */
  moved: Set<number>
  /** How many bytes an entry takes to send, `Infinity` if it cannot be, or nothing if it belongs on the device. */
  sizeOf(entry: StoredEntry): number | undefined
  limits: { entry: number; push: number }
}

export interface Plan {
  confirmed: Confirmed
  /** The next push. */
  put: StoredEntry[]
  remove: string[]
  /** Ids to remove from the device's document, as they have lost for good. */
  beaten: string[]
  /** What is left over: for another push, until its conflict ends, or for being too large. */
  later: StoredEntry[]
  inConflict: StoredEntry[]
  tooLarge: StoredEntry[]
}

/** Of a view the last to be pushed wins, and of values that are no edits the first. */
function beatenAmong(rivals: StoredEntry[], isSent: (entry: StoredEntry) => boolean, rules: Rules): StoredEntry[] {
  if (rivals.length < 2) return []
  const last = rules.isView(rivals[0]!.path) && rivals.findLast((entry) => !isSent(entry) && !entry.untouched)
  if (last) return rivals.filter((entry) => entry !== last)
  return rivals.some(isSent) ? rivals.filter((entry) => entry.untouched && !isSent(entry)) : []
}

/** Works out what to send. `drafts` are oldest first, and `localIds` has unreadable entries too. */
export function plan(confirmed: Confirmed, drafts: StoredEntry[], localIds: Set<string>, rules: Rules): Plan {
  const known = new Map(confirmed.entries)
  const wasHeld = new Map(confirmed.held)
  const isSent = ({ id }: StoredEntry): boolean => known.has(id)
  const byPath = new Map<string, StoredEntry[]>()
  for (const entry of drafts)
    if (!byPath.get(pathKey(entry.path))?.push(entry)) byPath.set(pathKey(entry.path), [entry])

  const held: Confirmed['held'] = []
  const result: Plan = {
    confirmed: { ...confirmed, held },
    put: [],
    remove: [],
    beaten: [],
    later: [],
    inConflict: [],
    tooLarge: [],
  }
  let room = rules.limits.push
  for (const all of byPath.values()) {
    if (all.length === 1 && isSent(all[0]!)) continue
    const beaten = beatenAmong(all, isSent, rules)
    const edits = all.filter((entry) => !beaten.includes(entry) && !entry.untouched)
    const unsent = all.filter((entry) => !beaten.includes(entry) && !isSent(entry))
    const place = placeOf(all[0]!.path)
    const isConflict = rules.moved.has(place) || edits.some((entry) => !equal(valueOf(entry), valueOf(edits[0]!)))
    // What is typed with the conflict in sight is sent.
    const waiting = isConflict ? (wasHeld.get(place) ?? unsent.map(({ id }) => id)) : []
    if (isConflict) held.push([place, waiting])
    result.beaten.push(...beaten.map(({ id }) => id))

    for (const entry of unsent) {
      const size = rules.sizeOf(entry)
      if (size === undefined) continue
      if (waiting.includes(entry.id)) result.inConflict.push(entry)
      else if (size === Infinity || size > rules.limits.entry) result.tooLarge.push(entry)
      else if (result.put.length && size > room) result.later.push(entry)
      else {
        result.put.push(entry)
        room -= size
      }
    }
  }

  // A value stays on the remote until what replaces it can go too.
  const staying = new Set([result.later, result.inConflict, result.tooLarge].flat().map(({ path }) => placeOf(path)))
  const beaten = new Set(result.beaten)
  for (const [id, place] of known)
    if ((!localIds.has(id) || beaten.has(id)) && !staying.has(place!)) result.remove.push(id)
  return result
}

/** Notes a push before it leaves, so that a lost reply or a restart cannot make its entries look new again. */
export const attempt = (confirmed: Confirmed, id: string, put: StoredEntry[]): Confirmed => ({
  ...confirmed,
  attempts: [...confirmed.attempts, { id, base: confirmed.revision, put: put.map(markOf) }].slice(-MAX_ATTEMPTS),
})

/** Takes in the reply to a push, unless a pull has told of it first or the record is another by now. */
export function confirm(confirmed: Confirmed, id: string, removed: string[], revision: string): Confirmed {
  const done = confirmed.attempts.find((each) => each.id === id)
  if (!done || done.base !== confirmed.revision) return confirmed
  const gone = new Set(removed)
  return withEntries(
    { ...confirmed, revision, attempts: [], entries: confirmed.entries.filter(([each]) => !gone.has(each)) },
    done.put,
  )
}
