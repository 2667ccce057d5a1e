// What a control is called in a draft, where it has a name of its own.
import { attribute, treeOf } from './dom.js'

/** The ids of React's and Vue's `useId`, and of some component libraries. They follow the order of mounting. */
const GENERATED = /(^|-)(:[rR]\w+:|«[rR]|_[rR]_|v-\d)|^(mat-input|mantine|el-id)-/

/** A label may come to show a count or an error, so it is read once for each id. */
const captions = new WeakMap<Element, [id: string, caption: string]>()

/** A label's words, without the control that it may hold or a mark for "required". */
function wordsOf(label: Node | null | undefined, control: Element): string {
  const textOf = (node: Node): string =>
    node === control ? '' : node.nodeType === 3 ? node.nodeValue! : Array.from(node.childNodes, textOf).join('')
  return label
    ? textOf(label)
        .replace(/[\s*]+/g, ' ')
        .trim()
    : ''
}

/** The nearest heading or legend before the element or one of its ancestors, within the root. */
function headingOf(element: Element, root: Element): Element | undefined {
  for (
    let node: Element | null = element;
    node && node !== root;
    node = node.previousElementSibling ?? node.parentElement
  )
    if (/^(h\d|legend)$/.test(node.localName)) return node
  return undefined
}

/** What is generated could be another field's at the next visit, so a label stands in for it, if there is one. */
export function lastingId(id: string, labelled: Element | null, root: Element): string {
  if (!labelled || !GENERATED.test(id)) return id
  if (captions.get(labelled)?.[0] !== id) {
    const before = labelled.previousElementSibling
    const label =
      (labelled as HTMLInputElement).labels?.[0] ??
      treeOf(labelled).getElementById?.(attribute(labelled, 'aria-labelledby')?.split(' ')[0] ?? '') ??
      (before instanceof HTMLLabelElement && !before.control ? before : undefined)
    const own = wordsOf(label, labelled) || attribute(labelled, 'aria-label') || attribute(labelled, 'placeholder')
    const heading = wordsOf(headingOf(labelled, root), labelled)
    captions.set(labelled, [id, own ? (heading && heading !== own ? `${heading}/${own}` : own) : id])
  }
  return captions.get(labelled)![1]
}

/** `prefix` names the shadow root, as an id is unique only within its tree. */
export function ownNameOf(element: Element, prefix: string, root: Element): string {
  const name = element.getAttribute('name')
  return (
    element.getAttribute('data-keep-name') ||
    (name && (GENERATED.test(name) ? lastingId(name, element.closest('[role=radiogroup]'), root) : name)) ||
    (element.id && prefix + lastingId(element.id, element, root))
  )
}
