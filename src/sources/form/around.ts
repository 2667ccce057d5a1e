import type { Engine } from '../../core/keeper.js'
import { engines } from '../../page/tabs.js'
import { contains } from './dom.js'
import type { FormSource } from './source.js'

/** The element that a keeper keeps, if it is a form keeper. */
export const rootOf = ({ context }: Engine): HTMLElement | undefined => {
  const { root } = context.source as Partial<FormSource>
  return context.source.unstored && root
}

/** The form keepers whose element this one is, or is in. */
export const enginesAround = (element: Element): Engine[] =>
  [...engines].filter((engine) => rootOf(engine) && contains(rootOf(engine)!, element))
