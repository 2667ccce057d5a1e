import { overLimit } from '../../protocol/refusals.js'
import { type Change, noticeOf, rows, sql, type Steps } from './database.js'

const total = (sized: { size: number }[]): number => sized.reduce((sum, { size }) => sum + size, 0)

export function* applyInSqlite(change: Change): Steps<boolean> {
  const { owner, key, from, to, put, remove, room } = change
  const [document] = yield* rows<{ size: number }>(sql`
    select size from keepstate_documents where owner = ${owner} and key = ${key}
    and life = ${from.life} and counter = ${from.counter} and pushed_at = ${from.time}`)
  if (!document) return false

  const gone = yield* rows<{ id: string; size: number }>(sql`
    delete from keepstate_entries where owner = ${owner} and key = ${key}
    and id in (select value from json_each(${JSON.stringify(remove)})) returning id, size`)
  const added = yield* rows<{ size: number }>(sql`
    insert into keepstate_entries (owner, key, id, counter, ordinal, size, body)
    select ${owner}, ${key}, value ->> 0, ${to.counter}, key, value ->> 1, value ->> 2
    from json_each(${JSON.stringify(put)}) where true
    on conflict do nothing returning size`)
  const size = document.size + total(added) - total(gone)
  if (size > Math.max(room, document.size)) throw overLimit('document', room)

  const removed = change.isListed ? gone.map(({ id }) => id).join('\n') : null
  yield sql`
    update keepstate_documents set counter = ${to.counter}, pushed_at = ${to.time}, size = ${size}
    where owner = ${owner} and key = ${key}`
  yield sql`
    insert into keepstate_pushes (owner, key, counter, pushed_at, id, writer, removed)
    values (${owner}, ${key}, ${to.counter}, ${to.time}, ${change.id}, ${change.writer}, ${removed})`
  yield noticeOf(change)
  return true
}
