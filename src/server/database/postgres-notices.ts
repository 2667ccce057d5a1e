// How the instances on one PostgreSQL hear of each other's changes: LISTEN and NOTIFY.
import { createHash } from 'node:crypto'
import type { Client } from 'pg'
import { later, retryDelay, type Timer } from '../../core/timers.js'
import { HEARTBEAT } from '../../protocol/limits.js'
import { describeError, type Log } from '../log.js'
import type { Escaped, Listener, Notice } from './database.js'

/** Channels belong to a whole database, and servers on its other schemas must not hear ours. */
export const channelOf = (schema: string): string =>
  `keepstate_${createHash('sha256').update(schema).digest('hex').slice(0, 16)}`

export const toPayload = ({ owner, key, revision = '' }: Notice): string => [owner, key, revision].join('\n')

/** Resolves once it listens, to a function that stops it. */
export async function listen(
  createClient: () => Client,
  channel: string,
  listener: Listener,
  log: Log,
): Promise<() => Promise<void>> {
  let client: Client | undefined
  let timer: Timer | undefined
  let failures = 0

  async function connect(): Promise<void> {
    const mine = (client = createClient())
    const lose = (reason: unknown): void => lost(mine, reason)
    // A connection that has died in silence looks like one with no news.
    const check = (): void => void (mine === client && (timer = later(ping, HEARTBEAT)))
    const ping = (): unknown => mine.query('select 1').then(check, lose)
    mine.on('error', lose).on('notification', ({ payload = '' }) => {
      const [owner, key, revision] = payload.split('\n') as Escaped[]
      if (owner && key !== undefined) listener.changed({ owner, key, revision: revision || undefined })
    })
    await mine.connect()
    await mine.query(`listen ${channel}`)
    failures = 0
    check()
  }

  function reconnect(): void {
    const connecting = connect()
    const mine = client!
    connecting.then(listener.missed, (reason) => lost(mine, reason))
  }

  function lost(which: Client, reason: unknown): void {
    if (which !== client) return
    log('warn', 'notifications-lost', describeError(reason))
    stop()
    timer = later(reconnect, retryDelay(failures++))
  }

  async function stop(): Promise<void> {
    const last = client
    client = undefined
    clearTimeout(timer)
    await last?.end().catch(() => {})
  }

  await connect().catch((thrown) => (stop(), Promise.reject(thrown)))
  return stop
}
