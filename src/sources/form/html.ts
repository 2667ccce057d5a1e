// Stored HTML becomes live only through here.
import type { DOMPurify } from 'dompurify'

// Beyond scripts, which both sanitisers remove: what would restyle, redirect or imitate the page.
const FORBIDDEN = ['base', 'button', 'dialog', 'form', 'link', 'meta', 'style', 'template', 'textarea']

let purify: DOMPurify | undefined

/** Returns a promise if `sanitise` has to wait for one, as it does at first in a browser without `setHTML`. */
export const loadSanitiser = (): Promise<unknown> | undefined =>
  purify || 'setHTML' in Element.prototype ? undefined : import('dompurify').then((loaded) => (purify = loaded.default))

/** Makes HTML safe, as the children of an element that is not in the page. */
export function sanitise(html: string): HTMLElement {
  const holder = document.implementation.createHTMLDocument().body as HTMLElement & {
    setHTML(html: string, options: object): void
  }
  if (purify) holder.append(purify.sanitize(html, { FORBID_TAGS: FORBIDDEN, RETURN_DOM_FRAGMENT: true }) ?? '')
  else holder.setHTML(html, { sanitizer: { removeElements: FORBIDDEN } })
  return holder
}
