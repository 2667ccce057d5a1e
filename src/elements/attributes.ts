// Keeping an element by its attributes alone.
import { KeepError } from '../core/errors.js'
import { attribute } from '../sources/form/dom.js'
import { keepForm } from '../sources/form/keep-form.js'
import type { FormKeeper, FormOptions } from '../sources/form/types.js'
import { indexedDbStore } from '../stores/indexed-db.js'
import { localStore, sessionStore } from '../stores/web-storage.js'

const STORES = new Map([
  ['indexeddb', indexedDbStore],
  ['local', localStore],
  ['session', sessionStore],
])

/** Fires a bubbling `keepstate:<name>` event. Returns whether it was let through. */
export const fire = (element: Element, name: string, detail?: unknown): boolean =>
  EventTarget.prototype.dispatchEvent.call(
    element,
    new CustomEvent(`keepstate:${name}`, { bubbles: true, composed: true, cancelable: name === 'error', detail }),
  )

/** Reads `type`, `scope`, `restore` and `ttl`, each after `prefix`. Returns nothing if one is bad, and says why. */
export function keepByAttributes(
  element: Element,
  key: string | null,
  prefix: string,
  more?: FormOptions,
): FormKeeper | undefined {
  const read = (name: string): string | undefined => attribute(element, prefix + name) || undefined
  const onError = (error: KeepError): unknown => fire(element, 'error', error) && console.error(error)
  try {
    const createStore = STORES.get(read('type')?.toLowerCase() ?? 'indexeddb')
    if (!createStore) throw new KeepError('usage', `${prefix}type must be indexeddb, local or session`)
    const options = {
      key: key || undefined,
      scope: read('scope'),
      restore: read('restore'),
      ttl: read('ttl') && Number(read('ttl')),
    } as FormOptions
    const on = {
      save: (values: unknown) => fire(element, 'save', values),
      restore: (values: unknown) => fire(element, 'restore', values),
    }
    return keepForm(element, { ...options, ...more, store: createStore(), onError, on })
  } catch (error) {
    onError(error as KeepError)
    return undefined
  }
}
