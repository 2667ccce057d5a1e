// A form's fields hide its own members of the same name (`<input name="contains">`), so whatever may be
// a form is reached through the prototype.

export const member = <Name extends keyof HTMLElement>(element: Node, name: Name): HTMLElement[Name] =>
  Reflect.get(HTMLElement.prototype, name, element)

export const attribute = (element: Element, name: string): string | null =>
  member(element, 'getAttribute').call(element, name)

export const contains = (parent: Node, node: Node | null): boolean => member(parent, 'contains').call(parent, node)

export const isElement = (node: Node): node is HTMLElement => member(node, 'nodeType') === 1

export const isForm = (node: Node): node is HTMLFormElement => isElement(node) && member(node, 'localName') === 'form'

export const findAll = (parent: ParentNode, selector: string): HTMLElement[] => [
  ...((isElement(parent) ? Element.prototype : parent).querySelectorAll.call(
    parent,
    selector,
  ) as NodeListOf<HTMLElement>),
]

/** The document or shadow root that an element is in. */
export const treeOf = (element: Element): Document => member(element, 'getRootNode').call(element) as Document

/** By default in the capture phase, which sees events that do not bubble or that the app stops. */
export function listen<Fired extends Event>(
  target: EventTarget,
  types: Iterable<string>,
  listener: (event: Fired) => void,
  signal: AbortSignal,
  capture = true,
): void {
  for (const type of types) addEventListener.call(target, type, listener as EventListener, { capture, signal })
}
