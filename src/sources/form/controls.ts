// Reading and writing one control, in the way that frameworks notice.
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

export const optionsOf = (element: Element): HTMLOptionElement[] => [...(element as HTMLSelectElement).options]

export const holdsHtml = ({ element, adapter }: Control): boolean => (adapter ? !!adapter.html : !('value' in element || 'checked' in element))

/** Whether the value is `checked`: a checkbox, a radio button or a custom element like them. */
export const isBox = ({ element, adapter }: Control): boolean =>
  !adapter && (element.localName === 'input' ? /^(checkbox|radio)$/.test(element.type) : typeof element.checked === 'boolean')

export function readControl(control: Control): unknown {
  const { element, adapter, event } = control
  if (adapter) {
    control.event = undefined
    const value = adapter.get(element, event as CustomEvent)
    return value === undefined ? control.last : (control.last = value)
  }
  if (holdsHtml(control)) return element.innerHTML
  if (element.type === 'file') return [...element.files!]
  if (element.type === 'select-multiple') return optionsOf(element).flatMap((option) => (option.selected ? option.value : []))
  return isBox(control) ? element.checked : element.value
}

/** Returns what an adapter's `set` does, which may be a promise. */
export function writeControl(control: Control, value: unknown): unknown {
  const { element, adapter } = control
  const before = readControl(control)
  if (equal(before, value)) return undefined
  const html = holdsHtml(control) && sanitise(String(value))
  if (adapter) return adapter.set(element, (control.last = html ? html.innerHTML : value))

  const fire = (type: string): boolean => element.dispatchEvent(new Event(type, { bubbles: true, composed: type === 'input' }))
  // React puts its own accessors on a control, and sees a change only in what is set past them.
  const isReact = '_valueTracker' in element
  const set = (property: string): boolean => Reflect.set(isReact ? Object.getPrototypeOf(element) : element, property, value, element)

  if (html) element.replaceChildren(...html.childNodes)
  else if (element.type === 'file') {
    const transfer = new DataTransfer()
    for (const file of [value].flat()) if (file instanceof File) transfer.items.add(file)
    element.files = transfer.files
  } else if (element.type === 'select-multiple') {
    for (const option of optionsOf(element)) option.selected = [value].flat().includes(option.value)
  } else if (isBox(control)) {
    value = value === true
    set('checked')
    if (!value && element.type === 'radio') return undefined
  } else if (element.type !== 'select-one' || optionsOf(element).some((option) => option.value === value)) {
    const selection = element.matches(':focus') ? [element.selectionStart, element.selectionEnd] : []
    set('value')
    if (typeof selection[0] === 'number') element.setSelectionRange(selection[0], selection[1]!)
  }
  if (equal(readControl(control), before)) return undefined
  // React hears of a box only by its click. A plain Event does not toggle it again.
  if (isReact && isBox(control)) fire('click')
  fire('input')
  fire('change')
  return undefined
}
