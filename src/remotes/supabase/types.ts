import type { Awaitable } from '../../core/types.js'
import type { RemoteVersion } from '../../protocol/remote.js'

export interface Reply {
  data: unknown
  error: { message?: string; code?: string } | null
  status: number
}

export interface Call extends PromiseLike<Reply> {
  abortSignal(signal: AbortSignal): PromiseLike<Reply>
}

/** The part of a supabase-js client that is used. One with generated types fits, though they lack our functions. */
export interface Client {
  rpc(name: never, parameters: never): unknown
}

/** Values by column name, or a function that gives them for each write. */
export type ExtraColumns<Row> = Record<string, unknown> | ((row: Row) => Awaitable<Record<string, unknown>>)

interface Written<State> {
  key: string
  /** The plain JSON that goes into the state column. `null` if there is no state. */
  state: State | null
}

/** The options of `supabaseRemote`. `State` is the state as plain JSON, of which only the saved part is there. */
export interface SupabaseRemoteOptions<State = unknown> {
  /** The table of states, as `supabaseSql` was given it. Default: `'keepstate_states'`. */
  table?: string
  /** More columns to write with each state. */
  extraColumns?: ExtraColumns<Written<State>>
  /** More columns to write with each new version. */
  extraVersionColumns?: ExtraColumns<Written<State> & Pick<RemoteVersion, 'id' | 'name' | 'kind'>>
  /** Looks for changes this often while the page is visible, in milliseconds. */
  interval?: number
}

/** The options of `supabaseSql`. Names are taken exactly as they are written. */
export interface SupabaseSqlOptions {
  /** Default: `'public'`. */
  schema?: string
  /** The table of states. Default: `'keepstate_states'`. */
  table?: string
  /** Defaults: `id`, `user_id`, `key`, `state`, `created_at`, `updated_at`. */
  columns?: Partial<Record<'id' | 'owner' | 'key' | 'state' | 'createdAt' | 'updatedAt', string>>
  /** Default: `'keepstate_versions'`, or for another `table` its name and `_versions`. */
  versionTable?: string
  /** Defaults: `id`, `state_id`, `name`, `state`, `created_at`. */
  versionColumns?: Partial<Record<'id' | 'stateId' | 'name' | 'state' | 'createdAt', string>>
  /**
   * Who gets the rows that have no owner: a user's id, an SQL expression that gives one for each row, or `null` for
   * nobody. Without it, the migration stops if there are such rows.
   */
  ownerOfOldRows?: string | { sql: string } | null
}
