// What a failed request means for the next one.
import { KeepError } from '../../core/errors.js'

interface Answer {
  ok?: unknown
  status?: unknown
  headers?: { get?(name: string): string | null }
  response?: Answer
  data?: { httpStatus?: unknown }
}

/** Returns a reply, or throws if it says that the request failed. */
export function checkReply<Reply>(reply: Reply): Reply {
  if ((reply as Answer | undefined)?.ok === false) throw reply
  return reply
}

/** The status is found where fetch, axios, ky and tRPC put it. */
export function toFailure(cause: unknown): KeepError {
  if (cause instanceof KeepError) return cause
  const answer = (cause as Answer | undefined)?.response ?? (cause as Answer | undefined)
  const status = Number(answer?.status ?? answer?.data?.httpStatus)
  const isPassing = status ? status >= 500 || [408, 425, 429].includes(status) : answer?.ok !== false || status === 0
  const code = status === 401 ? 'unauthorized' : isPassing ? 'unreachable' : 'refused'
  return new KeepError(
    code,
    status ? `the server answered ${status}` : isPassing ? String(cause) : 'the server refused',
    { cause },
  )
}

/** How long the server asked us to wait, in milliseconds. */
export function retryAfter({ cause }: KeepError): number {
  const text =
    ((cause as Answer | undefined)?.response ?? (cause as Answer | undefined))?.headers?.get?.('retry-after') ?? ''
  return (isNaN(+text) ? Date.parse(text) - Date.now() : +text * 1000) || 0
}
