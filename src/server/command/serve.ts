import { once } from 'node:events'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import process from 'node:process'
import { getRequestListener } from '@hono/node-server'
import { KeepError } from '../../core/errors.js'
import { later } from '../../core/timers.js'
import { createHandler } from '../handler.js'
import { createLog } from '../log.js'
import { toOriginTest } from '../settings.js'
import type { LogRecord } from '../types.js'
import { type Command, LEVELS } from './arguments.js'
import { isLoopbackUrl, refuseForeign } from './loopback.js'
import { verifyTokens } from './tokens.js'

const LOCAL_USER = 'local'
/** Longer than the minute for which most load balancers reuse a connection. */
const KEEP_ALIVE = 65_000
/** How long the last replies have to leave, once the database is closed. */
const LINGER = 1000

export async function serve({ port, host, db, origins, ttl, limits, logLevel, tokens }: Command): Promise<void> {
  const verify = verifyTokens(tokens)
  const isListed = toOriginTest(origins)
  const allowsOrigin = (origin: string): boolean => isListed(origin) || (!verify && isLoopbackUrl(origin))

  function write(record: LogRecord): void {
    if (LEVELS.indexOf(record.level) >= LEVELS.indexOf(logLevel)) console.log(JSON.stringify(record))
  }

  const log = createLog(write)
  const authenticate = verify ?? (() => LOCAL_USER)
  const handler = await createHandler({ db, ttl, limits, authenticate, origins: allowsOrigin, log: write })

  function answer(request: Request): Response | Promise<Response> {
    const refused = verify ? undefined : refuseForeign(request, allowsOrigin)
    if (refused) log('warn', 'foreign-request')
    return refused ?? handler.fetch(request)
  }

  const server = createServer({ keepAliveTimeout: KEEP_ALIVE }, getRequestListener(answer))
  await once(server.listen(port, host.replace(/^\[|\]$/g, '')), 'listening').catch(async (cause: Error) => {
    await handler.close()
    throw new KeepError('unavailable', `cannot listen: ${cause.message}`, { cause })
  })

  async function stop(): Promise<void> {
    // A second signal then ends the process at once.
    process.off('SIGINT', stop).off('SIGTERM', stop)
    log('info', 'stopping')
    server.close()
    await handler.close()
    server.closeIdleConnections()
    later(() => server.closeAllConnections(), LINGER)
    log('info', 'stopped')
  }

  process.on('SIGINT', stop).on('SIGTERM', stop)
  const { address, family, port: given } = server.address() as AddressInfo
  const url = `http://${family === 'IPv6' ? `[${address}]` : address}:${given}`
  console.log(`keepstate is serving ${verify ? '' : 'one local user '}at ${url}`)
  if (tokens.secret && tokens.secret.length < 32) log('warn', 'weak-secret', { advice: 'use 32 random bytes or more' })
  if (tokens.jwksUrl && !tokens.audience) log('warn', 'any-audience', { advice: 'set KEEPSTATE_JWT_AUDIENCE' })
}
