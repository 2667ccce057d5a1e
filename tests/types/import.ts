import { createStore } from 'zustand/vanilla'
import { type FormDraft } from '../../dist/bindings/react-hook-form/index.js'
import {
  fromGarlic,
  fromReactHookFormPersist,
  fromReduxPersist,
  fromSaveform,
  fromZustandPersist,
  importDraft,
  type Importer,
} from '../../dist/importers/index.js'
import { keep, keepForm, keepPage, zustandSource } from '../../dist/index.js'

declare const draft: FormDraft<{ title: string }>
declare const asyncStorage: {
  getItem(name: string): Promise<string | null>
  setItem(name: string, text: string): Promise<void>
  removeItem(name: string): Promise<void>
}
const keeper = keep(zustandSource(createStore(() => ({ size: 1 }))), { key: 'a' })
const importer: Importer = fromSaveform({ prefix: 'app_', storage: sessionStorage })

export const isImported: boolean = await importDraft(keepForm('#form'), importer, { remove: true })
importDraft(keepPage(), fromGarlic({ domain: true }))
importDraft(keeper, fromZustandPersist('a', { storage: asyncStorage }), { allow: ['orders.*.id'] })
importDraft(keeper, fromReduxPersist('cart', { prefix: 'app/', slice: 'cart' }))
if (draft.keeper) importDraft(draft.keeper, fromReactHookFormPersist('a'))

// @ts-expect-error There is no keeper before the form has mounted.
importDraft(draft.keeper, fromReactHookFormPersist('a'))
// @ts-expect-error The function must be called.
importDraft(keeper, fromSaveform)
// @ts-expect-error Importers are not written by apps.
importDraft(keeper, { library: 'mine', read: () => [] })
// @ts-expect-error The old key is needed.
fromZustandPersist()
