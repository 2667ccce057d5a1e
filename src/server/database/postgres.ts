import type * as pg from 'pg'
import { KeepError } from '../../core/errors.js'
import { describeError, type Log } from '../log.js'
import {
  type Change,
  type Database,
  type Listener,
  type Notice,
  noticeOf,
  rows,
  sql,
  type Statement,
  type Steps,
} from './database.js'
import { loadDriver } from './drivers.js'
import { migrate } from './migrations.js'
import { groupCommits } from './postgres-groups.js'
import { type Notices, openNotices } from './postgres-notices.js'
import { applyInPostgres, pushStatement } from './postgres-push.js'

/** The first half of our advisory locks, which sets them apart from an app's: "keep" in ASCII. */
const LOCKS = 0x6b656570

/**
 * A commit must be durable, and a compare-and-set must wait for its rival, whatever the database's defaults are.
 * A frozen instance must not hold its locks for good. Every statement goes by an index, so it is planned once, and
 * a plan made while the tables are small must still do when they are large.
 */
const SESSION = `
  select set_config('synchronous_commit', 'on', false) where current_setting('synchronous_commit') = 'off';
  set default_transaction_isolation = 'read committed';
  set idle_in_transaction_session_timeout = '60s';
  set plan_cache_mode = force_generic_plan;
  set enable_seqscan = off;
  set enable_hashjoin = off;
  set enable_mergejoin = off;
  set jit = off`

function* locked<Result>(name: string, steps: Steps<Result>): Steps<Result> {
  yield sql`select pg_advisory_xact_lock(${LOCKS}, hashtext(${name}))`
  return yield* steps
}

export async function openPostgres(url: string, listener: Listener, log: Log): Promise<Database> {
  const driver = loadDriver<typeof pg>('pg')
  if (!driver) throw new KeepError('unsupported', 'PostgreSQL needs its driver: npm install pg')
  const config = {
    connectionString: url,
    fallback_application_name: 'keepstate',
    connectionTimeoutMillis: 10_000,
    keepAlive: true,
  }
  const pooled = { ...config, query_timeout: 120_000, pipeline: true }
  // An older driver ignores the option, and cannot send a group at once.
  const canGroup = new driver.Client(pooled).pipeline
  const pool = new driver.Pool(pooled)
  const configured = new WeakSet<pg.PoolClient>()
  const prepared = new WeakMap<object, { name: string; text: string }>()
  let count = 0
  let notices: Notices
  pool.on('error', (error) => log('warn', 'connection-lost', describeError(error)))

  async function execute(client: pg.PoolClient, { parts, values }: Statement): Promise<unknown[]> {
    if (!prepared.has(parts)) {
      const text = parts.reduce((before, part, index) => `${before}$${index}${part}`)
      prepared.set(parts, { name: `keepstate_${count++}`, text })
    }
    return (await client.query({ ...prepared.get(parts)!, values })).rows
  }

  async function connect(): Promise<pg.PoolClient> {
    const client = await pool.connect()
    if (configured.has(client)) return client
    try {
      // The query under way fails too, and that is where it is reported.
      await client.on('error', () => {}).query(SESSION)
    } catch (thrown) {
      client.release(true)
      throw thrown
    }
    configured.add(client)
    return client
  }

  async function run<Result>(steps: Steps<Result>, begin?: string): Promise<Result> {
    const client = await connect()
    const changed: Notice[] = []
    let isBroken = false
    try {
      if (begin) await client.query(begin)
      let step = steps.next()
      while (!step.done)
        step = steps.next('parts' in step.value ? await execute(client, step.value) : (changed.push(step.value), []))
      try {
        if (begin) await client.query('commit')
      } finally {
        // A commit whose answer is lost may have happened, and a needless notice costs only a pull.
        changed.forEach((notice) => notices.announce(notice))
      }
      return step.value
    } catch (thrown) {
      isBroken = !begin
      if (!isBroken) await client.query('rollback').catch(() => (isBroken = true))
      throw thrown
    } finally {
      client.release(isBroken)
    }
  }

  /** A commit whose answer is lost may have happened. */
  function doubt(changes: Change[], thrown: unknown): never {
    for (const { owner, key } of changes) notices.announce({ owner, key })
    throw thrown
  }

  const alone = (change: Change): Promise<boolean> =>
    run(applyInPostgres(change)).catch((thrown) => doubt([change], thrown))

  /** The whole transaction leaves in one write, and gives up rather than wait for a lock. */
  async function together(changes: Change[]): Promise<boolean[]> {
    const client = await connect()
    client.connection.stream.cork()
    const begun = client.query("begin; set local lock_timeout = '10ms'")
    const pushed = Promise.all(changes.map((change) => execute(client, pushStatement(change))))
    // After a failure this rolls back, and the connection is sound again.
    const ended = client.query('commit')
    client.connection.stream.uncork()
    const [, , end] = await Promise.allSettled([begun, pushed, ended])
    client.release(end.status === 'rejected')
    const [, found] = await Promise.all([begun, pushed, ended]).catch((thrown) => doubt(changes, thrown))
    const applied = found.map(({ length }) => length > 0)
    for (const [index, change] of changes.entries()) if (applied[index]) notices.announce(noticeOf(change))
    return applied
  }

  try {
    await run(locked('', migrate({ name: 'text collate "C"', compact: '' })), 'begin')
    notices = await openNotices(() => new driver.Client({ ...config, query_timeout: 10_000 }), listener, log)
  } catch (thrown) {
    await pool.end()
    throw thrown
  }

  return {
    query: (statement) => run(rows(statement)),
    read: (steps) => run(steps, 'begin isolation level repeatable read read only'),
    write: (owner, steps) => run(locked(owner, steps), 'begin'),
    apply: applyInPostgres,
    commit: canGroup ? groupCommits({ alone, together }) : alone,
    scrub() {},
    close: () => pool.end().finally(notices.close),
  }
}
