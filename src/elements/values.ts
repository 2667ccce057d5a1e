// Paths and values as a person reads them.
import type { Engine } from '../core/keeper.js'
import type { Path } from '../core/types.js'
import { isPlain } from '../core/values.js'
import type { FormSource } from '../sources/form/source.js'
import { holdsHtml } from '../sources/form/controls.js'
import type { Scanned } from '../sources/form/scan.js'
import { create } from './markup.js'

const MAX_LENGTH = 600
const MAX_ROWS = 50

export const VALUE_TEXTS = {
  field: 'Field',
  empty: '(empty)',
  yes: 'Yes',
  no: 'No',
  more: 'and {count} more',
  justNow: 'just now',
}

type Translate = (name: keyof typeof VALUE_TEXTS, values?: Record<string, string>) => string

const controlsAt = ({ context }: Engine, [name]: Path): Scanned[] =>
  (context.source as Partial<FormSource>).fields?.byName.get(name!)?.controls ?? []

/** A field's label or its group's legend, and failing that its path. */
export function labelOf(engine: Engine, path: Path): string {
  const [control, ...others] = controlsAt(engine, path)
  const element = control?.element
  const isGroup = control?.kind === 'radio' || (control?.kind === 'checkbox' && others.length > 0)
  const label = isGroup ? element!.closest('fieldset')?.querySelector('legend') : element?.labels?.[0]
  // A label may have the control inside it, whose options are not part of its name.
  const words = [...(label?.childNodes ?? [])]
    .filter((node) => !node.contains(element!))
    .map((node) => node.textContent)
  return (
    words.join('').trim() ||
    (element?.getAttribute('aria-label') ?? element?.querySelector('[aria-label]')?.getAttribute('aria-label')) ||
    path.join(' › ')
  )
}

/** The words in a rich editor's document, as Quill and ProseMirror lay theirs out. */
function wordsIn(value: unknown, depth = 0): string | undefined {
  if (depth > 20) return undefined
  if (Array.isArray(value)) {
    const words = value.map((item) => wordsIn(item, depth + 1))
    return words.some((word) => word !== undefined) ? words.join('') : undefined
  }
  if (!isPlain(value)) return undefined
  if (typeof value.insert === 'string') return value.insert
  return value.type === 'text'
    ? String(value.text)
    : typeof value.type === 'string' && value.content
      ? `${wordsIn(value.content, depth + 1) ?? ''}\n`
      : undefined
}

function describe(value: unknown, text: Translate, depth = 0): string {
  if (typeof value === 'boolean') return text(value ? 'yes' : 'no')
  if (typeof value !== 'object' || !value) return String(value ?? '')
  if (value instanceof File) return value.name
  if (value instanceof Date) return value.toLocaleString()
  if (depth > 3) return '…'
  const inside = (item: unknown): string => describe(item, text, depth + 1)
  if (!isPlain(value) && !(Symbol.iterator in value)) return String(value)
  const items = isPlain(value)
    ? Object.entries(value)
        .slice(0, MAX_ROWS)
        .map(([key, item]) => `${key}: ${inside(item)}`)
    : [...(value as Iterable<unknown>)].slice(0, MAX_ROWS).map(inside)
  return wordsIn(value) ?? items.map((item) => item || text('empty')).join(', ')
}

/** Two values as text. Of long ones it shows the part where they begin to differ. */
export function showPair(engine: Engine, path: Path, values: [unknown, unknown], text: Translate): string[] {
  const isHtml = controlsAt(engine, path).some(holdsHtml)
  const toWords = (html: string): string =>
    html
      .replace(/<(br|\/p|\/div|\/li)\b[^<>]*>/gi, '\n')
      .replace(/<[^<>]*>/g, '')
      .replace(/&(nbsp|lt|gt|amp);/g, (_, name: 'lt') => ({ nbsp: ' ', lt: '<', gt: '>', amp: '&' })[name])
  const [left, right] = values.map((value) =>
    (isHtml ? toWords(describe(value, text)) : describe(value, text)).trim(),
  ) as [string, string]
  let same = 0
  while (same < left.length && left[same] === right[same]) same++
  const start = same > MAX_LENGTH / 2 && Math.max(left.length, right.length) > MAX_LENGTH ? same - 60 : 0
  return [left, right].map(
    (whole) =>
      `${start ? '…' : ''}${whole.slice(start, start + MAX_LENGTH)}${whole.length > start + MAX_LENGTH ? '…' : ''}` ||
      text('empty'),
  )
}

export function changesTable(
  engine: Engine,
  changes: { path: Path; from: unknown; to: unknown }[],
  headings: [string, string],
  text: Translate,
): HTMLElement {
  const head = create(
    'tr',
    {},
    ...[text('field'), ...headings].map((heading) => create('th', { scope: 'col' }, heading)),
  )
  const rows = changes
    .slice(0, MAX_ROWS)
    .map(({ path, from, to }) =>
      create(
        'tr',
        {},
        create('th', { scope: 'row' }, labelOf(engine, path)),
        ...showPair(engine, path, [from, to], text).map((value) => create('td', { part: 'value' }, value)),
      ),
    )
  if (changes.length > MAX_ROWS)
    rows.push(
      create('tr', {}, create('td', { colspan: '3' }, text('more', { count: String(changes.length - MAX_ROWS) }))),
    )
  return create('table', { part: 'changes' }, create('thead', {}, head), create('tbody', {}, ...rows))
}
