// How the instances on one PostgreSQL hear of each other's changes: LISTEN and NOTIFY, on a connection of their own.
//
// Transactions that notify commit one at a time, each with its own wait for the disk. So notices follow the commit,
// in batches. An instance that dies in between has lost some, and the others notice that it is gone.
import { createHash } from 'node:crypto'
import type { Client, Notification } from 'pg'
import { later, retryDelay, type Timer } from '../../core/timers.js'
import { describeError, type Log } from '../log.js'
import type { Escaped, Listener, Notice } from './database.js'

/** How long a notice waits for others to go with it. */
const GATHER = 25
/** How often it looks for instances that are gone. That also shows whether its own connection has died in silence. */
const ROLL_CALL = 2000

/** Payloads about an instance: it is here, it leaves with nothing untold, or it was cut off for a while. */
const HELLO = 'hello'
const GOODBYE = 'goodbye'
const BACK = 'back'

export interface Notices {
  /** Tells this instance at once, and the others soon. */
  announce(notice: Notice): void
  close(): Promise<void>
}

/** Channels belong to a whole database, and servers on its other schemas must not hear ours. */
const channelOf = (schema: string): string =>
  `keepstate_${createHash('sha256').update(schema).digest('hex').slice(0, 16)}`

export async function openNotices(createClient: () => Client, listener: Listener, log: Log): Promise<Notices> {
  /** The other instances, by the process that serves their connection. */
  const peers = new Set<number>()
  let client: Client | undefined
  let channel: string | undefined
  let outbox: string[] = []
  let turns: Promise<unknown> = Promise.resolve()
  let gathering: Timer | undefined
  let timer: Timer | undefined
  let failures = 0

  /** A connection takes one query at a time. */
  function inTurn(work: (mine: Client) => Promise<unknown>): void {
    const mine = client
    turns = turns.then(() => mine && mine === client && work(mine)).catch((reason) => lost(mine, reason))
  }

  async function flush(mine: Client): Promise<void> {
    const batch = outbox
    outbox = []
    if (batch.length) await mine.query('select pg_notify($1, text) from unnest($2::text[]) as text', [channel, batch])
  }

  function send(payload: string): void {
    if (channel && outbox.push(payload) === 1) gathering = later(() => inTurn(flush), GATHER)
  }

  function receive({ processId, payload = '' }: Notification): void {
    if (payload === GOODBYE) return void peers.delete(processId)
    if (!peers.has(processId)) send(HELLO)
    peers.add(processId)
    const [owner, key, revision] = payload.split('\n') as Escaped[]
    if (owner && key !== undefined) listener.changed({ owner, key, revision: revision || undefined })
    else if (payload === BACK) listener.missed()
  }

  async function callRoll(mine: Client): Promise<void> {
    const { rows } = await mine.query<{ pid: number }>(
      'select unnest($1::int[]) as pid except select pid from pg_stat_get_activity(null)',
      [[...peers]],
    )
    if (rows.filter(({ pid }) => peers.delete(pid)).length) listener.missed()
    if (mine === client) timer = later(() => inTurn(callRoll), ROLL_CALL)
  }

  async function connect(mine: Client, greeting: string): Promise<void> {
    await mine.on('error', (reason) => lost(mine, reason)).connect()
    const [{ schema, pid }] = (await mine.query('select current_schema() as schema, pg_backend_pid() as pid')).rows
    mine.on('notification', (notification) => notification.processId === pid || receive(notification))
    await mine.query(`listen ${channelOf(schema)}`)
    if (mine !== client) return
    channel = channelOf(schema)
    failures = 0
    send(greeting)
    await flush(mine)
    await callRoll(mine)
  }

  function reconnect(): void {
    client = createClient()
    inTurn((mine) => connect(mine, BACK).then(listener.missed))
  }

  function lost(which: Client | undefined, reason: unknown): void {
    if (which !== client) return
    log('warn', 'notifications-lost', describeError(reason))
    disconnect()
    timer = later(reconnect, retryDelay(failures++))
  }

  async function disconnect(): Promise<void> {
    const last = client
    client = channel = undefined
    outbox = []
    peers.clear()
    for (const each of [timer, gathering]) clearTimeout(each)
    await last?.end().catch(() => {})
  }

  turns = connect((client = createClient()), HELLO)
  await turns.catch((thrown) => (disconnect(), Promise.reject(thrown)))

  return {
    announce(notice) {
      listener.changed(notice)
      send([notice.owner, notice.key, notice.revision].join('\n'))
    },
    async close() {
      send(GOODBYE)
      inTurn(flush)
      if (channel) await turns
      await disconnect()
    },
  }
}
