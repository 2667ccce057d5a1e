// Names for elements that hold from one visit to the next. Each is a selector, so it also finds its element.
import { attribute, member } from '../form/dom.js'

function stepTo(element: Element): string {
  const tag = member(element, 'localName')
  let count = 1
  for (let other = member(element, 'previousElementSibling'); other; other = member(other, 'previousElementSibling'))
    if (member(other, 'localName') === tag) count++
  return `${CSS.escape(tag)}:nth-of-type(${count})`
}

/** The way down from the nearest element with a `data-keep-name` or an id, or else from the root. */
export function placeOf(element: Element, root: Element): string {
  if (element === root) return ':scope'
  const name = attribute(element, 'data-keep-name')
  const id = attribute(element, 'id')
  if (name) return `[data-keep-name=${CSS.escape(name)}]`
  return id ? `#${CSS.escape(id)}` : `${placeOf(member(element, 'parentElement')!, root)}>${stepTo(element)}`
}

export function elementAt(place: string, root: HTMLElement): HTMLElement | null {
  try {
    return place === ':scope' ? root : (Element.prototype.querySelector.call(root, place) as HTMLElement | null)
  } catch {
    return null
  }
}
