// Finds the keeper of an element, for markup that names it rather than being handed it.
import type { Saver } from '../addons/autosave/types.js'
import type { Engine } from '../core/keeper.js'
import { engines } from '../page/tabs.js'
import { contains, isElement, treeOf } from '../sources/form/dom.js'
import type { FormSource } from '../sources/form/source.js'

type Sender = Pick<Saver<unknown>, 'status' | 'subscribe' | 'flush'>

/** A keeper's autosave, or else its sync. */
export const saverOf = ({ context }: Engine): Sender | undefined =>
  (context.saver ?? context.link) as Sender | undefined

/** The element that a keeper keeps, if it is a form keeper. */
const rootOf = ({ context }: Engine): HTMLElement | undefined => (context.source as Partial<FormSource>).root

/** The keeper of the element whose id is in `for`, or else of the nearest one around this element. */
export function findEngine(element: Element): Engine | undefined {
  const id = element.getAttribute('for')
  const target = id ? treeOf(element).getElementById?.(id) : element
  let nearest: Engine | undefined
  for (const engine of engines) {
    const root = rootOf(engine)
    if (target && root && isElement(root) && contains(root, target) && (!nearest || contains(rootOf(nearest)!, root)))
      nearest = engine
  }
  return nearest
}
