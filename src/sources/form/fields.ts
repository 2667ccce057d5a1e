// A form's fields and their values as the keeper knows them. This decides whether a value that turns up
// in a control is an edit, a baseline or neither.
import { KeepError, toKeepError } from '../../core/errors.js'
import type { Changed } from '../../core/types.js'
import { equal } from '../../core/values.js'
import { holdsHtml } from './controls.js'
import { kindOf, leftOver, readGroup, writeGroup } from './groups.js'
import { loadSanitiser } from './html.js'
import type { Scanned } from './scan.js'
import { withoutCards } from './secrets.js'
import type { FormOptions } from './types.js'

const MAX_FILE_SIZE = 25_000_000

export interface Field {
  name: string
  controls: Scanned[]
  /** What the controls held when they were last read. */
  seen?: unknown
  /** The value as the keeper has it: without card numbers, and with what has no control yet. */
  value?: unknown
  /** Saved items that wait for their rows or options. */
  waiting: unknown[]
  /** Whether the value is an edit or a restored one. */
  isDraft?: boolean
  cards: Set<string>
}

/** How to take a value that differs from the one last seen. */
export type Taking = 'edit' | 'baseline' | 'nothing'

export interface Reporter {
  changed: Changed
  report(topic: unknown, error: KeepError): void
  pass(topic: unknown): void
  signal: AbortSignal
}

export interface Fields {
  byName: Map<string, Field>
  /** Reads a field, and takes its value if it has changed or `always`. */
  take(field: Field, taking: Taking, always?: boolean): void
  /** Follows the controls of a new scan. `altered` are selects whose options have changed. */
  regroup(groups: Map<string, Scanned[]>, altered: Set<unknown>, taking: Taking): void
  /** Shows saved values. Returns a promise if a control or the sanitiser needs one. */
  fill(values: Map<Field, unknown>): Promise<unknown> | undefined
  isFilling(): boolean
}

const filled = (value: unknown): unknown[] => [value].flat().filter(Boolean)

const readFiles = async (value: unknown): Promise<unknown> =>
  value instanceof File ? new File([await value.arrayBuffer()], value.name, value) : Promise.all((value as unknown[]).map(readFiles))

export function createFields({ maxFileSize = MAX_FILE_SIZE }: FormOptions, reporter: Reporter): Fields {
  const byName = new Map<string, Field>()
  let isFilling = false

  /** Files over the limit are kept by name alone, so that the next visit can say what is missing. */
  function checkFiles({ name, controls }: Field, value: unknown): unknown {
    if (controls[0]!.element.type !== 'file') return value
    const files = [value].flat(2) as File[]
    if (files.reduce((total, file) => total + file?.size, 0) <= maxFileSize) return value
    const names = files.map((file) => file?.name ?? file)
    reporter.report(name, new KeepError('too-large', `${names.join(', ')} not kept: over ${maxFileSize} bytes`, { path: [name] }))
    return names
  }

  /** A private window stores a picked file as its path, which is of no use once the file has moved. */
  function keepBytes(field: Field): void {
    const { value } = field
    readFiles(value).then(
      (files) => field.value === value && field.isDraft && reporter.changed.at([field.name], (field.value = files)),
      (error) => reporter.report(field.name, toKeepError(error, 'unavailable', [field.name])),
    )
  }

  function take(field: Field, taking: Taking, always?: boolean): void {
    const { name, controls } = field
    try {
      const seen = readGroup(controls)
      if (!always && equal(seen, field.seen)) return
      field.seen = seen
      if (taking === 'nothing') return
      reporter.pass(name)
      field.isDraft = taking === 'edit'
      // Picking from a list of choices settles it. Editing one of many leaves the others waiting.
      if (!field.isDraft || !Array.isArray(field.value)) field.waiting = []
      const value = checkFiles(field, field.waiting.length ? [seen, field.waiting].flat() : seen)
      field.value = controls[0]!.reason === 'allowed' ? value : withoutCards(value, field.cards)
      reporter.changed[field.isDraft ? 'at' : 'baseline']([name], field.value)
      if (field.isDraft && controls[0]!.element.type === 'file' && value === seen) keepBytes(field)
    } catch (error) {
      reporter.report(name, toKeepError(error, 'callback', [name]))
    }
  }

  /** Returns what the controls should hold from now on: what they made of the value, or if they refused it, the value. */
  function write(field: Field, value: unknown, pending: unknown[]): unknown {
    const { name, controls, value: previous } = field
    const fail = (error: unknown): void => {
      field.value = previous
      reporter.changed.failed([name], error)
    }
    const loading = controls.some(holdsHtml) && loadSanitiser()
    if (loading) {
      // The person may type meanwhile, and then the saved value must not be shown.
      pending.push(loading.then(() => field.value === previous && fill(new Map([[field, value]])), fail))
      return field.seen
    }
    try {
      const before = readGroup(controls)
      field.value = value
      field.isDraft = true
      field.waiting = leftOver(controls, value)
      checkFiles(field, value)
      for (const result of writeGroup(controls, value)) {
        if (result instanceof Promise) pending.push(result.then(() => take(field, 'nothing'), fail))
      }
      field.seen = readGroup(controls)
      return equal(field.seen, before) && !field.waiting.length && !controls[0]!.adapter ? value : field.seen
    } catch (error) {
      return fail(error)
    }
  }

  function fill(values: Map<Field, unknown>, round = 0): Promise<unknown> | undefined {
    const pending: unknown[] = []
    isFilling = true
    const expected = new Map(Array.from(values, ([field, value]) => [field, write(field, value, pending)]))
    isFilling = false
    for (const field of values.keys()) take(field, 'nothing')
    // An app may undo a control as it hears of the next: a cascade does, as do Vue with boxes that share
    // an array and React in the middle of an effect. Once it has rendered, those are filled again.
    queueMicrotask(() => {
      for (const [field, value] of values) {
        const isCurrent = field.value === value && round < field.controls.length && !reporter.signal.aborted
        if (isCurrent) take(field, 'nothing')
        if (!isCurrent || equal(field.seen, expected.get(field))) values.delete(field)
      }
      if (values.size) fill(values, round + 1)
    })
    return pending.length ? Promise.all(pending) : undefined
  }

  /** Rows or options have come or gone, while the field itself stayed. */
  function reshape(field: Field, taking: Taking): void {
    const { seen: before, waiting, isDraft, controls } = field
    take(field, 'nothing')
    const { seen } = field
    const isRows = kindOf(controls) === 'rows' || (Array.isArray(before) && typeof seen === 'string')
    if (isRows ? waiting.length : isDraft && Array.isArray(seen)) fill(new Map([[field, field.value]]))
    else if (equal(seen, before) && !waiting.length) return
    else if (isRows) {
      // Blank rows that the app adds ahead of a restore do not move the baseline.
      if (taking !== 'baseline' || !equal(filled(seen), filled(before))) take(field, taking, true)
    } else {
      // The person's own change to another field took the chosen option away.
      if (isDraft && !waiting.length && taking === 'edit') reporter.changed.erase([field.name])
      take(field, 'baseline', true)
    }
  }

  function regroup(groups: Map<string, Scanned[]>, altered: Set<unknown>, taking: Taking): void {
    for (const name of byName.keys()) if (!groups.has(name)) byName.delete(name)
    for (const [name, controls] of groups) {
      const known = byName.get(name)
      const before = new Map(known?.controls.map((control) => [control.element, control]))
      for (const control of controls) control.last = before.get(control.element)?.last
      if (known && controls.some(({ element, adapter }) => before.has(element) && before.get(element)!.adapter === adapter)) {
        const isSame = controls.length === before.size && controls.every(({ element }, index) => element === known.controls[index]!.element && !altered.has(element))
        known.controls = controls
        if (!isSame) reshape(known, taking)
      } else {
        const field: Field = { name, controls, waiting: [], cards: new Set() }
        byName.set(name, field)
        take(field, 'baseline', true)
      }
    }
  }

  return { byName, take, regroup, fill, isFilling: () => isFilling }
}
