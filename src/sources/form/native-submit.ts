// A submit that leaves the page. A redirect is taken for success: the leaving page can see one to another
// address, and the next page, if it has the same form, can see any. A note in sessionStorage links the two.
// Without `pageswap`, as in Firefox, the form's page learns it from the tab's history when it is next shown.
import type { Engine } from '../../core/keeper.js'
import { isSignInPage } from '../../core/request.js'
import { inSession, SENT_PREFIX } from '../../page/tabs.js'
import { itemName } from '../../stores/web-items.js'
import { attribute, listen } from './dom.js'
import { pageVisit } from './identity.js'
import { type Outcomes, showsErrors } from './outcomes.js'

export interface SentNote {
  key: string
  at: number
  /** The names that were sent, if not all. */
  names?: string[] | undefined
  isPost: boolean
  /** Where it was sent or, once that is known, where it ended. */
  url: string
  /** Where the form came back rejected, so that a reload there goes on with the same draft. */
  returnedTo?: string
  hasPassword: boolean
  /** The keys of the history entry that it left, and of the one that came after that before. */
  left?: (string | undefined)[]
  hasEnded?: boolean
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

interface Navigation extends EventTarget {
  currentEntry: { key: string } | null
  entries(): { key: string; url: string }[]
}

const navigation = (): Navigation | undefined => (globalThis as { navigation?: Navigation }).navigation

/** How long after a submit the navigation that it causes may begin. */
const NAVIGATION_DELAY = 2000

const withoutHash = (url: string): string => url.split('#')[0]!

/** A form's `action`, `method` or `enctype`, as the button that submits it may override. */
export const settingOf = (form: Element, submitter: Element | null, name: string): string =>
  submitter?.getAttribute(`form${name}`) ?? attribute(form, name) ?? ''

export const actionOf = (form: Element, submitter: Element | null): URL =>
  new URL(settingOf(form, submitter, 'action') || location.href, document.baseURI)

export const noteName = (scope: unknown, identity: string): string =>
  itemName(SENT_PREFIX, { scope: String(scope ?? ''), key: identity }, '1')

const writeNote = (name: string, note: SentNote): void =>
  inSession((storage) => storage.setItem(name, JSON.stringify(note)))

function entryAfter(key: string | undefined): { key: string; url: string } | undefined {
  return navigation()
    ?.entries()
    .find((_, index, entries) => key && entries[index - 1]?.key === key)
}

/** Whether the history shows that a submit whose end no page of ours saw was redirected, as a success is. */
function wasRedirected({ left, url, hasPassword, returnedTo }: SentNote): boolean {
  const end = !returnedTo && entryAfter(left?.[0])
  return !!end && end.key !== left![1] && withoutHash(end.url) !== url && (hasPassword || !isSignInPage(end.url))
}

/** What became of the submit that led to this page, if one did. */
export function readLanding(name: string, root: Element): Landing | undefined {
  const note = inSession((storage) => JSON.parse(storage.getItem(name)!) as SentNote | null)
  const timing = pageVisit()
  if (typeof note?.key !== 'string' || !timing) return undefined
  if (note.returnedTo === location.href && timing.type === 'reload')
    return { ...note, outcome: 'rejected', wasDropped: false }
  inSession((storage) => storage.removeItem(name))
  const sinceSubmit = performance.timeOrigin - note.at
  const isThere = withoutHash(location.href) === note.url || (timing.redirectCount && !note.hasEnded)
  // The page that left may have gone before its drop was written.
  if (timing.type !== 'navigate' || Math.abs(sinceSubmit) > NAVIGATION_DELAY || !isThere)
    return ((note.wasDropped && !note.returnedTo) || wasRedirected(note)) && !showsErrors(root)
      ? { ...note, outcome: 'sent' }
      : undefined
  const isRejected = timing.responseStatus >= 400 || showsErrors(root) || (!timing.redirectCount && note.isPost)
  if (isRejected) writeNote(name, { ...note, returnedTo: location.href })
  return isRejected || timing.redirectCount ? { ...note, outcome: isRejected ? 'rejected' : 'sent' } : undefined
}

export function watchNativeSubmit(engine: Engine, outcomes: Outcomes, name: string, signal: AbortSignal): void {
  let underWay: { note: SentNote; ahead: string | undefined; succeed(): unknown } | undefined

  function begin(form: HTMLFormElement, isPost: boolean, url: string): typeof underWay {
    const succeed = outcomes.send(form)
    const note = {
      key: engine.keeper.key,
      at: Date.now(),
      names: outcomes.namesIn(form),
      isPost,
      url: withoutHash(url),
      hasPassword: outcomes.hasPassword(),
    }
    writeNote(name, note)
    return { note, succeed, ahead: entryAfter(navigation()?.currentEntry?.key)?.key }
  }

  function onSubmit({ target, submitter, defaultPrevented }: SubmitEvent): void {
    if (defaultPrevented || !outcomes.owns(target)) return
    begin(target, settingOf(target, submitter, 'method').toLowerCase() === 'post', actionOf(target, submitter).href)
  }

  // Only this says for sure that the navigation is the submit's, and it also sees `form.submit()`.
  function onNavigate({ destination, formData, sourceElement }: NavigateEvent): void {
    if (destination.sameDocument) return
    const form = sourceElement instanceof HTMLFormElement ? sourceElement : sourceElement?.form
    underWay = undefined
    if (outcomes.owns(form)) underWay = begin(form, !!formData, destination.url)
  }

  function onSwap({ activation }: SwapEvent): void {
    const sent = underWay
    underWay = undefined
    if (!sent || !activation || !/push|replace/.test(activation.navigationType)) return
    const url = withoutHash(activation.entry.url)
    const wasDropped = url !== sent.note.url && outcomes.isSuccessAt(url)
    if (wasDropped) sent.succeed()
    writeNote(name, { ...sent.note, url, hasEnded: true, wasDropped })
  }

  // A submit is still under way here only if there was no `pageswap`.
  function onHide(): void {
    const key = navigation()?.currentEntry?.key
    if (underWay) writeNote(name, Object.assign(underWay.note, { left: [key, underWay.ahead] }))
  }

  function onShow({ persisted }: PageTransitionEvent): void {
    const sent = persisted && underWay
    if (!sent) return
    underWay = undefined
    // Another page with this form has taken the note if it was the answer, and has judged it better than we can.
    const isOpen = inSession((storage) => storage.getItem(name)) === JSON.stringify(sent.note)
    if (isOpen && wasRedirected(sent.note)) sent.succeed()
  }

  listen(window, ['pagehide'], onHide, signal)
  listen(window, ['pageshow'], onShow, signal)
  listen(window, ['submit'], onSubmit, signal, false)
  listen(window, ['pageswap'], onSwap, signal)
  if (navigation()) listen(navigation()!, ['navigate'], onNavigate, signal)
}
