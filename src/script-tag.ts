// The entry of the script-tag build: every export, the elements, and a keeper for each `<form data-keep>`.
import { keepByAttributes } from './elements/attributes.js'
import { attribute, findAll, member } from './sources/form/dom.js'
import { findRoot } from './sources/form/identity.js'
import type { FormKeeper } from './sources/form/types.js'

export * from './elements/index.js'
export * from './index.js'

const keepers = new Map<Element, FormKeeper | undefined>()

function keepMarkedForms(): void {
  for (const [form, keeper] of keepers) {
    if (member(form, 'isConnected') && attribute(form, 'data-keep') !== null) continue
    keeper?.destroy()
    keepers.delete(form)
  }
  for (const form of findAll(document, 'form[data-keep]')) {
    if (!keepers.has(form)) keepers.set(form, keepByAttributes(form, attribute(form, 'data-keep'), 'data-keep-'))
  }
}

/**
 * The keeper of a `<form data-keep>`.
 *
 * @example
 * const keeper = keepstate.keeperOf(form)
 * if (keeper) keepstate.autosave(keeper, { save })
 */
export function keeperOf(form: string | Element): FormKeeper | undefined {
  keepMarkedForms()
  return keepers.get(findRoot(form))
}

new MutationObserver(keepMarkedForms).observe(document, {
  subtree: true,
  childList: true,
  attributeFilter: ['data-keep'],
})
keepMarkedForms()
