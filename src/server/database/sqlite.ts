import { closeSync, mkdirSync, openSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import { setImmediate } from 'node:timers'
import { setTimeout as sleep } from 'node:timers/promises'
import { KeepError } from '../../core/errors.js'
import { retryDelay } from '../../core/timers.js'
import { type Database, type Listener, type Notice, sql, type Statement, type Steps } from './database.js'
import { loadDriver } from './drivers.js'
import { migrate } from './migrations.js'
import { applyInSqlite } from './sqlite-push.js'

/** What `node:sqlite` and libsql have in common. */
interface Connection {
  prepare(text: string): Record<'all' | 'run', (...values: unknown[]) => unknown>
  exec(text: string): void
  close(): void
}

type Driver = new (path: string) => Connection

interface Write {
  steps: Steps<unknown>
  resolve(result: never): void
  reject(reason: unknown): void
}

function createFile(path: string): void {
  mkdirSync(dirname(path), { recursive: true })
  try {
    closeSync(openSync(path, 'wx', 0o600))
  } catch (thrown) {
    if ((thrown as { code?: string }).code !== 'EEXIST') throw thrown
  }
}

function connect(path: string): Connection {
  const Sqlite = loadDriver<{ DatabaseSync: Driver }>('node:sqlite')?.DatabaseSync ?? loadDriver<Driver>('libsql')
  if (!Sqlite) throw new KeepError('unsupported', 'SQLite needs Node 22.13 or later, or else: npm install libsql')
  if (path === ':memory:') return new Sqlite(path)
  createFile(path)
  return new Sqlite(resolve(path))
}

async function configure(connection: Connection): Promise<void> {
  connection.exec('pragma busy_timeout = 5000')
  // Changing the journal mode does not wait for another process that is starting too.
  for (let failures = 0; ; failures++) {
    try {
      connection.exec('pragma journal_mode = wal')
      break
    } catch (thrown) {
      if (failures > 7 || !/locked|busy/i.test(String(thrown))) throw thrown
      await sleep(retryDelay(failures, 20))
    }
  }
  connection.exec('pragma synchronous = full; pragma fullfsync = on; pragma secure_delete = on')
}

export async function openSqlite(path: string, listener: Listener): Promise<Database> {
  const connection = connect(path)
  const prepared = new WeakMap<object, (values: unknown[]) => unknown[]>()
  let queue: Write[] = []
  let isClosed = false

  function execute({ parts, values }: Statement): unknown[] {
    if (isClosed) throw new KeepError('unavailable', 'the database is closed')
    let call = prepared.get(parts)
    if (!call) {
      const text = parts.join('?')
      const statement = connection.prepare(text)
      call = /^\s*select|\breturning\b/.test(text)
        ? (bound) => statement.all(...bound) as unknown[]
        : (bound) => (statement.run(...bound), [])
      prepared.set(parts, call)
    }
    try {
      return call(values)
    } catch (thrown) {
      // libsql does not always reset a statement that has failed.
      prepared.delete(parts)
      throw thrown
    }
  }

  function run<Result>(steps: Steps<Result>, notices: Notice[] = []): Result {
    let step = steps.next()
    while (!step.done) step = steps.next('parts' in step.value ? execute(step.value) : (notices.push(step.value), []))
    return step.value
  }

  function inTransaction<Result>(begin: Statement, work: () => Result): Result {
    execute(begin)
    try {
      const result = work()
      execute(sql`commit`)
      return result
    } catch (thrown) {
      try {
        execute(sql`rollback`)
      } catch {
        // A full disk has rolled it back already.
      }
      throw thrown
    }
  }

  /** Returns what to do once the batch has committed. */
  function attempt({ steps, resolve: succeed, reject }: Write): () => void {
    const notices: Notice[] = []
    execute(sql`savepoint one`)
    try {
      const result = run(steps, notices)
      execute(sql`release one`)
      return () => {
        succeed(result as never)
        for (const notice of notices) listener.changed(notice)
      }
    } catch (thrown) {
      reject(thrown)
      execute(sql`rollback to one`)
      execute(sql`release one`)
      return () => {}
    }
  }

  /** Writes that arrive together share one wait for the disk. */
  function flush(): void {
    const batch = queue
    queue = []
    try {
      if (batch.length) for (const finish of inTransaction(sql`begin immediate`, () => batch.map(attempt))) finish()
    } catch (thrown) {
      for (const { reject } of batch) reject(thrown)
    }
  }

  const write = <Result>(steps: Steps<Result>): Promise<Result> =>
    new Promise((succeed, reject) => queue.push({ steps, resolve: succeed, reject }) === 1 && setImmediate(flush))

  try {
    await configure(connection)
    await write(migrate({ name: 'text', compact: 'without rowid' }))
  } catch (thrown) {
    connection.close()
    throw thrown
  }

  const scrub = (): void => connection.exec('pragma wal_checkpoint(truncate)')

  return {
    query: async <Row>(statement: Statement) => execute(statement) as Row[],
    read: async (steps) => inTransaction(sql`begin`, () => run(steps)),
    write: (_owner, steps) => write(steps),
    apply: applyInSqlite,
    commit: (change) => write(applyInSqlite(change)),
    scrub: () => void (isClosed || scrub()),
    async close() {
      flush()
      isClosed = true
      // libsql keeps the file open until its statements are collected, and only then would empty the journal.
      scrub()
      connection.close()
    },
  }
}
