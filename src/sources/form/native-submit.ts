// A submit that leaves the page. A redirect is taken for success: the leaving page can see one to another
// address, and the next page, if it has the same form, can see any. A note in sessionStorage links the two.
import type { Engine } from '../../core/keeper.js'
import { inSession, SENT_PREFIX } from '../../page/tabs.js'
import { itemName } from '../../stores/web-items.js'
import { attribute, listen } from './dom.js'
import { type Outcomes, showsErrors } from './outcomes.js'

export interface SentNote {
  key: string
  at: number
  /** The names that were sent, if not all. */
  names?: string[] | undefined
  isPost: boolean
  /** Where the form came back rejected, so that a reload there goes on with the same draft. */
  returnedTo?: string
  wasDropped?: boolean
}

export interface Landing extends SentNote {
  outcome: 'sent' | 'rejected'
}

interface NavigateEvent extends Event {
  destination: { url: string; sameDocument: boolean }
  formData: FormData | null
  sourceElement?: HTMLButtonElement | null
}

interface SwapEvent extends Event {
  activation?: { navigationType: string; entry: { url: string } } | null
}

/** How long after a submit the navigation that it causes may begin. */
const NAVIGATION_DELAY = 2000

const withoutHash = (url: string): string => url.split('#')[0]!

export const noteName = (scope: unknown, identity: string): string => itemName(SENT_PREFIX, { scope: String(scope ?? ''), key: identity }, '1')

const writeNote = (name: string, note: SentNote): void => inSession((storage) => storage.setItem(name, JSON.stringify(note)))

/** What became of the submit that led to this page, if one did. */
export function readLanding(name: string, root: Element): Landing | undefined {
  const note = inSession((storage) => JSON.parse(storage.getItem(name)!) as SentNote | null)
  const [timing] = (performance.getEntriesByType?.('navigation') ?? []) as (PerformanceNavigationTiming & { responseStatus?: number })[]
  if (typeof note?.key !== 'string' || !timing) return undefined
  if (note.returnedTo === location.href && timing.type === 'reload') return { ...note, outcome: 'rejected', wasDropped: false }
  inSession((storage) => storage.removeItem(name))
  const sinceSubmit = performance.timeOrigin - note.at
  if (timing.type !== 'navigate' || sinceSubmit < -NAVIGATION_DELAY || sinceSubmit > NAVIGATION_DELAY) return undefined
  const isRejected = timing.responseStatus! >= 400 || showsErrors(root) || (!timing.redirectCount && note.isPost)
  if (isRejected) writeNote(name, { ...note, returnedTo: location.href })
  return isRejected || timing.redirectCount ? { ...note, outcome: isRejected ? 'rejected' : 'sent' } : undefined
}

export function watchNativeSubmit(engine: Engine, outcomes: Outcomes, name: string, signal: AbortSignal): void {
  let underWay: { note: SentNote; url: string; succeed(): unknown } | undefined

  function begin(form: HTMLFormElement, isPost: boolean, url?: string): void {
    const succeed = outcomes.send(form)
    const note = { key: engine.keeper.key, at: Date.now(), names: outcomes.namesIn(form), isPost }
    writeNote(name, note)
    underWay = url ? { note, url, succeed } : undefined
  }

  function onSubmit({ target, submitter, defaultPrevented }: SubmitEvent): void {
    if (defaultPrevented || !outcomes.owns(target)) return
    begin(target, /post/i.test(submitter?.getAttribute('formmethod') ?? attribute(target, 'method') ?? ''))
  }

  // Only this says for sure that the navigation is the submit's, and it also sees `form.submit()`.
  function onNavigate({ destination, formData, sourceElement }: NavigateEvent): void {
    if (destination.sameDocument) return
    const form = sourceElement instanceof HTMLFormElement ? sourceElement : sourceElement?.form
    underWay = undefined
    if (outcomes.owns(form)) begin(form, !!formData, destination.url)
    else if (sourceElement !== undefined) inSession((storage) => sourceElement && storage.removeItem(name))
  }

  function onSwap({ activation }: SwapEvent): void {
    const sent = underWay
    underWay = undefined
    if (!sent || !activation || !/push|replace/.test(activation.navigationType)) return
    const { url } = activation.entry
    if (withoutHash(url) === withoutHash(sent.url) || !outcomes.isSuccessAt(url)) return
    sent.succeed()
    writeNote(name, { ...sent.note, wasDropped: true })
  }

  const { navigation } = globalThis as { navigation?: EventTarget }
  listen(window, ['submit'], onSubmit, signal, false)
  listen(window, ['pageswap'], onSwap, signal)
  if (navigation) listen(navigation, ['navigate'], onNavigate, signal)
}
