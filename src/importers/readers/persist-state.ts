// jQuery UI's persistState has one item for the site: by page, by element, and by the selector of a kind of state.
import { ABSENT, isPlain, valueAt } from '../../core/values.js'
import { attribute, contains, member } from '../../sources/form/dom.js'
import { placeOf } from '../../sources/page/places.js'
import { combine, controlsImporter } from '../controls.js'
import { readMembers, webStorage } from '../items.js'
import type { Importer, OldDraft } from '../types.js'
import { createPositions, type Position } from './places.js'

/** The way down from the nearest id. */
function pathOf(element: Element, positionOf: Position): string {
  const id = attribute(element, 'id')
  if (id) return `#${id}`
  const parent = member(element, 'parentElement')
  const step = `${member(element, 'localName')}:eq(${positionOf(element).index})`
  return parent ? `${pathOf(parent, positionOf)}>${step}` : step
}

/** Walks a stored path, which never becomes a selector. */
function elementAt(path: string): Element | null | undefined {
  const [start, ...steps] = path.split('>')
  let element: Element | null | undefined =
    start === 'html:eq(0)'
      ? document.documentElement
      : start![0] === '#'
        ? document.getElementById(start!.slice(1))
        : null
  for (const step of steps) {
    const [, tag, index] = /^([^:]+):eq\((\d+)\)$/.exec(step) ?? []
    if (!element) break
    element = [...member(element, 'children')].filter((child) => member(child, 'localName') === tag)[Number(index)]
  }
  return element
}

function toValue({ type }: HTMLInputElement, states: unknown): unknown {
  // It stored a radio button's value, and not whether it was chosen.
  if (states === undefined || type === 'radio') return undefined
  if (!isPlain(states)) return null
  const path = type === 'checkbox' ? [':checkbox', 'checked'] : ['textarea,input:not(:checkbox),select', 'val']
  const value = valueAt(states, path)
  if (value === null) return type === 'select-multiple' ? [] : undefined
  return value === ABSENT ? undefined : value
}

/** Nothing but a length reaches a style. */
function toLength(value: unknown): string {
  const text = typeof value === 'number' ? `${value}px` : value
  return typeof text === 'string' && /^-?\d+(\.\d+)?px$/.test(text) ? text : ''
}

function widgetsOf(element: Element, states: unknown, root: HTMLElement): [string, unknown][] | undefined {
  const style = getComputedStyle(element)
  const lengths = (selector: string, names: string[]): Record<string, string> =>
    Object.fromEntries(names.map((name) => [name, toLength(valueAt(states, [selector, name]))]))
  // It stored every widget as the page closed, whether or not the person had touched it.
  const isChanged = (given: Record<string, string>): boolean =>
    Object.entries(given).some(([name, length]) => length && length !== style.getPropertyValue(name))
  if ([':ui-resizable', ':ui-draggable'].every((selector) => valueAt(states, [selector]) === ABSENT)) return undefined
  const size = lengths(':ui-resizable', ['width', 'height'])
  const position = lengths(':ui-draggable', ['left', 'top'])
  const widgets: [string, unknown][] = []
  if (isChanged(size)) widgets.push([`resizable ${placeOf(element, root)}`, { ...size, ...position }])
  if (isChanged(position)) widgets.push([`draggable ${placeOf(element, root)}`, position])
  return widgets
}

async function readPage(page: string): Promise<OldDraft | undefined> {
  const old = await readMembers(webStorage(), '//persistenceState', { path: [page], isShared: true })
  const positionOf = createPositions()
  return (
    old && {
      ...old,
      pieceOf: (element) => pathOf(element, positionOf),
      fieldValue: (field, stored) => combine(field, (element) => toValue(element, stored(element))),
      viewOf(piece, root) {
        const element = elementAt(piece)
        return element && contains(root, element) ? widgetsOf(element, old.pieces.get(piece), root) : undefined
      },
    }
  )
}

/**
 * Reads what the jQuery UI widget persistState has stored: controls for `keepForm` or `keepPage`, and sizes and
 * positions for `keepPage`. `key` is its `persistenceKey`, by default the page's path and query.
 *
 * @example
 * await importDraft(keepPage(), fromPersistState())
 */
export function fromPersistState({ key }: { key?: string } = {}): Importer {
  return controlsImporter('persistState', () => [readPage(key ?? location.pathname + location.search)])
}
