// The controls that share a name are one field with one value: the chosen boxes, a list with an item for
// each row, or just the value of the only control.
import { type Control, isBox, optionsOf, readControl, writeControl } from './controls.js'

type Kind = 'radio' | 'boxes' | 'rows' | 'single'

export function kindOf(controls: Control[]): Kind {
  const { element, name, adapter } = controls[0]!
  const isList = controls.length > 1 || (name.endsWith('[]') && !element.multiple && !adapter)
  const isChoice =
    controls.every((control) => isBox(control) && control.element.type === element.type) &&
    new Set(controls.map((control) => control.element.value)).size === controls.length
  if (isChoice && element.type === 'radio') return 'radio'
  return !isList ? 'single' : isChoice ? 'boxes' : 'rows'
}

export function readGroup(controls: Control[]): unknown {
  const kind = kindOf(controls)
  if (kind === 'single') return readControl(controls[0]!)
  if (kind === 'rows') return controls.map(readControl)
  const chosen = controls.flatMap(({ element }) => (element.checked ? element.value : []))
  return kind === 'radio' ? (chosen[0] ?? null) : chosen
}

/** Whether a list is for a name that had more controls when it was saved than the one it has now. */
const wasShared = (control: Control, value: unknown): boolean =>
  Array.isArray(value) && !control.adapter && typeof readControl(control) !== 'object'

/** The items of a value that have no control or option to go into, for now. */
export function leftOver(controls: Control[], value: unknown): unknown[] {
  const first = controls[0]!
  const kind = kindOf(controls)
  const items = [value ?? []].flat()
  const missingFrom = (choices: { value: string }[]): unknown[] =>
    items.filter((item) => typeof item === 'string' && !choices.some((choice) => choice.value === item))
  if (kind === 'rows' || (wasShared(first, value) && !isBox(first))) return items.slice(controls.length)
  if (isBox(first)) return missingFrom(controls.map(({ element }) => element))
  return first.element.localName === 'select' && !first.adapter ? missingFrom(optionsOf(first.element)) : []
}

/** Returns what each write does, as an adapter's may be a promise. */
export function writeGroup(controls: Control[], value: unknown): unknown[] {
  const kind = kindOf(controls)
  const items = [value].flat()
  // A radio group keeps its choice until the saved one has a button.
  if (kind === 'radio' && leftOver(controls, value).length) return []
  return controls.map((control, index) => {
    if (kind === 'single' && !wasShared(control, value)) return writeControl(control, value)
    if (kind !== 'rows' && isBox(control)) return writeControl(control, items.includes(control.element.value) || items[index] === true)
    return index < items.length && writeControl(control, items[index])
  })
}
