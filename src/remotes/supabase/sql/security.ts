// Row security. Permissive policies add up, so a restrictive one keeps any older policy from opening a row to others.
import { block, literal, type Names } from './quoting.js'

const protect = (table: string, isOwn: string): string => `
alter table ${table} enable row level security;
revoke all on ${table} from public, anon, authenticated;
grant select, insert, update, delete on ${table} to authenticated;

drop policy if exists "keepstate: owners may" on ${table};
create policy "keepstate: owners may" on ${table} to authenticated
  using (${isOwn});

drop policy if exists "keepstate: only owners may" on ${table};
create policy "keepstate: only owners may" on ${table} as restrictive
  using (${isOwn});
`

export function secureTables({ schema, states, versions, state, version }: Names): string {
  const hasOwnState = `exists (
    select from ${states}
    where ${states}.${state.id} = ${versions}.${version.stateId} and ${states}.${state.owner} = (select auth.uid())
  )`
  return `
grant usage on schema ${schema} to authenticated;
${protect(states, `${state.owner} = (select auth.uid())`)}${protect(versions, hasOwnState)}
-- A view reads with the rights of whoever made it, unless it says otherwise, and so would show every row.
do ${block(`
declare
  leaks text;
begin
  with recursive reader (relation) as (
    values (${literal(states)}::regclass::oid), (${literal(versions)}::regclass::oid)
    union
    select ev_class from reader
      join pg_depend on refobjid = relation and refclassid = 'pg_class'::regclass and classid = 'pg_rewrite'::regclass
      join pg_rewrite on pg_rewrite.oid = objid
  )
  select string_agg(distinct relation::regclass::text, ', ') into leaks
  from reader join pg_class on pg_class.oid = relation, unnest(array['anon', 'authenticated']) as api_role
  where relkind in ('v', 'm') and has_any_column_privilege(api_role, relation, 'select') and not exists (
    select from pg_options_to_table(reloptions)
    where case when option_name = 'security_invoker' then option_value::boolean end
  );
  if leaks is not null then
    raise exception 'keepstate: these views may show the rows of every user: %. Set security_invoker on them, or revoke them from anon and authenticated.', leaks;
  end if;
end`)};
`
}
