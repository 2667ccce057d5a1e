// The names of the options, checked and quoted for SQL.
import { KeepError } from '../../../core/errors.js'
import { type Action, checkName, DEFAULT_TABLE, nameFor } from '../names.js'
import type { SupabaseSqlOptions } from '../types.js'

const COLUMNS = {
  id: 'id',
  owner: 'user_id',
  key: 'key',
  state: 'state',
  createdAt: 'created_at',
  updatedAt: 'updated_at',
}
const VERSION_COLUMNS = { id: 'id', stateId: 'state_id', name: 'name', state: 'state', createdAt: 'created_at' }
const OWN_COLUMNS = ['keepstate', 'keepstate_revision']

const identifier = (name: string): string => `"${name.replaceAll('"', '""')}"`

export const literal = (text: string): string => `'${text.replaceAll("'", "''")}'`

/** The name that a quoted identifier stands for, as an SQL string. */
export const nameIn = (quoted: string): string => literal(quoted.slice(1, -1).replaceAll('""', '"'))

/** Dollar quotes, with a tag that no name within can close. */
export function block(body: string): string {
  let tag = '$$'
  while (body.includes(tag)) tag = `$_${tag.slice(1)}`
  return `${tag}${body}\n${tag}`
}

/** Each is quoted, and tables and functions have their schema. */
export interface Names {
  schema: string
  states: string
  versions: string
  state: typeof COLUMNS
  version: typeof VERSION_COLUMNS
  /** A function that the client calls. */
  action(action: Action): string
  /** A function in a schema that the API does not expose. */
  helper(purpose: string): string
  index(purpose: string): string
}

function columnsOf<Columns extends object>(defaults: Columns, given: Partial<Columns> = {}, option: string): Columns {
  const unknown = Object.keys(given).find((role) => !Object.hasOwn(defaults, role))
  if (unknown) throw new KeepError('usage', `${option} has no ${unknown}, only ${Object.keys(defaults).join(', ')}`)
  const taken = new Set(OWN_COLUMNS)
  const columns = Object.entries(defaults).map(([role, fallback]) => {
    const name = checkName(given[role as keyof Columns] ?? fallback, `${option}.${role}`)
    if (taken.has(name)) throw new KeepError('usage', `${option}.${role}: the column ${name} has another use`)
    taken.add(name)
    return [role, identifier(name)]
  })
  return Object.fromEntries(columns)
}

export function namesOf(options: SupabaseSqlOptions): Names {
  const { schema = 'public', table = DEFAULT_TABLE } = options
  const { versionTable = table === DEFAULT_TABLE ? 'keepstate_versions' : `${table}_versions` } = options
  const quotedSchema = identifier(checkName(schema, 'schema'))
  const inSchema = (name: string): string => `${quotedSchema}.${identifier(name)}`
  if (table === versionTable) throw new KeepError('usage', 'states and versions need a table each')
  return {
    schema: quotedSchema,
    states: inSchema(checkName(table, 'table')),
    versions: inSchema(checkName(versionTable, 'versionTable')),
    state: columnsOf(COLUMNS, options.columns, 'columns'),
    version: columnsOf(VERSION_COLUMNS, options.versionColumns, 'versionColumns'),
    action: (action) => inSchema(nameFor(table, action)),
    helper: (purpose) => `keepstate.${identifier(nameFor(`${schema}__${table}`, purpose))}`,
    index: (purpose) => identifier(nameFor(table, purpose)),
  }
}
