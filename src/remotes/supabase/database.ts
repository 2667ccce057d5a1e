// Calls to the functions that the migration creates, and what their failures mean.
import { KeepError, type KeepErrorCode, toKeepError } from '../../core/errors.js'
import { mayPass } from '../../core/request.js'
import { isPlain } from '../../core/values.js'
import { type Action, nameFor } from './names.js'
import { plainKey } from './plain.js'
import type { Call, Client, ExtraColumns, Reply } from './types.js'

export type Database = <Answer>(
  action: Action,
  parameters: { key: string } & Record<string, unknown>,
  signal?: AbortSignal,
) => Promise<Answer>

/** No such function for PostgREST, or no such function or table for PostgreSQL. */
const MISSING = ['PGRST202', '42883', '42P01']

function codeOf({ status, error }: Reply): KeepErrorCode {
  // Class 54 is PostgreSQL's own limits, which no retry gets past.
  if (status === 413 || error?.code?.startsWith('54')) return 'too-large'
  if (status === 401) return 'unauthorized'
  if (!status || mayPass(status)) return 'unreachable'
  return status < 400 ? 'damaged' : 'refused'
}

function toFailure({ status, error }: Reply, action: Action, table: string): KeepError {
  // A gateway's error has any shape.
  const [code, message] = [String(error?.code ?? ''), String(error?.message ?? 'no result').slice(0, 300)]
  const cause = { ...error, status }
  if (MISSING.includes(code)) {
    const advice = `Run the SQL that supabaseSql() from keepstate/supabase returns for the table "${table}".`
    return new KeepError('usage', `Supabase is not set up. ${advice} (${message})`, { cause })
  }
  const outcome = /^(read|list)/.test(action) ? 'not loaded from' : 'not saved to'
  const reason = status ? `${message} (${status})` : message
  return new KeepError(codeOf({ status, error: { code }, data: null }), `${outcome} Supabase: ${reason}`, { cause })
}

export const connect =
  (client: Client, table: string): Database =>
  async <Answer>(...[action, parameters, signal]: Parameters<Database>) => {
    const named = { ...parameters, key: plainKey(parameters.key) }
    const call = client.rpc(nameFor(table, action) as never, named as never) as Call
    const reply = await (signal ? call.abortSignal(signal) : call)
    signal?.throwIfAborted()
    // Each function answers with an object. supabase-js reports an empty 404 as a success.
    if (reply.error || !isPlain(reply.data)) throw toFailure(reply, action, table)
    return reply.data as Answer
  }

export async function extraFor<Row>(extra: ExtraColumns<Row> = {}, row: Row): Promise<Record<string, unknown>> {
  let columns: unknown
  try {
    columns = typeof extra === 'function' ? await extra(structuredClone(row)) : extra
  } catch (thrown) {
    throw toKeepError(thrown, 'callback')
  }
  if (isPlain(columns)) return columns
  throw new KeepError('usage', 'extra columns must be an object of values by column name')
}
