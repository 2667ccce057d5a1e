export { supabaseRemote } from './remote.js'
export { supabaseSql } from './sql/migration.js'
export type { SupabaseRemoteOptions, SupabaseSqlOptions } from './types.js'
