// A request, and what its failure means for the next one.
import { KeepError } from './errors.js'
import { retryDelay } from './timers.js'

interface Answer {
  ok?: unknown
  status?: unknown
  redirected?: unknown
  url?: string
  headers?: { get?(name: string): string | null }
  response?: Answer
  data?: { httpStatus?: unknown }
}

const answerOf = (cause: unknown): Answer | undefined =>
  (cause as Answer | undefined)?.response ?? (cause as Answer | undefined)

/** A session that has run out is often answered by a redirect to such a page, with status 200. */
export const isSignInPage = (url: string): boolean =>
  /\b(log|sign)[_-]?in\b|\/sessions?\/new\b/i.test(new URL(url, 'file:').pathname)

/** Makes a request, and gives up on it when aborted, whether or not the app's code heeds the signal. */
export async function request(call: () => unknown, signal: AbortSignal): Promise<unknown> {
  try {
    signal.throwIfAborted()
    const reply = await new Promise<Answer | undefined>((resolve, reject) => {
      signal.addEventListener('abort', () => reject(signal.reason))
      Promise.resolve(call() as Answer).then(resolve, reject)
    })
    if (reply?.ok === false) throw reply
    if (reply?.redirected && isSignInPage(reply.url!))
      throw new KeepError('unauthorized', 'the server asked to sign in')
    return reply
  } catch (cause) {
    throw toFailure(cause)
  }
}

/** Whether the same request may get another answer later. */
export const mayPass = (status: number): boolean => status >= 500 || [408, 425, 429].includes(status)

/** The status is found where fetch, axios, ky and tRPC put it. */
function toFailure(cause: unknown): KeepError {
  if (cause instanceof KeepError) return cause
  const answer = answerOf(cause)
  const status = Number(answer?.status ?? answer?.data?.httpStatus)
  const isPassing = status ? mayPass(status) : answer?.ok !== false || status === 0
  const code = status === 401 ? 'unauthorized' : isPassing ? 'unreachable' : 'refused'
  return new KeepError(code, status || !isPassing ? `the server answered ${status || 'not ok'}` : String(cause), {
    cause,
  })
}

/** How long the server asked us to wait, in milliseconds. */
export function retryAfter({ cause }: KeepError): number {
  const text = answerOf(cause)?.headers?.get?.('retry-after') ?? ''
  return (isNaN(+text) ? Date.parse(text) - Date.now() : +text * 1000) || 0
}

/** How long to wait before a request that has failed is made again, in milliseconds. */
export const backoff = (failure: KeepError, failures: number, { delay = 1000, maxDelay = 30_000 }): number =>
  Math.max(retryAfter(failure), retryDelay(failures, delay, maxDelay))
