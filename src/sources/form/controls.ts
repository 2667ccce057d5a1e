// Reading and writing one control, in the way that frameworks notice.
import { equal } from '../../core/values.js'
import { sanitise } from './html.js'
import type { Adapter } from './types.js'

/** How a control holds its value. It is worked out once, as each look at the DOM has a cost. */
export type ControlKind = 'text' | 'checkbox' | 'radio' | 'file' | 'select-one' | 'select-multiple' | 'html' | 'adapted'

export interface Control {
  name: string
  element: HTMLInputElement
  kind: ControlKind
  adapter: Adapter | undefined
  /** What the adapter last gave, for one that can tell only from an event. */
  last?: unknown
  /** The event that the next read is for. */
  event?: Event | undefined
}

const INPUT = { bubbles: true, composed: true }
const BUBBLING = { bubbles: true }

export const optionsOf = (element: Element): HTMLOptionElement[] => [...(element as HTMLSelectElement).options]

/** Vue and Svelte let an option stand for an object. All such have the same value, so their text has to do. */
const OBJECT = String({})

export const choiceOf = ({ value, text }: { value: string; text?: string }): string =>
  (value === OBJECT && text) || value

const chosenIn = (element: Element): string[] =>
  optionsOf(element).flatMap((option) => (option.selected ? choiceOf(option) : []))

export const holdsHtml = ({ kind, adapter }: Control): boolean => kind === 'html' || !!adapter?.html

export const isBox = ({ kind }: Control): boolean => kind === 'checkbox' || kind === 'radio'

export function readControl(control: Control): unknown {
  const { element, kind, adapter, event } = control
  if (kind === 'text') return element.value
  if (kind === 'select-one') return element.value === OBJECT ? chosenIn(element)[0] : element.value
  if (kind === 'html') return element.innerHTML
  if (kind === 'file') return [...element.files!]
  if (kind === 'select-multiple') return chosenIn(element)
  if (!adapter) return element.checked
  control.event = undefined
  const value = adapter.get(element, event as CustomEvent)
  return value === undefined ? control.last : (control.last = value)
}

/** React puts its own accessors on a control, and sees a change only in what is set past them. */
function setProperty(element: HTMLInputElement, property: 'value' | 'checked', value: unknown): void {
  if ('_valueTracker' in element) Reflect.set(Object.getPrototypeOf(element), property, value, element)
  else element[property] = value as never
}

/** Returns what an adapter's `set` does, which may be a promise. */
export function writeControl(control: Control, value: unknown): unknown {
  const { element, kind, adapter } = control
  const before = readControl(control)
  if (equal(before, value)) return undefined
  const html = holdsHtml(control) && sanitise(String(value))
  if (adapter) return adapter.set(element, (control.last = html ? html.innerHTML : value))

  if (html) element.replaceChildren(...html.childNodes)
  else if (isBox(control)) setProperty(element, 'checked', value === true)
  else if (kind === 'file') {
    const transfer = new DataTransfer()
    for (const file of [value].flat()) if (file instanceof File) transfer.items.add(file)
    element.files = transfer.files
  } else if (kind === 'select-multiple') {
    for (const option of optionsOf(element)) option.selected = [value].flat().includes(choiceOf(option))
  } else if (kind === 'select-one') {
    const chosen = optionsOf(element).find((option) => choiceOf(option) === value)
    if (chosen) chosen.selected = true
  } else {
    // `:focus` does not match while another window has the focus.
    const start = (element.getRootNode() as Document).activeElement === element && element.selectionStart
    const end = start === false ? null : element.selectionEnd
    setProperty(element, 'value', value)
    // A caret at the end of some text stays at the end.
    if (typeof start === 'number' && (!start || start < (before as string).length))
      element.setSelectionRange(start, end)
  }
  const after = readControl(control)
  // As with a person's click, only the radio button that is chosen says so.
  if (equal(after, before) || (kind === 'radio' && !after)) return undefined
  // React hears of a box only by its click. A plain Event does not toggle it again.
  if (isBox(control) && '_valueTracker' in element) element.dispatchEvent(new Event('click', BUBBLING))
  element.dispatchEvent(new Event('input', INPUT))
  element.dispatchEvent(new Event('change', BUBBLING))
  return undefined
}
