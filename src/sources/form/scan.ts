// Finds the controls of a form, names them, and decides which are kept.
import { KeepError } from '../../core/errors.js'
import type { Control, ControlKind } from './controls.js'
import { attribute, contains, findAll, isForm, treeOf } from './dom.js'
import { createNames } from './names.js'
import { secretOf } from './secrets.js'
import type { Adapter, FieldFilter, FieldOptions, FieldReason } from './types.js'

export interface Scanned extends Control {
  reason: FieldReason
}

export interface Scan {
  controls: Scanned[]
  shadowRoots: ShadowRoot[]
  /** Custom elements that are not defined yet, and so may still turn out to be controls. */
  undefinedTags: Set<string>
}

/** Names that were ever secret, as a button may reveal a password by replacing its element. */
export type SecretMemory = Map<string, FieldReason>

const registered = new Set<object>()

/**
 * Adds an adapter to every form, ahead of calling `keepForm`. Returns a function that takes it away.
 *
 * @example
 * registerAdapter<HTMLElement & { stars: number }, number>({ selector: 'star-rating', get: (el) => el.stars, set: (el, stars) => { el.stars = stars }, events: ['rate'] })
 */
export function registerAdapter<Control extends Element = HTMLElement, Value = unknown>(
  adapter: Adapter<Control, Value>,
): () => void {
  registered.add(adapter)
  return () => void registered.delete(adapter)
}

/** Whether an element and all within it are surely no controls. With adapters, anything may be one. */
export const hasNoControls = (element: HTMLElement, { adapters = [] }: FieldOptions): boolean =>
  !adapters.length &&
  !registered.size &&
  ![element, ...findAll(element, '*')].some(
    (each) =>
      isForm(each) ||
      /^(input|textarea|select|option)$|-/.test(each.localName) ||
      each.shadowRoot ||
      each.hasAttribute('contenteditable'),
  )

/** Refuses at once what would otherwise fail at some later scan. */
export function checkFieldOptions(options: FieldOptions): void {
  try {
    if (typeof options !== 'object') throw new Error('the options must be an object')
    const { only, exclude, allow, adapters = [] } = options
    for (const selector of [only, exclude, allow, ...adapters.flatMap(({ selector, ignore }) => [selector, ignore])]) {
      if (typeof selector === 'string') document.head.matches(selector)
      else if (selector && typeof selector !== 'function')
        throw new Error('only, exclude and allow take a selector or a function')
    }
    if (!adapters.every((adapter) => adapter.selector && 'get' in adapter && 'set' in adapter))
      throw new Error('an adapter needs selector, get and set')
  } catch (cause) {
    throw new KeepError('usage', (cause as Error).message, { cause })
  }
}

export const isSecret = ({ reason }: Scanned): boolean => /password|card|code/.test(reason)

export const isKept = ({ reason }: Scanned): boolean => reason === 'kept' || reason === 'allowed'

function kindOf(element: HTMLInputElement, tag: string): ControlKind | undefined {
  if (tag === 'textarea') return 'text'
  if (tag === 'input') {
    const { type } = element
    if (type === 'checkbox' || type === 'radio' || type === 'file') return type
    return /^(button|image|reset|submit)$/.test(type) ? undefined : 'text'
  }
  if (tag === 'select') {
    // A select has no value to speak of until it has options. Editors hide unnamed ones behind toolbars.
    const counts = element.querySelector('option') && (element.name || element.id || element.style.display !== 'none')
    return counts ? (element.type as ControlKind) : undefined
  }
  if ((element.constructor as { formAssociated?: boolean }).formAssociated) {
    if (typeof element.checked === 'boolean') return element.type === 'radio' ? 'radio' : 'checkbox'
    return 'value' in element ? 'text' : undefined
  }
  return (element.getAttribute('contenteditable') ?? 'false') === 'false' ? undefined : 'html'
}

export function scan(root: HTMLElement, options: FieldOptions, secretNames: SecretMemory = new Map()): Scan {
  const { only, exclude, allow } = options
  const adapters = [...(options.adapters ?? []), ...registered] as Adapter[]
  const chrome = adapters.flatMap(({ ignore }) => ignore ?? []).join()
  const result: Scan = { controls: [], shadowRoots: [], undefinedTags: new Set() }
  const counts = new Map<string, number>()
  const { ownNameOf, lastingId } = createNames(root)
  const formId = isForm(root) && attribute(root, 'id')

  /** A position is unique only under its anchor. */
  function nameOf(element: HTMLInputElement, prefix: string): string {
    const own = ownNameOf(element, prefix)
    if (own) return own
    const anchor = element.closest('[id]')
    const within = anchor && anchor !== root && contains(root, anchor) && lastingId(attribute(anchor, 'id')!, anchor)
    const place = prefix + (within ? `${within}/` : '') + element.localName
    counts.set(place, (counts.get(place) ?? 0) + 1)
    return `${place}:${counts.get(place)}`
  }

  function reasonFor(element: HTMLInputElement, name: string, hosts: HTMLElement[], isCustom: boolean): FieldReason {
    const isIn = (filter: FieldFilter): unknown =>
      typeof filter === 'string'
        ? element.closest(filter) || hosts.some((host) => host.closest(filter))
        : filter(element, name)
    const inner = isCustom && (element.shadowRoot ?? element).querySelector('input')
    const secret = secretOf(element, (inner && secretOf(inner)) || secretNames.get(name))
    if (secret) secretNames.set(name, secret)
    if ((only && !isIn(only)) || (exclude && isIn(exclude))) return 'excluded'
    if (element.hasAttribute('data-keep-allow') || (allow && isIn(allow))) return 'allowed'
    if (secret) return secret
    if (isIn('[data-keep-ignore]')) return 'ignored'
    if (element.type === 'hidden') return 'hidden'
    return element.getAttribute('autocomplete')?.trim().toLowerCase() === 'off' ? 'autocomplete-off' : 'kept'
  }

  function visit(elements: HTMLElement[], hosts: HTMLElement[], prefix: string): void {
    let claimed: HTMLElement | undefined
    for (const element of elements as HTMLInputElement[]) {
      // On a form it may be a field, which is no string either.
      const tag: unknown = element.localName
      if (tag === 'form' || typeof tag !== 'string' || claimed?.contains(element)) continue
      const isCustom = tag.includes('-')
      const isWaiting = isCustom && !element.matches(':defined')
      if (isWaiting) result.undefinedTags.add(tag)
      const adapter = isWaiting ? undefined : adapters.find(({ selector }) => element.matches(selector))
      const kind = adapter ? 'adapted' : kindOf(element, tag)
      if (kind) {
        claimed = tag === 'input' ? undefined : element
        const owner = element.getAttribute('form')
        if ((owner && formId !== false && owner !== formId) || (chrome && !adapter && element.closest(chrome))) continue
        const name = nameOf(element, prefix)
        result.controls.push({ name, element, kind, adapter, reason: reasonFor(element, name, hosts, isCustom) })
      } else if (element.shadowRoot) {
        result.shadowRoots.push(element.shadowRoot)
        visit(
          findAll(element.shadowRoot, '*'),
          [...hosts, element],
          element === root ? '' : `${nameOf(element, prefix)}/`,
        )
      }
    }
  }

  const forms = [root, ...findAll(root, 'form')].filter(isForm).map((form) => attribute(form, 'id'))
  const tied = findAll(treeOf(root), '[form]').filter(
    (element) => forms.includes(attribute(element, 'form')) && !contains(root, element),
  )
  visit([root, ...findAll(root, '*'), ...tied], [], '')
  return result
}

export function groupByName(controls: Scanned[]): Map<string, Scanned[]> {
  const groups = new Map<string, Scanned[]>()
  for (const control of controls) if (!groups.get(control.name)?.push(control)) groups.set(control.name, [control])
  return groups
}
