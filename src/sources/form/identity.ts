// Which form this is, and which page and record it is on.
import { KeepError } from '../../core/errors.js'
import { attribute, findAll, member, treeOf } from './dom.js'

const TRACKING =
  /^(utm_|mc_|pk_|mtm_|hsa_|_hs|_g[al]$|mkt_tok$|gad_|igshid$|srsltid$|[gw]braid$|(fb|g|d|y|tt|tw)clid$|msclkid$)/i

export function findRoot(target: string | Element): HTMLElement {
  try {
    const root = typeof target === 'string' ? document.querySelector(target) : target
    // Throws for anything that is no element.
    member(root!, 'localName')
    return root as HTMLElement
  } catch (cause) {
    throw new KeepError('usage', `found no form for ${target}; it must be in the page first`, { cause })
  }
}

function describe(root: Element): string {
  const action = attribute(root, 'action')
  const label = attribute(root, 'id') || attribute(root, 'name') || member(root, 'localName')
  return action ? `${label}>${action.split(/[?#;]/)[0]}` : label
}

/** The route that each form with a default key was kept at. */
const routes = new WeakMap<Element, string | undefined>()

export const noteRoute = (root: Element, key: unknown): void => void routes.set(root, key ? undefined : routeIdentity())

/** Whether a form has its key from another route, as one that a router reuses, hides or is fading out. */
export const isFromOtherRoute = (root: Element): unknown => routes.get(root) && routes.get(root) !== routeIdentity()

/** Tells a form from the others on its page, and stays the same when it comes back under another address. */
export function formIdentity(root: HTMLElement): string {
  const identity = describe(root)
  const { host } = treeOf(root) as unknown as Partial<ShadowRoot>
  const index = findAll(treeOf(root), member(root, 'localName'))
    .filter((other) => describe(other) === identity && (other === root || !isFromOtherRoute(other)))
    .indexOf(root)
  return (host ? `${formIdentity(host as HTMLElement)}/` : '') + (index > 0 ? `${identity}:${index + 1}` : identity)
}

/** The address without what does not choose a page or record: tracking, the order of parameters, an anchor. */
export function pageIdentity(): string {
  const parameters = new URLSearchParams(
    [...new URLSearchParams(location.search)].filter(([name]) => !TRACKING.test(name)),
  )
  parameters.sort()
  const query = String(parameters)
  return location.pathname + (query && `?${query}`) + (/^#!?\/.|^#![^/]|=/.test(location.hash) ? location.hash : '')
}

/** The address without its query too, which a page may change as it filters. */
export const routeIdentity = (): string =>
  pageIdentity()
    .replace(/\?[^#]*/g, '')
    .replace(/#!?\/$/, '')

/** How the browser came to load this document. */
export const pageVisit = (): PerformanceNavigationTiming | undefined =>
  performance.getEntriesByType?.('navigation')[0] as PerformanceNavigationTiming | undefined
