// The focus and the caret, as a widget of the root.
import { isPlain } from '../../core/values.js'
import { contains } from '../form/dom.js'
import { elementAt, placeOf } from './places.js'
import type { Widget } from './widgets.js'

/** How many characters of an editable element come before a point in it. */
function offsetOf(element: Element, node: Node, offset: number): number {
  const range = new Range()
  range.setStart(element, 0)
  range.setEnd(node, offset)
  return String(range).length
}

function pointAt(element: Element, offset: number): [Node, number] {
  const walker = document.createTreeWalker(element, NodeFilter.SHOW_TEXT)
  for (let rest = offset; walker.nextNode(); rest -= (walker.currentNode as Text).length)
    if (rest <= (walker.currentNode as Text).length) return [walker.currentNode, rest]
  return [element, element.childNodes.length]
}

/** Where the selection began, and where it ends. */
function caretOf(element: HTMLElement): number[] | undefined {
  const { selectionStart, selectionEnd, selectionDirection } = element as HTMLInputElement
  if (typeof selectionStart === 'number')
    return selectionDirection === 'backward' ? [selectionEnd!, selectionStart] : [selectionStart, selectionEnd!]
  const { anchorNode, anchorOffset, focusNode, focusOffset } = getSelection()!
  if (!element.isContentEditable || !contains(element, anchorNode) || !contains(element, focusNode)) return undefined
  return [offsetOf(element, anchorNode!, anchorOffset), offsetOf(element, focusNode!, focusOffset)]
}

function setCaret(element: HTMLElement, [from = 0, to = 0]: number[]): void {
  const input = element as HTMLInputElement
  if (typeof input.selectionStart === 'number')
    input.setSelectionRange(Math.min(from, to), Math.max(from, to), from > to ? 'backward' : 'forward')
  else if (element.isContentEditable)
    getSelection()!.setBaseAndExtent(...pointAt(element, from), ...pointAt(element, to))
}

/** `isSecret` keeps the caret of a password out, as it tells the length. */
export const focusWidget = (isSecret: (element: Element) => boolean): Widget => ({
  kind: 'focus',
  selector: '*',
  isNoticed: true,
  room: (root) => [root.getElementsByTagName('*').length, (document.activeElement as HTMLInputElement | null)?.value],

  get(root) {
    const element = document.activeElement as HTMLElement | null
    if (!element || element === document.body || !contains(root, element)) return null
    return { place: placeOf(element, root), caret: (!isSecret(element) && caretOf(element)) || null }
  },

  set(root, value) {
    const element = isPlain(value) && elementAt(String(value.place), root)
    if (!element) return
    element.focus({ preventScroll: true })
    if (Array.isArray(value.caret) && document.activeElement === element)
      setCaret(
        element,
        value.caret.map((each) => Math.max(0, +each || 0)),
      )
  },
})
