import { type Change, noticeOf, rows, sql, type Statement, type Steps } from './database.js'

/**
 * One statement, as a round trip costs more than the work. It may count the entries before it has locked the
 * document, since whatever changes them also moves the document on, and then the update finds no row.
 *
 * Entries are reached one by one. Given a list of ids, the planner would take the document for a small one and read it all.
 */
export function pushStatement(change: Change): Statement {
  const { owner, key, from, to, put, remove } = change
  const ids = put.map(([id]) => id)
  const bodies = put.map(([, , body]) => body)
  const room = Math.min(change.room, Number.MAX_SAFE_INTEGER)
  return sql`
    with found as materialized (
      select entry.*, wanted.number <= ${remove.length} as is_gone
      from unnest(${[...remove, ...ids]}::text[]) with ordinality as wanted (id, number), lateral (
        select owner, key, id, size from keepstate_entries
        where owner = ${owner} and key = ${key} and id = wanted.id limit 1) as entry
    ), fresh as (
      select * from unnest(${ids}::text[], ${bodies}::text[]) with ordinality as put (id, body, ordinal)
      where id not in (select id from found)
    ), moved as (
      update keepstate_documents set counter = ${to.counter}, pushed_at = ${to.time}, size = size + growth
      from (select (select coalesce(sum(octet_length(body)), 0) from fresh)
        - (select coalesce(sum(size), 0) from found where is_gone) as growth) as change
      where owner = ${owner} and key = ${key}
      and life = ${from.life} and counter = ${from.counter} and pushed_at = ${from.time}
      and (growth <= 0 or size + growth <= ${room})
      returning owner, key, counter, pushed_at
    ), gone as (
      delete from keepstate_entries as entry using found
      where (entry.owner, entry.key, entry.id) = (found.owner, found.key, found.id)
      and is_gone and exists (select from moved)
    ), added as (
      insert into keepstate_entries (owner, key, id, counter, ordinal, size, body)
      select owner, key, id, counter, ordinal, octet_length(body), body from moved, fresh
    )
    insert into keepstate_pushes (owner, key, counter, pushed_at, id, writer, removed)
    select owner, key, counter, pushed_at, ${change.id}, ${change.writer},
      case when ${change.isListed} then (select coalesce(string_agg(id, chr(10)), '') from found where is_gone) end
    from moved
    returning counter`
}

export function* applyInPostgres(change: Change): Steps<boolean> {
  const applied = yield* rows(pushStatement(change))
  if (applied.length) yield noticeOf(change)
  return applied.length > 0
}
