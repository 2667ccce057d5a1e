import { Hono } from 'hono'
import { cors } from 'hono/cors'
import { describeProtocol } from '../protocol/openapi.js'
import { Refusal, refusal } from '../protocol/refusals.js'
import { PROTOCOL } from '../protocol/remote.js'
import { readBody } from './body.js'
import { sql } from './database/database.js'
import { describeError } from './log.js'
import { createOperations, json, type Services } from './operations.js'
import type { Settings } from './settings.js'

export interface Routes {
  app: Hono
  /** Refuses new requests, and resolves when those under way have their answers. */
  drain(): Promise<void>
}

export function createRoutes(services: Services, { basePath, allowsOrigin }: Settings): Routes {
  const { database, guard, limits, log } = services
  const app = new Hono()
  const prefix = `${basePath}/v${PROTOCOL}`
  let active = 0
  let drained: (() => void) | undefined

  /** The log gets the name of the route, as the path of a request could hold anything. */
  async function answer(route: string, work: () => Promise<Response>): Promise<Response> {
    const start = performance.now()
    let response: Response
    let level: 'info' | 'warn' | 'error' = 'info'
    let details: Record<string, unknown> | undefined
    active++
    try {
      if (drained) throw refusal('unavailable', 'the server is shutting down')
      response = await work()
    } catch (thrown) {
      const isRefusal = thrown instanceof Refusal
      response = (isRefusal ? thrown : refusal('unavailable', 'the server failed, and its log says where')).toResponse()
      level = isRefusal ? 'warn' : 'error'
      details = isRefusal ? { code: thrown.problem.code, limit: thrown.problem.limit } : describeError(thrown)
    }
    log(level, 'request', { route, status: response.status, ms: Math.round(performance.now() - start), ...details })
    if (!--active) drained?.()
    return response
  }

  if (allowsOrigin) {
    const share = cors({
      origin: (origin) => origin,
      allowMethods: ['GET', 'POST'],
      exposeHeaders: ['Retry-After'],
      credentials: true,
      maxAge: 7200,
    })
    app.use((context, next) => {
      const origin = context.req.header('origin')
      return origin && allowsOrigin(origin) ? share(context, next) : next()
    })
  }

  for (const [name, operation] of Object.entries(createOperations(services)))
    app.post(`${prefix}/${name}`, ({ req: { raw: request } }) =>
      answer(name, async () => operation(await guard.admit(request), await readBody(request, limits.body), request)),
    )

  app.get(`${basePath}/health`, () =>
    answer('health', async () => {
      await database.query(sql`select 1 from keepstate_migrations`)
      return json({ ok: true, protocol: PROTOCOL })
    }),
  )
  app.get(`${prefix}/openapi.json`, () => answer('openapi', async () => json(describeProtocol(limits))))
  // The preflight of an origin that is allowed has been answered above.
  app.options(`${prefix}/*`, () =>
    answer('preflight', () => Promise.reject(refusal('forbidden', "this page's origin is not among the origins"))),
  )
  app.notFound(() =>
    answer('unknown', () => Promise.reject(refusal('not-found', `no such route: this server's are under ${prefix}/`))),
  )
  app.onError((thrown) => answer('unknown', () => Promise.reject(thrown)))

  return {
    app,
    drain: () =>
      new Promise((resolve) => {
        drained = resolve
        if (!active) resolve()
      }),
  }
}
