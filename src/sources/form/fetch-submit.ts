import { KeepError } from '../../core/errors.js'
import { trackSubmit } from '../../core/submitting.js'
import type { Awaitable } from '../../core/types.js'
import { contains, listen, treeOf } from './dom.js'
import { actionOf, settingOf } from './native-submit.js'
import { isSignIn } from './outcomes.js'
import type { FormKeeper } from './types.js'

export interface FetchSubmitOptions {
  headers?: HeadersInit | (() => Awaitable<HeadersInit>)
  /** Whether the page goes where the server redirects to. Default: true. */
  followRedirect?: boolean
  /** Gets the response of a successful submit, once the draft is dropped. */
  onSuccess?(response: Response): unknown
  /** Gets a `KeepError` with the code `submit`, and the response if there was one. Default: `console.error`. */
  onError?(error: KeepError, response?: Response): unknown
}

// Not DOMParser, which Trusted Types would refuse.
const MARKED_FIELD = /<(input|select|textarea)\b[^<>]*\s(aria-invalid=["']?true|class=["']([^"']*\s)?is-invalid[\s"'])/i

/** Many servers answer a rejected form with status 200 and the form again. */
const hasErrors = async (response: Response): Promise<boolean> =>
  /html/.test(response.headers.get('content-type') ?? '') && MARKED_FIELD.test(await response.clone().text())

/** The request that the browser would have made. */
function toRequest(form: HTMLFormElement, submitter: HTMLElement | null): [URL, RequestInit] {
  const setting = (name: string): string => settingOf(form, submitter, name)
  const url = actionOf(form, submitter)
  const data = new FormData(form, submitter)
  const encoded = new URLSearchParams(
    [...data].map(([name, value]) => [name, typeof value === 'string' ? value.replace(/\r?\n/g, '\r\n') : value.name]),
  )
  if (/^post$/i.test(setting('method')))
    return [url, { method: 'POST', body: /multipart/i.test(setting('enctype')) ? data : encoded }]
  url.search = String(encoded)
  return [url, {}]
}

/**
 * Sends a kept form with `fetch` instead of leaving the page, so that a failure costs nothing. Returns a
 * function that stops it; it also ends with the keeper.
 *
 * @example
 * submitWithFetch(keepForm('#contact'), { headers: { 'X-CSRF-Token': token }, onSuccess: showThanks, onError: showProblem })
 */
export function submitWithFetch(keeper: FormKeeper, options: FetchSubmitOptions = {}): () => void {
  const { headers, followRedirect = true, onSuccess, onError = (error) => console.error(error) } = options
  const ended = new AbortController()
  let isSending = false

  async function send([url, request]: [URL, RequestInit]): Promise<Response> {
    const response = await fetch(url, {
      ...request,
      headers: (typeof headers === 'function' ? await headers() : headers) ?? {},
    })
    const refusal = (message: string): KeepError => new KeepError('submit', message, { cause: response })
    if (response.redirected && isSignIn(response.url, keeper.fields())) throw refusal('the server asked to sign in')
    if (!response.ok) throw refusal(`the server answered ${response.status}`)
    if (await hasErrors(response)) throw refusal('the form came back with errors')
    return response
  }

  async function onSubmit(event: SubmitEvent): Promise<void> {
    const form = event.target as HTMLFormElement
    const isOurs = contains(keeper.element, form) || contains(form, keeper.element)
    if (!isOurs || event.defaultPrevented || /^dialog$/i.test(settingOf(form, event.submitter, 'method'))) return
    event.preventDefault()
    if (isSending) return
    isSending = true
    let response: Response | undefined
    let failure: KeepError | undefined
    try {
      response = await trackSubmit(keeper, send(toRequest(form, event.submitter)), form)
    } catch (cause) {
      failure = cause instanceof KeepError ? cause : new KeepError('submit', String(cause), { cause })
      if (failure.cause instanceof Response) response = failure.cause
    }
    isSending = false
    await (failure ? onError(failure, response) : onSuccess?.(response!))
    if (followRedirect && response?.ok && response.redirected) location.assign(response.url)
  }

  listen(treeOf(keeper.element), ['submit'], onSubmit, ended.signal, false)
  const unsubscribe = keeper.subscribe(({ phase }) => phase === 'destroyed' && ended.abort())
  return () => {
    ended.abort()
    unsubscribe()
  }
}
