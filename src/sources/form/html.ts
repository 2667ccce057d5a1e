// Stored HTML becomes live only through here.
import type { DOMPurify } from 'dompurify'
import { KeepError } from '../../core/errors.js'

// Beyond scripts, which both sanitisers remove: what would restyle, redirect or imitate the page.
const FORBIDDEN = ['base', 'button', 'dialog', 'form', 'link', 'meta', 'style', 'template', 'textarea']

let purify: DOMPurify | undefined

async function loadPurify(): Promise<void> {
  const loaded = (await import('dompurify')).default
  // Refused its policy, it makes nothing of any HTML, and an empty field would pass for the saved one.
  if (!loaded.sanitize('<b>b</b>', { RETURN_DOM_FRAGMENT: true }))
    throw new KeepError('unsupported', 'restoring HTML needs the Trusted Types policy dompurify')
  purify = loaded
}

/** Returns a promise if `sanitise` has to wait for one, as it does at first in a browser without `setHTML`. */
export const loadSanitiser = (): Promise<unknown> | undefined =>
  purify || 'setHTML' in Element.prototype ? undefined : loadPurify()

/** Makes HTML safe, as the children of an element that is not in the page. */
export function sanitise(html: string): HTMLElement {
  const holder = document.implementation.createHTMLDocument().body as HTMLElement & {
    setHTML(html: string, options: object): void
  }
  if (purify) holder.append(purify.sanitize(html, { FORBID_TAGS: FORBIDDEN, RETURN_DOM_FRAGMENT: true }) ?? '')
  else holder.setHTML(html, { sanitizer: { removeElements: FORBIDDEN } })
  return holder
}
