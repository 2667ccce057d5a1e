// A form's fields hide its own properties of the same name (`<input name="contains">`), so whatever may
// be a form is reached through the prototype.

export const attribute = (element: Element, name: string): string | null => Element.prototype.getAttribute.call(element, name)

export const contains = (parent: Node, node: Node | null): boolean => Node.prototype.contains.call(parent, node)

export const findAll = (parent: ParentNode, selector: string): HTMLElement[] => [
  ...((parent.nodeType === 1 ? Element.prototype : parent).querySelectorAll.call(parent, selector) as NodeListOf<HTMLElement>),
]

/** The document or shadow root that an element is in. */
export const treeOf = (element: Element): Document => Node.prototype.getRootNode.call(element) as Document

/** Listens in the capture phase, which sees events that do not bubble or that the app stops. */
export function listen<Fired extends Event>(target: EventTarget, types: Iterable<string>, listener: (event: Fired) => void, signal: AbortSignal, capture = true): void {
  for (const type of types) EventTarget.prototype.addEventListener.call(target, type, listener as EventListener, { capture, signal })
}
