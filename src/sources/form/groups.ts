// The controls that share a name are one field with one value: the chosen boxes, a list with an item for
// each row, or just the value of the only control.
import { choiceOf, type Control, isBox, optionsOf, readControl, writeControl } from './controls.js'

export interface Group<Member extends Control = Control> {
  controls: Member[]
  kind: 'radio' | 'boxes' | 'rows' | 'single'
}

export function groupOf<Member extends Control>(controls: Member[], wasBoxes?: boolean): Group<Member> {
  const { element, name, kind, adapter } = controls[0]!
  const isList =
    controls.length > 1 || (wasBoxes && kind === 'checkbox') || (name.endsWith('[]') && !element.multiple && !adapter)
  if (!isList) return { controls, kind: kind === 'radio' ? kind : 'single' }
  const isChoice =
    controls.every((control) => isBox(control) && control.kind === kind) &&
    new Set(controls.map((control) => control.element.value)).size === controls.length
  return { controls, kind: !isChoice ? 'rows' : kind === 'radio' ? kind : 'boxes' }
}

export function readGroup({ controls, kind }: Group): unknown {
  if (kind === 'single') return readControl(controls[0]!)
  if (kind === 'rows') return controls.map(readControl)
  const chosen = controls.flatMap(({ element }) => (element.checked ? element.value : []))
  return kind === 'radio' ? (chosen[0] ?? null) : chosen
}

/** Rows without the blank ones at their end, so that adding a blank row does not move a baseline. */
export function trimRows({ controls }: Group, rows: unknown[]): unknown {
  const trimmed = rows.slice(0, Math.max(1, rows.findLastIndex(Boolean) + 1))
  return trimmed.length > 1 || controls[0]!.name.endsWith('[]') ? trimmed : trimmed[0]
}

/** Whether a list is for a name that had more controls when it was saved than the one it has now. */
const wasShared = (control: Control, value: unknown): boolean =>
  Array.isArray(value) && !control.adapter && typeof readControl(control) !== 'object'

/** The items of a value that have no control or option to go into, for now. */
export function leftOver({ controls, kind }: Group, value: unknown): unknown[] {
  const first = controls[0]!
  if (kind === 'rows' || (wasShared(first, value) && !isBox(first))) return [value].flat().slice(controls.length)
  const choices = isBox(first)
    ? controls.map(({ element }) => element)
    : first.kind.startsWith('select') && optionsOf(first.element)
  return choices
    ? [value].flat().filter((item) => typeof item === 'string' && !choices.some((choice) => choiceOf(choice) === item))
    : []
}

/** Returns what each write does, as an adapter's may be a promise. */
export function writeGroup(group: Group, value: unknown): unknown[] {
  const { controls, kind } = group
  if (kind === 'single' && !wasShared(controls[0]!, value)) return [writeControl(controls[0]!, value)]
  // A radio group keeps its choice until the saved one has a button.
  if (kind === 'radio' && leftOver(group, value).length) return []
  const items = [value].flat()
  return controls.map((control, index) =>
    kind !== 'rows' && isBox(control)
      ? writeControl(control, items.includes(control.element.value) || (controls.length === 1 && items[index] === true))
      : writeControl(control, items[index] ?? ''),
  )
}
