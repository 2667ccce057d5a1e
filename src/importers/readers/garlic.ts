// Garlic.js has an item for each control, named by the page and the way down to the control.
import { attribute, isForm, member } from '../../sources/form/dom.js'
import { combine, controlsImporter } from '../controls.js'
import { readItems, webStorage } from '../items.js'
import type { Importer, OldDraft } from '../types.js'
import { createPositions, type Position } from './places.js'

/** Ends the name of the item that says when a control's value, or a whole form's, expires. */
const FLAG = '_flag'

/** A checkbox has every element up to its form in its path, and other controls only themselves and the form. */
function pathOf(start: HTMLElement, positionOf: Position): string {
  const isFull = !isForm(start) && (start as HTMLInputElement).type === 'checkbox'
  const steps: string[] = []
  for (let element: HTMLElement | null = start; element; element = member(element, 'parentElement')) {
    if (element !== start && !isFull && !isForm(element)) continue
    const name = attribute(element, 'name')
    const { index, count } = positionOf(element)
    const isNumbered = count > 1 && (element as HTMLInputElement).type !== 'radio'
    steps.unshift(member(element, 'localName') + (name ? `.${name}` : '') + (isNumbered ? `:eq(${index})` : ''))
    if (isForm(element)) return steps.join('>')
  }
  return (isFull ? ['#document', ...steps] : steps).join('>')
}

/** Older releases stored text as it is, and later ones JSON. */
function parse(text: string): unknown {
  try {
    const value: unknown = JSON.parse(text)
    return typeof value === 'string' || Array.isArray(value) ? value : value === null ? undefined : text
  } catch {
    return text
  }
}

function toDraft(items: OldDraft): OldDraft {
  const positionOf = createPositions()
  const expiries = new Map<string, number>()
  const pieces = new Map<string, unknown>()
  for (const [name, text] of items.pieces) {
    const value = parse(text as string)
    if (name.endsWith(FLAG) && /^\d{13}$/.test(String(text).replaceAll('"', '')))
      expiries.set(name.slice(0, -FLAG.length), Number(value))
    else pieces.set(name, value)
  }

  function read(element: HTMLInputElement, value: unknown): unknown {
    const form = element.closest('form')
    const expiry = expiries.get(pathOf(element, positionOf)) ?? (form && expiries.get(pathOf(form, positionOf)))
    if ((expiry ?? Infinity) < Date.now()) return undefined
    return element.type === 'checkbox' && (value === 'checked' || value === 'unchecked') ? value === 'checked' : value
  }

  function remove(names: string[]): Promise<void> {
    const gone = new Set(names)
    const left = [...pieces.keys()].filter((name) => !gone.has(name))
    const isNeeded = (path: string): boolean => left.some((name) => name === path || name.startsWith(`${path}>`))
    return items.remove([...names, ...[...expiries.keys()].flatMap((path) => (isNeeded(path) ? [] : path + FLAG))])
  }

  return {
    ...items,
    pieces,
    remove,
    pieceOf: (element) => pathOf(element, positionOf),
    fieldValue(field, stored) {
      const own = (element: HTMLInputElement): unknown => read(element, stored(element))
      return field.kind === 'radio' ? own(field.controls[0]!.element) : combine(field, own)
    },
  }
}

/**
 * Reads what Garlic.js has stored, for `keepForm` or `keepPage`. Pass `domain` if it had that option.
 *
 * @example
 * await importDraft(keepForm('#application'), fromGarlic())
 */
export function fromGarlic({ domain }: { domain?: boolean } = {}): Importer {
  return controlsImporter('Garlic.js', () => {
    const items = readItems(webStorage(), `garlic:${document.domain}${domain ? '*' : location.pathname}>`)
    return [items && toDraft(items)]
  })
}
