// Reading and writing the controls of one field, in the way that frameworks notice.
import { type Steps, wait } from '../../core/steps.js'
import { equal } from '../../core/values.js'
import { sanitise } from './html.js'
import type { Adapter } from './types.js'

export interface Control {
  name: string
  element: HTMLInputElement
  adapter: Adapter | undefined
  /** What the adapter last gave, for one that can tell only from an event. */
  last?: unknown
  /** The event that the next read is for. */
  event?: Event | undefined
}

const isBox = ({ element: { type }, adapter }: Control): boolean => !adapter && (type === 'checkbox' || type === 'radio')

const isEditable = (element: Element): boolean => !('value' in element || 'checked' in element)

const optionsOf = (element: Element): HTMLOptionElement[] => [...(element as HTMLSelectElement).options]

/** Whether the controls are boxes that are known by their values, rather than by their order. */
function isChoice(controls: Control[]): boolean {
  const { element, name } = controls[0]!
  return (
    controls.every((control) => isBox(control) && control.element.type === element.type) &&
    (element.type === 'radio' || controls.length > 1 || name.endsWith('[]')) &&
    new Set(controls.map((control) => control.element.value)).size === controls.length
  )
}

/** Whether the value is a list with an item for each control. */
export const isRows = (controls: Control[]): boolean =>
  !isChoice(controls) && (controls.length > 1 || (controls[0]!.name.endsWith('[]') && !controls[0]!.element.multiple && !controls[0]!.adapter))

function readControl(control: Control): unknown {
  const { element, adapter, event } = control
  control.event = undefined
  if (adapter) {
    const value = adapter.get(element, event as CustomEvent)
    return value === undefined ? control.last : (control.last = value)
  }
  if (isEditable(element)) return element.innerHTML
  if (element.type === 'file') return [...element.files!]
  if (element.type === 'select-multiple') return optionsOf(element).flatMap((option) => (option.selected ? option.value : []))
  return isBox(control) || (element.localName !== 'input' && typeof element.checked === 'boolean') ? element.checked : element.value
}

export function readField(controls: Control[]): unknown {
  if (!isChoice(controls)) return isRows(controls) ? controls.map((control) => readControl(control)) : readControl(controls[0]!)
  const chosen = controls.flatMap(({ element }) => (element.checked ? element.value : []))
  return controls[0]!.element.type === 'radio' ? (chosen[0] ?? null) : chosen
}

/** Sets a property past the accessor that React puts on a control, so that React takes it for a change. */
function setProperty(element: HTMLInputElement, property: 'value' | 'checked', value: unknown): void {
  Reflect.set(Object.hasOwn(element, '_valueTracker') ? Object.getPrototypeOf(element) : element, property, value, element)
}

function* writeControl(control: Control, value: unknown): Steps {
  const { element, adapter } = control
  const before = readControl(control)
  if (equal(before, value)) return
  if (adapter?.html || (!adapter && isEditable(element))) {
    const safe = yield* wait(sanitise(String(value)))
    // The person may have typed while the sanitiser loaded.
    if (!equal(readControl(control), before)) return
    if (adapter) value = safe.innerHTML
    else element.replaceChildren(...safe.childNodes)
  } else if (adapter) {
    // The adapter sets the value below.
  } else if (element.type === 'file') {
    const transfer = new DataTransfer()
    for (const file of [value].flat()) if (file instanceof File) transfer.items.add(file)
    element.files = transfer.files
  } else if (element.type === 'select-multiple') {
    for (const option of optionsOf(element)) option.selected = [value].flat().includes(option.value)
  } else if (typeof before === 'boolean' && typeof element.checked === 'boolean') {
    setProperty(element, 'checked', value === true)
    // React hears of a box only by its click. A plain Event does not toggle it again.
    if (value || element.type !== 'radio') {
      if (Object.hasOwn(element, '_valueTracker')) element.dispatchEvent(new Event('click', { bubbles: true }))
    } else return
  } else {
    if (element.type === 'select-one' && !optionsOf(element).some((option) => option.value === value)) return
    const { selectionStart, selectionEnd } = element
    setProperty(element, 'value', value)
    if (typeof selectionStart === 'number' && element.matches(':focus')) element.setSelectionRange(selectionStart, selectionEnd)
  }
  if (adapter) {
    control.last = value
    yield* wait(adapter.set(element, value))
  } else if (!equal(readControl(control), before)) {
    for (const type of ['input', 'change']) element.dispatchEvent(new Event(type, { bubbles: true, composed: type === 'input' }))
  }
}

/** The items of a value that have no control or option to go into, for now. */
export function leftOver(controls: Control[], value: unknown): unknown[] {
  const { element, adapter } = controls[0]!
  const items = [value ?? []].flat()
  if (adapter && controls.length === 1) return []
  const choices = isChoice(controls) ? controls.map((control) => control.element) : element.localName === 'select' && !isRows(controls) && optionsOf(element)
  if (choices) return items.filter((item) => typeof item === 'string' && !choices.some((choice) => choice.value === item))
  return element.type === 'file' || typeof value !== 'object' || element.localName.includes('-') && !isRows(controls) ? [] : items.slice(controls.length)
}

export function* writeField(controls: Control[], value: unknown): Steps {
  const items = [value].flat()
  if (isChoice(controls)) {
    // A radio group keeps its choice until the saved one has a button.
    if (controls[0]!.element.type === 'radio' && leftOver(controls, value).length) return
    for (const control of controls) yield* writeControl(control, items.includes(control.element.value) || (value === true && control === controls[0]))
  } else if (isRows(controls)) {
    for (const [index, control] of controls.entries()) if (index < items.length) yield* writeControl(control, items[index])
  } else {
    // A name that was shared when the value was saved may now be down to one control.
    const control = controls[0]!
    const wasShared = Array.isArray(value) && !control.adapter && typeof readControl(control) !== 'object'
    yield* writeControl(control, !wasShared ? value : isBox(control) ? items.includes(control.element.value) || items[0] === true : (items[0] ?? ''))
  }
}
