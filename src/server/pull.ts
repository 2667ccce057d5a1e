import type { PullResult, Revision } from '../protocol/remote.js'
import {
  type Database,
  type Escaped,
  type Place,
  type Point,
  rows,
  sql,
  type Steps,
  unescape,
} from './database/database.js'
import { expireDocument } from './endings.js'
import {
  type DocumentRow,
  endingOf,
  fromRevision,
  type Integer,
  pointOf,
  selectDocument,
  toRevision,
} from './revisions.js'

interface PushRow {
  id: Escaped
  writer: Escaped
  removed: string | null
}

type Outline = Omit<PullResult, 'put'>

/** Entries are stored as JSON, and go out without being parsed. */
const toJson = (outline: Outline, entries: { body: string }[] = []): string =>
  `{"put":[${entries.map(({ body }) => body).join()}],${JSON.stringify(outline).slice(1)}`

const outlineOf = (now: Point | undefined): Outline => ({
  revision: now ? toRevision(now) : null,
  remove: [],
  pushes: [],
  age: now ? Math.max(0, Date.now() - now.time) : 0,
})

/** Whether a device at this point holds nothing that the database has lost by accident. */
function* isAccountedFor({ owner, key }: Place, since: Point | undefined, now: Point | undefined): Steps<boolean> {
  if (!since) return false
  if (since.life !== now?.life) {
    const ending = endingOf(owner, since.life)
    return (yield* rows(sql`select 1 from keepstate_endings where owner_hash = ${ending}`)).length > 0
  }
  if (since.counter > now.counter) return false
  const [nearest] = yield* rows<{ counter: Integer; pushed_at: Integer }>(sql`
    select counter, pushed_at from keepstate_pushes
    where owner = ${owner} and key = ${key} and counter <= ${since.counter} order by counter desc limit 1`)
  if (!nearest) return true
  const time = Number(nearest.pushed_at)
  return Number(nearest.counter) === since.counter ? time === since.time : time <= since.time
}

/** The condition on the size is that of the index. */
export const selectEntries = ({ owner, key }: Place, counter = 0): Steps<{ body: string }[]> =>
  rows(sql`
    select body from keepstate_entries
    where owner = ${owner} and key = ${key} and counter > ${counter} and size > 0 order by counter, ordinal`)

function* changesSince(place: Place, revision: Revision, since: Point | undefined): Steps<string> {
  const [row] = yield* rows<DocumentRow>(selectDocument(place))
  const now = row && pointOf(row)
  const isLost = revision !== null && !(yield* isAccountedFor(place, since, now))
  const whole = { ...outlineOf(now), isWhole: true, ...(isLost && { isLost }) }
  if (!now) return toJson(whole)

  const start = since?.life === now.life && !isLost ? since.counter : 0
  const log = yield* rows<PushRow>(sql`
    select id, writer, removed from keepstate_pushes
    where owner = ${place.owner} and key = ${place.key} and counter > ${start} order by counter`)
  const pushes = [...new Map(log.map(({ writer, id }) => [writer, unescape(id)])).values()]
  const isComplete = start > 0 && log.length === now.counter - start && log.every(({ removed }) => removed !== null)
  if (!isComplete) return toJson({ ...whole, pushes }, yield* selectEntries(place))

  const removed = log.flatMap((push) => (push.removed ? (push.removed.split('\n') as Escaped[]) : []))
  return toJson({ ...outlineOf(now), pushes, remove: removed.map(unescape) }, yield* selectEntries(place, start))
}

/** Resolves to the JSON of the changes. */
export async function pull(database: Database, place: Place, revision: Revision, ttl: number): Promise<string> {
  const since = fromRevision(revision, place.owner)
  const [row] = await database.query<DocumentRow>(selectDocument(place))
  const now = row && pointOf(row)
  if (now && Date.now() - now.time >= ttl) await expireDocument(database, place, Date.now() - ttl)
  else if (now && toRevision(now) === revision) return toJson(outlineOf(now))
  return database.read(changesSince(place, revision, since))
}
