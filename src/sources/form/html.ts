// Stored HTML becomes live only through here.
import type { Awaitable } from '../../core/types.js'

// Beyond scripts, which both sanitisers remove: what would restyle, redirect or imitate the page.
const FORBIDDEN = ['base', 'button', 'dialog', 'form', 'link', 'meta', 'style', 'template', 'textarea']

interface Sanitising extends HTMLElement {
  setHTML?(html: string, options: object): void
}

/** Makes HTML safe, as the children of an element that is not in the page. */
export function sanitise(html: string): Awaitable<HTMLElement> {
  const holder: Sanitising = document.implementation.createHTMLDocument().body
  if (holder.setHTML) {
    holder.setHTML(html, { sanitizer: { removeElements: FORBIDDEN } })
    return holder
  }
  return import('dompurify').then(({ default: purify }) => {
    holder.append(purify.sanitize(html, { FORBID_TAGS: FORBIDDEN, RETURN_DOM_FRAGMENT: true }) ?? '')
    return holder
  })
}
