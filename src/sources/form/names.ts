// What a control is called in a draft, where it has a name of its own.

/** The ids of React's and Vue's `useId`, and of some component libraries. They follow the order of mounting. */
const GENERATED = /(^|-)(:[rR]\w+:|«[rR]|_[rR]_|v-\d)|^(mat-input|mantine|el-id)-/

/** A label may come to show a count or an error, so it is read once for each id. */
const captions = new WeakMap<Element, [id: string, caption: string]>()

/** The first text in a label or legend, which is not that of the control within it. */
const firstText = (label: Node | null | undefined, control: Element): string | undefined =>
  Array.from(label?.childNodes ?? [], (node) => !node.contains(control) && node.nodeType < 4 && node.textContent)
    .map((text) => (text || '').trim())
    .find(Boolean)

function captionOf(element: HTMLInputElement): string {
  const own =
    firstText(element.labels?.[0], element) || element.getAttribute('aria-label') || element.getAttribute('placeholder')
  const legend = firstText(element.closest('fieldset')?.querySelector('legend'), element)
  return own ? (legend ? `${legend}/${own}` : own) : element.id
}

/** An id that is generated could be another field's at the next visit, so its label stands in for it. */
function idOf(element: HTMLInputElement): string {
  const { id } = element
  if (!GENERATED.test(id)) return id
  if (captions.get(element)?.[0] !== id) captions.set(element, [id, captionOf(element)])
  return captions.get(element)![1]
}

/** `prefix` names the shadow root, as an id is unique only within its tree. */
export const ownNameOf = (element: HTMLInputElement, prefix: string): string =>
  element.getAttribute('data-keep-name') || element.getAttribute('name') || (element.id && prefix + idOf(element))
