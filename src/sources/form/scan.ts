// Finds the controls of a form, names them, and decides which are kept.
import { KeepError } from '../../core/errors.js'
import type { Control } from './controls.js'
import { attribute, contains, findAll, isForm, treeOf } from './dom.js'
import { secretOf } from './secrets.js'
import type { Adapter, AnyAdapter, FieldFilter, FieldOptions, FieldReason } from './types.js'

export interface Scanned extends Control {
  reason: FieldReason
}

export interface Scan {
  controls: Scanned[]
  shadowRoots: ShadowRoot[]
  /** Custom elements that are not defined yet, and so may still turn out to be controls. */
  undefinedTags: Set<string>
}

/** Elements and names that were ever secret: a password stays one when a button reveals it. */
export type SecretMemory = Map<string, FieldReason>

const everSecret = new WeakMap<Element, FieldReason>()
const registered = new Set<AnyAdapter>()

/**
 * Adds an adapter to every form, ahead of calling `keepForm`. Returns a function that takes it away.
 *
 * @example
 * registerAdapter({ selector: 'star-rating', get: (el) => el.stars, set: (el, stars) => { el.stars = stars }, events: ['rate'] })
 */
export function registerAdapter<Control extends Element = HTMLElement, Value = unknown>(adapter: Adapter<Control, Value>): () => void {
  registered.add(adapter)
  return () => void registered.delete(adapter)
}

/** Refuses at once what would otherwise fail at some later scan. */
export function checkFieldOptions({ only, exclude, allow, adapters = [] }: FieldOptions): void {
  try {
    for (const selector of [only, exclude, allow, ...adapters.flatMap(({ selector, ignore }) => [selector, ignore])]) {
      if (typeof selector === 'string') document.head.matches(selector)
      else if (selector && typeof selector !== 'function') throw new Error('only, exclude and allow take a selector or a function')
    }
    if (!adapters.every((adapter) => adapter.selector && 'get' in adapter && 'set' in adapter)) throw new Error('an adapter needs selector, get and set')
  } catch (cause) {
    throw new KeepError('usage', (cause as Error).message, { cause })
  }
}

export const isKept = ({ reason }: Scanned): boolean => reason === 'kept' || reason === 'allowed'

function isControl(element: HTMLInputElement): boolean {
  const { localName } = element
  if (localName === 'input') return !/^(button|image|reset|submit)$/.test(element.type)
  // A select has no value to speak of until it has options. Editors hide unnamed ones behind toolbars.
  if (localName === 'select') return !!element.querySelector('option') && (!!(element.name || element.id) || element.style.display !== 'none')
  if (localName === 'textarea') return true
  if ((element.constructor as { formAssociated?: boolean }).formAssociated) return 'value' in element || 'checked' in element
  return (attribute(element, 'contenteditable') ?? 'false') !== 'false'
}

const labelOf = (element: Element): string | null => attribute(element, 'data-keep-name') || attribute(element, 'name')

export function scan(root: HTMLElement, options: FieldOptions, secretNames: SecretMemory = new Map()): Scan {
  const adapters = [...(options.adapters ?? []), ...registered] as Adapter[]
  const chrome = adapters.flatMap(({ ignore }) => ignore ?? []).join()
  const result: Scan = { controls: [], shadowRoots: [], undefinedTags: new Set() }
  const counts = new Map<string, number>()
  const formId = isForm(root) && attribute(root, 'id')

  /** An id is unique only within its tree, and a position only under its anchor. */
  function nameOf(element: HTMLElement, prefix: string): string {
    const label = labelOf(element) || (element.id && prefix + element.id)
    if (label) return label
    const anchor = element.closest('[id]')
    const place = `${prefix}${anchor && anchor !== root && contains(root, anchor) ? `${attribute(anchor, 'id')}/` : ''}${element.localName}`
    counts.set(place, (counts.get(place) ?? 0) + 1)
    return `${place}:${counts.get(place)}`
  }

  function reasonFor(element: HTMLInputElement, name: string, hosts: HTMLElement[]): FieldReason {
    const isIn = (filter: FieldFilter | undefined): boolean =>
      typeof filter === 'string' ? [element, ...hosts].some((each) => each.closest(filter)) : !!filter?.(element, name)
    const inner = element.localName.includes('-') && (element.shadowRoot ?? element).querySelector('input')
    const secret = everSecret.get(element) ?? secretOf(element) ?? (inner ? secretOf(inner) : undefined) ?? secretNames.get(name)
    if (secret) {
      everSecret.set(element, secret)
      secretNames.set(name, secret)
    }
    if ((options.only && !isIn(options.only)) || isIn(options.exclude)) return 'excluded'
    if (element.hasAttribute('data-keep-allow') || isIn(options.allow)) return 'allowed'
    if (secret) return secret
    if (isIn('[data-keep-ignore]')) return 'ignored'
    if (element.type === 'hidden') return 'hidden'
    return element.getAttribute('autocomplete')?.trim().toLowerCase() === 'off' ? 'autocomplete-off' : 'kept'
  }

  function visit(elements: HTMLElement[], hosts: HTMLElement[], prefix: string): void {
    let claimed: HTMLElement | undefined
    for (const element of elements as HTMLInputElement[]) {
      if (isForm(element) || claimed?.contains(element)) continue
      const adapter = adapters.find(({ selector }) => element.matches(selector))
      const isWaiting = element.localName.includes('-') && !element.matches(':defined')
      if (isWaiting) result.undefinedTags.add(element.localName)
      if ((adapter && !isWaiting) || isControl(element)) {
        claimed = element
        const owner = element.getAttribute('form')
        if ((owner && formId !== false && owner !== formId) || (!adapter && chrome && element.closest(chrome))) continue
        const name = nameOf(element, prefix)
        result.controls.push({ name, element, adapter, reason: reasonFor(element, name, hosts) })
      } else if (element.shadowRoot) {
        result.shadowRoots.push(element.shadowRoot)
        visit(findAll(element.shadowRoot, '*'), [...hosts, element], element === root ? '' : `${nameOf(element, prefix)}/`)
      }
    }
  }

  const forms = [root, ...findAll(root, 'form')].filter(isForm).map((form) => attribute(form, 'id'))
  const tied = findAll(treeOf(root), '[form]').filter((element) => forms.includes(attribute(element, 'form')) && !contains(root, element))
  visit([root, ...findAll(root, '*'), ...tied], [], '')
  return result
}

/** The kept controls by field name. */
export function groupKept(controls: Scanned[]): Map<string, Scanned[]> {
  const groups = new Map<string, Scanned[]>()
  for (const control of controls) if (isKept(control) && !groups.get(control.name)?.push(control)) groups.set(control.name, [control])
  return groups
}
