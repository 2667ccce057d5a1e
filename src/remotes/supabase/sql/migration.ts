import type { SupabaseSqlOptions } from '../types.js'
import { namesOf } from './quoting.js'
import { secureTables } from './security.js'
import { stateFunctions } from './state-functions.js'
import { adoptOldRows, createTables } from './tables.js'
import { versionFunctions } from './version-functions.js'

/**
 * The SQL that sets a project up for `supabaseRemote`: two tables with their indexes, row security and functions.
 * It adds to tables that exist already, and is safe to run again.
 *
 * @example
 * writeFileSync('supabase/migrations/20260101000000_keepstate.sql', supabaseSql())
 */
export function supabaseSql(options: SupabaseSqlOptions = {}): string {
  const names = namesOf(options)
  return `-- Tables, row security and functions for keepstate/supabase. It applies whole or not at all, and may be run again.
begin;
${createTables(names)}${adoptOldRows(names, options.ownerOfOldRows)}${secureTables(names)}
-- For the functions that are no part of the API.
create schema if not exists keepstate;
grant usage on schema keepstate to authenticated, service_role;
${stateFunctions(names)}${versionFunctions(names)}
notify pgrst, 'reload schema';
commit;
`
}
