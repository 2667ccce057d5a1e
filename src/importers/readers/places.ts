// Where an element is, in the terms of libraries that name it by its place.
import { findAll, isForm, member } from '../../sources/form/dom.js'

/** The forms that a keeper's root is, holds or lies in. */
export function formsOf(root: HTMLElement): HTMLFormElement[] {
  const around = member(root, 'closest').call(root, 'form') as HTMLFormElement | null
  return around ? [around] : findAll(root, 'form').filter(isForm)
}

export type Position = (element: Element) => { index: number; count: number }

/** Gives an element's place among the siblings of its tag, and goes through each parent only once. */
export function createPositions(): Position {
  const known = new Map<Element, { index: number; siblings: Element[] }>()
  return (element) => {
    if (!known.has(element)) {
      const byTag = new Map<string, Element[]>()
      const parent = member(element, 'parentElement')
      for (const child of parent ? member(parent, 'children') : [element]) {
        const siblings = byTag.get(member(child, 'localName')) ?? []
        byTag.set(member(child, 'localName'), siblings)
        known.set(child, { index: siblings.push(child) - 1, siblings })
      }
    }
    const { index, siblings } = known.get(element)!
    return { index, count: siblings.length }
  }
}
