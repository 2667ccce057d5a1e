import { KeepError } from '../../core/errors.js'
import type { Log } from '../log.js'
import type { Database, Listener } from './database.js'
import { openPostgres } from './postgres.js'
import { openSqlite } from './sqlite.js'

export async function openDatabase(db: string, listener: Listener, log: Log): Promise<Database> {
  const isPostgres = /^postgres(ql)?:\/\//i.test(db)
  if (typeof db !== 'string' || !db || (!isPostgres && /^\w[\w+]+:\/\//.test(db)))
    throw new KeepError('usage', 'db must be the path of a SQLite file, or a postgres:// URL')
  try {
    return await (isPostgres ? openPostgres(db, listener, log) : openSqlite(db, listener))
  } catch (cause) {
    if (cause instanceof KeepError) throw cause
    // The URL is left out for its password.
    const { message, code } = cause as { message?: string; code?: string }
    throw new KeepError('unavailable', `cannot open ${isPostgres ? 'PostgreSQL' : db}: ${message || code}`, { cause })
  }
}
