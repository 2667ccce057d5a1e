// A form's fields and their values as the keeper knows them. This decides whether a value that turns up
// in a control is an edit, a baseline or neither.
import { KeepError, toKeepError } from '../../core/errors.js'
import type { Changed } from '../../core/types.js'
import { equal } from '../../core/values.js'
import { holdsHtml } from './controls.js'
import { type Group, groupOf, leftOver, readGroup, trimRows, writeGroup } from './groups.js'
import { loadSanitiser } from './html.js'
import type { Scanned } from './scan.js'
import { holdingCards, withoutCards } from './secrets.js'
import type { FormOptions } from './types.js'

const MAX_FILE_SIZE = 25_000_000

export interface Field extends Group<Scanned> {
  name: string
  /** What the controls held when they were last read. */
  seen?: unknown
  /** The value as the keeper has it: without card numbers, and with what has no control yet. */
  value?: unknown
  /** Saved items that wait for their rows or options. */
  waiting: unknown[]
  /** Whether the value is an edit or a restored one. */
  isDraft?: boolean
  /** Whether it is a restored one, that nothing has changed since. */
  isRestored?: boolean
  /** What the controls held when their value was last taken as baseline. */
  pristine?: unknown
  /** The choice that went with its option, and counts again if the app brings it back. */
  lostChoice?: unknown
  /** Whether it has just been filled, and the app has yet to render. */
  isSettling?: boolean
  /** What the controls should hold once the app has. */
  expected?: unknown
  cards: Set<string>
}

/** How to take a value that differs from the one last seen. */
export type Taking = 'edit' | 'baseline' | 'nothing'

export interface Reporter {
  changed: Changed
  report(topic: unknown, error: KeepError): void
  pass(topic: unknown): void
  /** Told of files that the person has picked. */
  onFiles(name: string, files: unknown): void
  signal: AbortSignal
}

export interface Fields {
  byName: Map<string, Field>
  /** Reads a field, and takes its value if it has changed or `always`. */
  take(field: Field, taking: Taking, always?: boolean): void
  /** Shows saved values. Returns a promise if a control or the sanitiser needs one. */
  fill(values: Map<Field, unknown>): Promise<unknown> | undefined
  isFilling(): boolean
}

export function createFields({ maxFileSize = MAX_FILE_SIZE }: FormOptions, reporter: Reporter): Fields {
  const byName = new Map<string, Field>()
  let isFilling = false

  /** Files over the limit are kept by name alone, so that the next visit can say what is missing. */
  function checkFiles({ name, controls }: Field, value: unknown): unknown {
    if (controls[0]!.kind !== 'file') return value
    const files = [value].flat(2) as File[]
    if (files.reduce((total, file) => total + file?.size, 0) <= maxFileSize) return value
    const names = files.map((file) => file?.name ?? file)
    reporter.report(
      name,
      new KeepError('too-large', `${names.join(', ')} not kept: over ${maxFileSize} bytes`, { path: [name] }),
    )
    return names
  }

  const toKept = ({ controls, cards }: Field, value: unknown): unknown =>
    controls[0]!.reason === 'allowed' ? value : withoutCards(value, cards)

  function take(field: Field, taking: Taking, always?: boolean): void {
    const { name, controls } = field
    try {
      const seen = readGroup(field)
      if (!always && equal(seen, field.seen)) return
      field.seen = seen
      if (taking === 'nothing') return
      reporter.pass(name)
      field.isDraft = taking === 'edit'
      field.isRestored = false
      if (!field.isDraft) field.pristine = seen
      // Picking from a list of choices settles it. Editing one of many leaves the others waiting.
      if (!field.isDraft || !Array.isArray(field.value)) field.waiting = []
      const isBlankable = !field.isDraft && field.kind === 'rows'
      const value = checkFiles(
        field,
        field.waiting.length ? [seen, field.waiting].flat() : isBlankable ? trimRows(field, seen as unknown[]) : seen,
      )
      const cardsBefore = field.cards.size
      field.value = toKept(field, value)
      // Its first digits are in the draft, and may be in an undo history or a version.
      const hasNewCard = field.isDraft && field.cards.size > cardsBefore
      reporter.changed[field.isDraft ? 'at' : 'baseline']([name], field.value)
      if (hasNewCard) reporter.changed.erase([name], holdingCards(field.cards))
      if (field.isDraft && controls[0]!.kind === 'file' && value === seen) reporter.onFiles(name, value)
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
      const before = field.seen
      // The app may have set it, by way of the keeper.
      field.value = toKept(field, value)
      field.isDraft = field.isRestored = true
      // A box may be alone only because its list is filtered.
      if (field.kind === 'single' && Array.isArray(value)) field.kind = groupOf(controls, true).kind
      field.waiting = leftOver(field, value)
      checkFiles(field, value)
      for (const result of writeGroup(field, value)) {
        if (result instanceof Promise) pending.push(result.then(() => take(field, 'nothing'), fail))
      }
      field.seen = readGroup(field)
      return equal(field.seen, before) && !field.waiting.length && !controls[0]!.adapter ? value : field.seen
    } catch (error) {
      return fail(error)
    }
  }

  function fill(values: Map<Field, unknown>, round = 0): Promise<unknown> | undefined {
    const pending: unknown[] = []
    isFilling = true
    values.forEach((value, field) => {
      field.expected = write(field, value, pending)
      field.isSettling = true
    })
    isFilling = false
    // An app may undo a control as it hears of the next: a cascade does, as do Vue with boxes that share
    // an array and React in the middle of an effect. Once it has rendered, those are filled again.
    queueMicrotask(() => {
      const undone = new Map<Field, unknown>()
      values.forEach((value, field) => {
        field.isSettling = false
        if (!equal(field.value, value) || reporter.signal.aborted) return
        take(field, 'nothing')
        if (round < field.controls.length && !equal(field.seen, field.expected)) undone.set(field, value)
      })
      if (undone.size) fill(undone, round + 1)
    })
    return pending.length ? Promise.all(pending) : undefined
  }

  return { byName, take, fill, isFilling: () => isFilling }
}
