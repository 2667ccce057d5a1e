// Requests to a keepstate server, and their failures as KeepErrors.
import { KeepError } from '../../core/errors.js'
import { request } from '../../core/request.js'
import { isPlain } from '../../core/values.js'
import type { Problem } from '../../protocol/refusals.js'
import { PROTOCOL } from '../../protocol/remote.js'
import type { HttpRemoteOptions } from './types.js'

/** All that a request is made of. Two that are alike get the same answer. */
export interface Prepared {
  fetch: HttpRemoteOptions['fetch']
  url: string
  init: RequestInit
}

export interface Endpoint {
  prepare(route: string, body?: object): Promise<Prepared>
  call<Reply>(route: string, body: object, signal?: AbortSignal): Promise<Reply>
}

/** Adds the server's own words, which name the limit or the field. */
async function explain(failure: KeepError): Promise<never> {
  const cause = failure.cause as Response | undefined
  if (typeof cause?.json !== 'function') throw failure
  const reply = (await cause.json().catch(() => undefined)) as { error?: Problem } | undefined
  const reason = reply?.error?.message
  const code = cause.status === 413 ? 'too-large' : failure.code
  throw new KeepError(
    code,
    typeof reason === 'string' ? `${failure.message}: ${reason.slice(0, 300)}` : failure.message,
    { cause },
  )
}

export const send = ({ fetch = globalThis.fetch, url, init }: Prepared, signal: AbortSignal): Promise<Response> =>
  request(() => fetch(url, { ...init, signal }), signal).catch(explain) as Promise<Response>

export function createEndpoint(url: string, options: HttpRemoteOptions): Endpoint {
  const { token, headers: extra, owner, credentials, fetch } = options
  const [, base, query = ''] = /^([^?#]*?)\/*(\?[^#]*)?(?:#.*)?$/s.exec(url)!

  async function prepare(route: string, body?: object): Promise<Prepared> {
    const bearer = await (typeof token === 'function' ? token() : token)
    const given = await (typeof extra === 'function' ? extra() : extra)
    const headers: Record<string, string> = {}
    // The platform's own complaint would quote the token.
    if (bearer && (typeof bearer !== 'string' || /[^ -~]/.test(bearer.trim())))
      throw new KeepError('usage', 'a token must be a string of ASCII characters')
    new Headers(given).forEach((value, name) => (headers[name] = value))
    headers['content-type'] = 'application/json'
    if (bearer) headers.authorization = `Bearer ${bearer.trim()}`
    const init = { method: 'POST', headers, credentials, body: JSON.stringify({ owner, ...body }) }
    return { fetch, url: `${base}/v${PROTOCOL}/${route}${query}`, init }
  }

  async function call<Reply>(route: string, body: object, outer?: AbortSignal): Promise<Reply> {
    const signal = outer ?? new AbortController().signal
    const response = await send((await request(() => prepare(route, body), signal)) as Prepared, signal)
    let cause: unknown
    const reply: unknown = await response.json().catch((thrown) => void (cause = thrown))
    if (isPlain(reply)) return reply as Reply
    // A sign-in page of a network answers with success too.
    throw new KeepError('unreachable', 'the answer was cut short, or is not from a keepstate server', { cause })
  }

  return { prepare, call }
}
