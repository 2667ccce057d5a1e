// A migration is never changed once it is released. Add another to the end of the list.
import { KeepError } from '../../core/errors.js'
import { rows, sql, type Steps } from './database.js'

export interface Dialect {
  /** The type of text that sorts by its bytes. */
  name: string
  /** What follows the definition of a table with small rows. */
  compact: string
}

const MIGRATIONS: ((dialect: Dialect) => string[])[] = [
  ({ name, compact }) => [
    `create table keepstate_documents (
      owner ${name} not null, key ${name} not null,
      life text not null, counter bigint not null, pushed_at bigint not null, size bigint not null,
      primary key (owner, key)) ${compact}`,
    `create table keepstate_entries (
      owner ${name} not null, key ${name} not null, id ${name} not null,
      counter bigint not null, ordinal integer not null, size integer not null, body text not null,
      primary key (owner, key, id))`,
    // The condition is always true. It keeps a planner from using this index to look for an id.
    `create index keepstate_entries_in_order on keepstate_entries (owner, key, counter, ordinal) where size > 0`,
    // `removed` has one id a line, and is null if there were too many.
    `create table keepstate_pushes (
      owner ${name} not null, key ${name} not null, counter bigint not null,
      pushed_at bigint not null, id text not null, writer ${name} not null, removed text,
      primary key (owner, key, counter)) ${compact}`,
    `create table keepstate_versions (
      owner ${name} not null, key ${name} not null, id ${name} not null,
      created_at bigint not null, kind text not null, name text, metadata text, snapshot text not null,
      primary key (owner, key, id))`,
    `create table keepstate_endings (owner_hash ${name} primary key) ${compact}`,
  ],
]

/** The caller holds a lock that keeps out other instances. */
export function* migrate(dialect: Dialect): Steps<void> {
  yield sql`create table if not exists keepstate_migrations (number integer primary key)`
  const done = (yield* rows(sql`select number from keepstate_migrations`)).length
  if (done > MIGRATIONS.length) throw new KeepError('version', 'this database is of a newer release of keepstate')
  for (let number = done + 1; number <= MIGRATIONS.length; number++) {
    for (const text of MIGRATIONS[number - 1]!(dialect)) yield sql([text])
    yield sql`insert into keepstate_migrations (number) values (${number})`
  }
}
