import { KeepError } from '../core/errors.js'
import { later } from '../core/timers.js'
import { createGuard } from './access.js'
import { escape, type Escaped } from './database/database.js'
import { openDatabase } from './database/open.js'
import { eraseOwner, startExpiry } from './endings.js'
import { exportOwner } from './export.js'
import { createLog } from './log.js'
import { createRoutes } from './routes.js'
import { toSettings } from './settings.js'
import { createStreams } from './streams.js'
import type { Handler, HandlerOptions } from './types.js'

/** How long `close` waits for the requests under way. */
const GRACE = 8000

function checkOwner(owner: string): Escaped {
  if (typeof owner !== 'string' || !owner) throw new KeepError('usage', 'an owner is a string that is not empty')
  return escape(owner)
}

/**
 * Opens the database, brings its tables up to date, and gives the server for `httpRemote` as a handler from `Request`
 * to `Response`.
 *
 * @example
 * const handler = await createHandler({ db: 'keepstate.db', authenticate: (request) => userIdOf(request) })
 * app.mount('/keepstate', handler.fetch)
 */
export async function createHandler(options: HandlerOptions): Promise<Handler> {
  const settings = toSettings(options)
  // Importing it starts up Node's fetch, which importing keepstate must not do.
  const { getRequestListener } = await import('@hono/node-server')
  const { limits, ttl } = settings
  const log = createLog(options.log)
  const streams = createStreams(limits, log)
  const database = await openDatabase(settings.db, streams, log)
  const guard = createGuard(options, limits.rate)
  const { app, drain } = createRoutes({ database, guard, streams, limits, ttl, log }, settings)
  const stopExpiry = startExpiry(database, ttl, log)
  const fetch = async (request: Request): Promise<Response> => app.fetch(request)
  let closing: Promise<void> | undefined

  async function close(): Promise<void> {
    streams.close()
    await new Promise<void>((resolve) => {
      const timer = later(resolve, GRACE)
      Promise.all([drain(), stopExpiry()]).then(() => resolve(clearTimeout(timer)))
    })
    await database.close()
  }

  return {
    fetch,
    // The app's own Request and Response are not ours to replace.
    node: getRequestListener(fetch, { overrideGlobalObjects: false }) as Handler['node'],
    exportOwner: (owner) => exportOwner(database, checkOwner(owner)),
    eraseOwner: async (owner) => eraseOwner(database, checkOwner(owner)),
    close: () => (closing ??= close()),
  }
}
