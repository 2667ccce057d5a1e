import { Buffer } from 'node:buffer'
import type { Limits } from '../protocol/limits.js'
import { overLimit } from '../protocol/refusals.js'
import type { Push, PushResult } from '../protocol/remote.js'
import {
  type Change,
  type Database,
  escape,
  type Escaped,
  type Place,
  type Point,
  rows,
  sql,
  type Steps,
} from './database/database.js'
import { endDocument } from './endings.js'
import {
  after,
  birth,
  type DocumentRow,
  fromRevision,
  type Integer,
  pointOf,
  selectDocument,
  toRevision,
} from './revisions.js'

/** A document remembers this many pushes, and beyond them the last one of this many writers. */
const PUSHES = 500
const WRITERS = 100
/** It forgets older ones once in this many pushes. */
const PRUNE_EVERY = 100
/** It keeps this many characters of the ids that one push removes. A pull across more gets the whole document. */
const REMOVALS = 8000

const STALE: PushResult = { isStale: true }

function toChange(place: Place, sent: Push, from: Point, room: number): Change {
  const to = after(from)
  const put = sent.put.map((entry): Change['put'][0] => {
    const body = JSON.stringify(entry)
    return [escape(entry.id), Buffer.byteLength(body), body]
  })
  const staying = new Set(sent.put.map(({ id }) => id))
  const remove = [...new Set(sent.remove)].filter((id) => !staying.has(id)).map(escape)
  const names = { id: escape(sent.id), writer: escape(sent.writer), revision: toRevision(to) }
  return { ...place, ...names, from, to, put, remove, isListed: remove.join().length <= REMOVALS, room }
}

/** A push that does not fit the document either was committed before, or is stale. */
function* recall({ owner, key, id, writer, from, to }: Change, now: Point): Steps<PushResult> {
  if (from.counter && from.life !== now.life) return STALE
  const [done] = yield* rows<{ pushed_at: Integer }>(sql`
    select pushed_at from keepstate_pushes
    where owner = ${owner} and key = ${key} and counter = ${to.counter} and id = ${id} and writer = ${writer}`)
  return done ? { revision: toRevision({ life: now.life, counter: to.counter, time: Number(done.pushed_at) }) } : STALE
}

function* explainMiss(change: Change): Steps<PushResult> {
  const [row] = yield* rows<DocumentRow>(selectDocument(change))
  if (!row) return STALE
  if (toRevision(pointOf(row)) === toRevision(change.from)) throw overLimit('document', change.room)
  return yield* recall(change, pointOf(row))
}

/** Cleared documents make way, or else someone who has sent enough forms could never begin another. */
function* makeRoom(owner: Escaped, max: number): Steps<void> {
  const [held] = yield* rows<{ count: Integer }>(
    sql`select count(*) as count from keepstate_documents where owner = ${owner}`,
  )
  let excess = Number(held!.count) + 1 - max
  if (excess <= 0) return
  const cleared = yield* rows<{ key: Escaped; pushed_at: Integer }>(sql`
    select key, pushed_at from keepstate_documents where owner = ${owner} and size = 0 order by pushed_at limit ${excess}`)
  for (const { key, pushed_at } of cleared) if (yield* endDocument({ owner, key }, Number(pushed_at), 0)) excess--
  if (excess > 0) throw overLimit('documents', max)
}

function* create(database: Database, change: Change, limits: Limits): Steps<PushResult> {
  const { owner, key, from } = change
  const [row] = yield* rows<DocumentRow>(selectDocument(change))
  if (row) return yield* recall(change, pointOf(row))
  if (limits.documents < Infinity) yield* makeRoom(owner, limits.documents)
  yield sql`
    insert into keepstate_documents (owner, key, life, counter, pushed_at, size)
    values (${owner}, ${key}, ${from.life}, ${from.counter}, ${from.time}, 0)`
  if (!(yield* database.apply(change))) throw overLimit('document', change.room)
  return { revision: change.revision }
}

const prune = ({ owner, key }: Place): Steps<unknown> =>
  rows(sql`
    delete from keepstate_pushes where owner = ${owner} and key = ${key}
    and counter <= (select counter from keepstate_documents where owner = ${owner} and key = ${key}) - ${PUSHES}
    and counter not in (
      select max(counter) from keepstate_pushes where owner = ${owner} and key = ${key}
      group by writer order by 1 desc limit ${WRITERS})`)

export async function push(database: Database, place: Place, sent: Push, limits: Limits): Promise<PushResult> {
  const from = sent.base === null ? birth(place.owner) : fromRevision(sent.base, place.owner)
  if (!from) return STALE
  const change = toChange(place, sent, from, limits.document)
  if (sent.base === null) return database.write(place.owner, create(database, change, limits))
  if (!(await database.commit(change))) return database.read(explainMiss(change))
  if (change.to.counter > PUSHES && change.to.counter % PRUNE_EVERY === 0)
    await database.write(place.owner, prune(place))
  return { revision: change.revision }
}
