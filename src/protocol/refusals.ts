// How a server says no. A message never repeats anything that the request held.
import type { LimitName } from './limits.js'

const STATUSES = {
  invalid: 400,
  unauthorized: 401,
  forbidden: 403,
  'not-found': 404,
  'media-type': 415,
  unavailable: 503,
}

const LIMITS: Record<LimitName, [status: number, unit: string]> = {
  body: [413, 'bytes in a request'],
  document: [413, 'bytes in a document or a version'],
  key: [413, 'bytes in a key'],
  owner: [413, 'bytes in the name of an owner'],
  id: [413, 'bytes in an id'],
  name: [413, 'bytes in the name of a version'],
  metadata: [413, 'bytes in the metadata of a version'],
  nesting: [413, 'levels in a request or a path'],
  documents: [409, 'documents for an owner'],
  versions: [409, 'versions for an owner'],
  connections: [429, 'event streams for a user'],
  totalConnections: [429, 'event streams for a server'],
  rate: [429, 'requests a minute'],
}

export interface Problem {
  code: keyof typeof STATUSES | 'limit'
  message: string
  limit?: LimitName
  max?: number
}

export class Refusal extends Error {
  override name = 'Refusal'
  readonly status: number
  readonly problem: Problem
  /** Seconds. */
  readonly retryAfter: number | undefined

  constructor(status: number, problem: Problem, retryAfter?: number) {
    super(problem.message)
    this.status = status
    this.problem = problem
    this.retryAfter = retryAfter
  }

  toResponse(): Response {
    const headers: Record<string, string> = { 'content-type': 'application/json', 'cache-control': 'no-store' }
    if (this.retryAfter) headers['retry-after'] = String(this.retryAfter)
    if (this.status === 401) headers['www-authenticate'] = 'Bearer'
    return new Response(JSON.stringify({ error: this.problem }), { status: this.status, headers })
  }
}

export const refusal = (code: keyof typeof STATUSES, message: string): Refusal =>
  new Refusal(STATUSES[code], { code, message })

export function overLimit(limit: LimitName, max: number, retryAfter?: number): Refusal {
  const [status, unit] = LIMITS[limit]
  const message = `over the "${limit}" limit of ${max} ${unit}`
  return new Refusal(status, { code: 'limit', message, limit, max }, retryAfter)
}
