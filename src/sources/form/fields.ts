// A form's fields and their values as the keeper knows them. This decides whether a value that turns up
// in a control is an edit, a baseline or neither.
import { KeepError, toKeepError } from '../../core/errors.js'
import { quietly, run, type Steps } from '../../core/steps.js'
import type { Changed } from '../../core/types.js'
import { equal } from '../../core/values.js'
import { isRows, leftOver, readField, writeField } from './controls.js'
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
}

export interface Fields {
  byName: Map<string, Field>
  /** Reads a field, and takes its value if it has changed or `always`. */
  take(field: Field, taking: Taking, always?: boolean): void
  /** Follows the controls of a new scan. `altered` are selects whose options have changed. */
  regroup(groups: Map<string, Scanned[]>, altered: Set<Node>, taking: Taking): void
  fill(values: Map<Field, unknown>): unknown
  isFilling(): boolean
}

const filled = (value: unknown): unknown[] => [value].flat().filter(Boolean)

export function createFields({ maxFileSize = MAX_FILE_SIZE }: FormOptions, reporter: Reporter): Fields {
  const byName = new Map<string, Field>()
  let isFilling = false

  /** One control that throws must not stop the others. */
  function* guarded({ name }: Field, steps: Steps): Steps {
    try {
      yield* steps
    } catch (error) {
      reporter.report(name, toKeepError(error, 'callback', [name]))
    }
  }

  /** Files over the limit are kept by name alone, so that the next visit can say what is missing. */
  function checkFiles({ name, controls }: Field, value: unknown): unknown {
    if (controls[0]!.element.type !== 'file') return value
    const files = [value].flat(2) as File[]
    if (files.every((file) => file instanceof File) && files.reduce((total, { size }) => total + size, 0) <= maxFileSize) return value
    const names = files.map((file) => file?.name ?? file)
    reporter.report(name, new KeepError('too-large', `${names.join(', ')} not kept: over ${maxFileSize} bytes`, { path: [name] }))
    return names
  }

  function take(field: Field, taking: Taking, always?: boolean): void {
    const { name, controls } = field
    try {
      const seen = readField(controls)
      if (!always && equal(seen, field.seen)) return
      field.seen = seen
      if (taking === 'nothing') return
      reporter.pass(name)
      const isEdit = (field.isDraft = taking === 'edit')
      if (!isEdit || !(Array.isArray(seen) || isRowOfMany(field))) field.waiting = []
      const value = checkFiles(field, field.waiting.length ? [seen, field.waiting].flat() : seen)
      field.value = controls[0]!.reason === 'allowed' ? value : withoutCards(value, field.cards)
      reporter.changed[isEdit ? 'at' : 'baseline']([name], field.value)
    } catch (error) {
      reporter.report(name, toKeepError(error, 'callback', [name]))
    }
  }

  const isRowOfMany = ({ value, controls }: Field): boolean => Array.isArray(value) && controls[0]!.element.type !== 'select-one'

  function* write(field: Field, value: unknown): Steps {
    field.value = value
    field.isDraft = true
    field.waiting = leftOver(field.controls, value)
    checkFiles(field, value)
    yield* writeField(field.controls, value)
    if (field.value === value) field.seen = readField(field.controls)
  }

  function fill(values: Map<Field, unknown>, round = 0): unknown {
    isFilling = true
    const pending = [...values].flatMap(([field, value]) => run(guarded(field, write(field, value))) ?? [])
    isFilling = false
    // An app may undo a control as it hears of the next: a cascade does, and so does Vue when several
    // boxes share one array. Once it has rendered, those are filled again, a round for each control at most.
    const written = new Map(Array.from(values.keys(), (field) => [field, field.seen]))
    for (const field of values.keys()) take(field, 'nothing')
    queueMicrotask(() => {
      for (const [field, value] of values) {
        const isCurrent = field.value === value && round < field.controls.length
        if (isCurrent) take(field, 'nothing')
        if (!isCurrent || equal(field.seen, written.get(field))) values.delete(field)
      }
      if (values.size) fill(values, round + 1)
    })
    return pending.length ? Promise.all(pending) : undefined
  }

  /** Rows or options have come or gone, while the field itself stayed. */
  function reshape(field: Field, taking: Taking): void {
    const seen = readField(field.controls)
    const isWaiting = field.waiting.length > 0
    if (isRows(field.controls) || (Array.isArray(field.seen) && !Array.isArray(seen) && typeof seen === 'string')) {
      if (isWaiting) fill(new Map([[field, field.value]]))
      // Blank rows that the app adds ahead of a restore do not move the baseline.
      else take(field, taking === 'baseline' && equal(filled(seen), filled(field.seen)) ? 'nothing' : taking)
    } else if (field.isDraft && Array.isArray(seen)) {
      fill(new Map([[field, field.value]]))
    } else if (isWaiting || !equal(seen, field.seen)) {
      // The person's own change to another field took the chosen option away.
      if (field.isDraft && !isWaiting && taking === 'edit') reporter.changed.erase([field.name])
      take(field, 'baseline', true)
    }
  }

  function regroup(groups: Map<string, Scanned[]>, altered: Set<Node>, taking: Taking): void {
    for (const name of byName.keys()) if (!groups.has(name)) byName.delete(name)
    for (const [name, controls] of groups) {
      const known = byName.get(name)
      const before = new Map(known?.controls.map((control) => [control.element, control]))
      const stayed = controls.filter((control) => {
        const old = before.get(control.element)
        control.last = old?.last
        return old && old.adapter === control.adapter
      })
      if (known && stayed.length) {
        const isSame = controls.length === before.size && controls.every(({ element }, index) => element === known.controls[index]!.element && !altered.has(element))
        known.controls = controls
        if (!isSame) quietly(guarded(known, (function* () { reshape(known, taking) })()))
      } else {
        const field: Field = { name, controls, waiting: [], cards: new Set() }
        byName.set(name, field)
        take(field, 'baseline', true)
      }
    }
  }

  return { byName, take, regroup, fill, isFilling: () => isFilling }
}
