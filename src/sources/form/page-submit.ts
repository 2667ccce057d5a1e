// Submits that Turbo and htmx (versions 2 and 4) make without leaving the page.
import { listen } from './dom.js'
import type { Outcomes } from './outcomes.js'

interface Detail {
  formSubmission?: object
  success?: boolean
  fetchResponse?: { response: Response }
  xhr?: XMLHttpRequest
  requestConfig?: { triggeringEvent?: Event }
  ctx?: { sourceEvent?: Event; response?: { raw: Response } }
}

const STARTS = ['turbo:submit-start', 'htmx:beforeRequest', 'htmx:before:request']
const ENDS = ['turbo:submit-end', 'htmx:afterRequest', 'htmx:after:request']

export function watchPageSubmits(outcomes: Outcomes, signal: AbortSignal): void {
  const underWay = new WeakMap<object, () => unknown>()
  const requestOf = ({ formSubmission, ctx, xhr }: Detail): object => (formSubmission ?? ctx ?? xhr)!

  function onStart({ target, detail }: CustomEvent<Detail>): void {
    // htmx also sends requests from inside a form to check a field or add a row. Those are no submit.
    const trigger = (detail.ctx?.sourceEvent ?? detail.requestConfig?.triggeringEvent)?.type
    const button = target as HTMLButtonElement
    const isSubmitButton = trigger === 'click' && button.getAttribute('type') === 'submit'
    const form = detail.formSubmission || trigger === 'submit' ? target : isSubmitButton && button.form
    if (outcomes.owns(form)) underWay.set(requestOf(detail), outcomes.send(form))
  }

  function onEnd({ detail }: CustomEvent<Detail>): void {
    const { xhr, ctx, fetchResponse, success = !detail.formSubmission } = detail
    const succeed = underWay.get(requestOf(detail))
    const { status = 0, url = '' } = xhr
      ? { status: xhr.status, url: xhr.responseURL }
      : (ctx?.response?.raw ?? fetchResponse?.response ?? {})
    const redirect =
      xhr?.getAllResponseHeaders().match(/^hx-redirect: (.*)/im)?.[1] ?? ctx?.response?.raw.headers.get('hx-redirect')
    underWay.delete(requestOf(detail))
    if (!succeed || !success || status < 200 || status > 299 || !outcomes.isSuccessAt(redirect ?? url)) return
    succeed()
    // A form with errors often comes back with status 200.
    outcomes.doubt()
  }

  listen(window, STARTS, onStart, signal)
  listen(window, ENDS, onEnd, signal)
}
