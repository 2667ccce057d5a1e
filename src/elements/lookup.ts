// Finds the keeper of an element, for markup that names it rather than being handed it.
import type { Saver } from '../addons/autosave/types.js'
import type { Engine } from '../core/keeper.js'
import { enginesAround, rootOf } from '../sources/form/around.js'
import { contains, treeOf } from '../sources/form/dom.js'

type Sender = Pick<Saver<unknown>, 'status' | 'subscribe' | 'flush'>

/** A keeper's autosave, or else its sync. */
export const saverOf = ({ context }: Engine): Sender | undefined =>
  (context.saver ?? context.link) as Sender | undefined

/** The keeper of the element whose id is in `for`, or else of the nearest one around this element. */
export function findEngine(element: Element): Engine | undefined {
  const id = element.getAttribute('for')
  const target = id ? treeOf(element).getElementById?.(id) : element
  let nearest: Engine | undefined
  for (const engine of target ? enginesAround(target) : [])
    if (!nearest || contains(rootOf(nearest)!, rootOf(engine)!)) nearest = engine
  return nearest
}
