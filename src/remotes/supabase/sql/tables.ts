// The tables: made if they are missing, and added to if the app has them already.
import { KeepError } from '../../../core/errors.js'
import type { SupabaseSqlOptions } from '../types.js'
import { block, literal, nameIn, type Names } from './quoting.js'

const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i

export const RANDOM_TOKEN = `right(gen_random_uuid()::text, 12)`

/** The revision of a row that keepstate has never written, up to the token of its last write. */
export const NEW_LINE = `${RANDOM_TOKEN} || '.0.0'`

function ownerExpression(owner: SupabaseSqlOptions['ownerOfOldRows']): string {
  if (owner === undefined || owner === null) return 'null'
  if (typeof owner === 'string' && UUID.test(owner)) return literal(owner)
  if (typeof owner === 'object' && typeof owner.sql === 'string' && owner.sql.trim()) return `(${owner.sql}\n    )`
  throw new KeepError('usage', "ownerOfOldRows must be a user's UUID, { sql } or null")
}

const columnIn = (table: string, column: string): string =>
  `pg_attribute where attrelid = ${literal(table)}::regclass and attname = ${nameIn(column)}`

function requireColumn(table: string, column: string, option: string): string {
  const message = `keepstate: ${table} has no column ${column}. Give its name as ${option}.`
  return `
  if not exists (select from ${columnIn(table, column)}) then
    raise exception using message = ${literal(message)};
  end if;`
}

export const createTables = ({ states, versions, state, version, index }: Names): string => `
create table if not exists ${states} (
  ${state.id} uuid primary key default gen_random_uuid(),
  ${state.key} text not null,
  ${state.state} jsonb not null
);

create table if not exists ${versions} (
  ${version.id} uuid primary key default gen_random_uuid(),
  ${version.stateId} uuid not null references ${states} (${state.id}) on delete cascade,
  ${version.name} text,
  ${version.state} jsonb not null
);

do ${block(`
begin${[
  ...(['id', 'key', 'state'] as const).map((role) => requireColumn(states, state[role], `columns.${role}`)),
  ...(['id', 'stateId', 'name', 'state'] as const).map((role) =>
    requireColumn(versions, version[role], `versionColumns.${role}`),
  ),
].join('')}
  if exists (select from ${columnIn(states, state.id)} and atttypid = 'uuid'::regtype and not atthasdef) then
    alter table ${states} alter ${state.id} set default gen_random_uuid();
  end if;
  if not exists (select from ${columnIn(states, state.owner)}) then
    alter table ${states} add ${state.owner} uuid references auth.users (id) on delete cascade;
  end if;
end`)};

alter table ${states}
  add if not exists ${state.createdAt} timestamptz not null default now(),
  add if not exists ${state.updatedAt} timestamptz not null default now(),
  add if not exists keepstate text,
  add if not exists keepstate_revision text;

alter table ${states}
  alter ${state.owner} set default auth.uid(),
  alter ${state.createdAt} set default now();

alter table ${versions}
  add if not exists ${version.createdAt} timestamptz not null default now(),
  add if not exists keepstate jsonb;

create unique index if not exists ${index('by_owner_and_key')} on ${states} (${state.owner}, ${state.key});
create index if not exists ${index('versions_by_age')} on ${versions} (${version.stateId}, ${version.createdAt} desc);
`

export function adoptOldRows({ states, state }: Names, owner: SupabaseSqlOptions['ownerOfOldRows']): string {
  const unsaid = `keepstate: ${states} has rows with no owner. Say whose they are with the option ownerOfOldRows.`
  const ownerless =
    owner === undefined
      ? `raise exception using message = ${literal(unsaid)}`
      : `raise warning using message = ${literal(`keepstate: ${states} keeps rows that no user can reach.`)}`
  return `
-- Old rows get an owner and a revision. The table's triggers rest meanwhile, so that the rows keep their dates.
do ${block(`
#variable_conflict use_column
declare
  resting_triggers name[] := array(
    select tgname from pg_trigger where tgrelid = ${literal(states)}::regclass and not tgisinternal and tgenabled = 'O'
  );
  each_trigger name;
begin
  foreach each_trigger in array resting_triggers loop
    execute format('alter table %s disable trigger %I', ${literal(states)}, each_trigger);
  end loop;
  update ${states} set ${state.owner} = ${ownerExpression(owner)} where ${state.owner} is null;
  update ${states} set keepstate_revision = ${NEW_LINE} || '+0'
    where keepstate_revision is null and ${state.state}::jsonb <> 'null';
  foreach each_trigger in array resting_triggers loop
    execute format('alter table %s enable trigger %I', ${literal(states)}, each_trigger);
  end loop;

  if exists (select from ${states} where ${state.owner} is null) then
    ${ownerless};
  else
    alter table ${states} alter ${state.owner} set not null;
  end if;
end`)};

-- A key that was unique in the whole table is now unique for each owner.
do ${block(`
declare
  old_rule record;
begin
  for old_rule in
    select indexrelid::regclass as index_name, indisprimary, conname
    from pg_index left join pg_constraint on conindid = indexrelid and contype in ('p', 'u')
    where indrelid = ${literal(states)}::regclass and indisunique and indnkeyatts = 1
      and indkey[0] = (select attnum from ${columnIn(states, state.key)})
  loop
    if old_rule.indisprimary then
      raise exception using message = ${literal(`keepstate: ${state.key} must not be the primary key, as two users may have one key.`)};
    elsif old_rule.conname is null then
      execute format('drop index %s', old_rule.index_name);
    else
      execute format('alter table %s drop constraint %I', ${literal(states)}, old_rule.conname);
    end if;
  end loop;
end`)};
`
}
