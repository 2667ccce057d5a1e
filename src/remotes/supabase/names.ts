// What the client and the SQL must agree on. Databases keep these names, so they must never change.
import { KeepError } from '../../core/errors.js'
import { exceeds } from '../../core/store.js'
import { fingerprint } from '../../core/values.js'
import { plainText } from './plain.js'

export const DEFAULT_TABLE = 'keepstate_states'

/** The layout of what is in the `keepstate` columns. */
export const FORMAT = 1

export type Action =
  'read' | 'write' | 'list_versions' | 'read_version' | 'create_version' | 'rename_version' | 'delete_version'

/** PostgreSQL silently cuts a name off after this many bytes. */
const MAX_NAME_SIZE = 63

const fits = (name: string): boolean => new TextEncoder().encode(name).length <= MAX_NAME_SIZE

export function checkName(name: unknown, option: string): string {
  if (typeof name === 'string' && name && fits(name) && plainText(name) === name) return name
  throw new KeepError('usage', `${option} must be a PostgreSQL name of 1 to ${MAX_NAME_SIZE} bytes`)
}

/** Names something that belongs to a table, in characters that need no care in a URL. */
export function nameFor(table: string, purpose: string): string {
  const name = `${table}_${purpose}`
  return /^\w+$/.test(name) && fits(name) ? name : `keepstate_${(fingerprint(table) >>> 0).toString(16)}_${purpose}`
}

export function checkFormat(format: unknown): void {
  if (exceeds(format, FORMAT)) throw new KeepError('version', 'saved in Supabase by a newer release of keepstate')
}
