// What a control is called in a draft, where it has a name of its own.
import { attribute, findAll, treeOf } from './dom.js'

/** The ids of React's and Vue's `useId`, and of some component libraries. They follow the order of mounting. */
const GENERATED = /(^|-)(:[rR]\w+:|«[rR]|_[rR]_|v-\d)|^(mat-input|mantine|el-id)-/

/** A label may come to show a count or an error, so it is read once for each id. */
const captions = new WeakMap<Element, [id: string, caption: string]>()

/** A label's words, without the control that it may hold or a mark for "required". */
function wordsOf(label: Node | null | undefined, control: Element): string {
  const textOf = (node: Node): string =>
    node === control ? '' : node.nodeType === 3 ? node.nodeValue! : Array.from(node.childNodes, textOf).join('')
  const text = label ? textOf(label) : ''
  return text.replace(/[\s*]+/g, ' ').trim()
}

export interface Names {
  /** `prefix` names the shadow root, as an id is unique only within its tree. */
  ownNameOf(element: Element, prefix: string): string
  /** What is generated could be another field's at the next visit, so a label stands in for it, if there is one. */
  lastingId(id: string, labelled: Element | null): string
}

/** For one scan. It remembers what it looks up, since `labels` and the like go through the page each time. */
export function createNames(root: Element): Names {
  const labelsByTree = new Map<Node, Map<string | null, Element>>()
  const headings = new Map<Element, Element | undefined>()

  function labelOf(element: Element): Element | null | undefined {
    const tree = treeOf(element)
    const before = element.previousElementSibling
    if (!labelsByTree.has(tree))
      labelsByTree.set(
        tree,
        new Map(
          findAll(tree, 'label')
            .reverse()
            .map((label) => [attribute(label, 'for'), label]),
        ),
      )
    return (
      labelsByTree.get(tree)!.get(element.id) ??
      element.closest('label') ??
      tree.getElementById?.(attribute(element, 'aria-labelledby')?.split(' ')[0] ?? '') ??
      (before instanceof HTMLLabelElement && !before.control ? before : undefined)
    )
  }

  /** The nearest heading or legend before the element or one of its ancestors, within the root. */
  function headingOf(element: Element): Element | undefined {
    const passed: Element[] = []
    let node: Element | null = element
    while (node && node !== root && !headings.has(node)) {
      if (/^(h\d|legend)$/.test(node.localName)) headings.set(node, node)
      else {
        passed.push(node)
        node = node.previousElementSibling ?? node.parentElement
      }
    }
    for (const each of passed) headings.set(each, headings.get(node!))
    return headings.get(node!)
  }

  function lastingId(id: string, labelled: Element | null): string {
    if (!labelled || !GENERATED.test(id)) return id
    if (captions.get(labelled)?.[0] !== id) {
      const own =
        wordsOf(labelOf(labelled), labelled) || attribute(labelled, 'aria-label') || attribute(labelled, 'placeholder')
      const heading = wordsOf(headingOf(labelled), labelled)
      captions.set(labelled, [id, own ? (heading && heading !== own ? `${heading}/${own}` : own) : id])
    }
    return captions.get(labelled)![1]
  }

  function ownNameOf(element: Element, prefix: string): string {
    const name = element.getAttribute('name')
    return (
      element.getAttribute('data-keep-name') ||
      (name && (GENERATED.test(name) ? lastingId(name, element.closest('[role=radiogroup]')) : name)) ||
      (element.id && prefix + lastingId(element.id, element))
    )
  }

  return { ownNameOf, lastingId }
}
