// Libraries that store a state as JSON under a key of the app's.
import { KeepError } from '../../core/errors.js'
import { isPlain, valueAt } from '../../core/values.js'
import type { KeyValueStorage } from '../../stores/storage.js'
import { checkKey, readMembers, webStorage } from '../items.js'
import { takeState } from '../state.js'
import { type Importer, type OldDraft, toImporter } from '../types.js'

interface StorageOptions {
  /** The storage that the old library was given. It may be asynchronous. */
  storage?: KeyValueStorage
}

function stateImporter(library: string, key: string, read: () => Promise<OldDraft | undefined>): Importer {
  checkKey(key)
  return toImporter({ library, read: () => [read()], take: takeState })
}

const toNumber = (value: unknown): number | undefined => (typeof value === 'number' ? value : undefined)

/**
 * Reads what react-hook-form-storage has stored, by default in localStorage.
 *
 * @example
 * const { keeper } = useFormDraft(form, { key: 'application' })
 * useEffect(() => void (keeper && importDraft(keeper, fromReactHookFormStorage('application'))), [keeper])
 */
export const fromReactHookFormStorage = (key: string, { storage }: StorageOptions = {}): Importer =>
  stateImporter('react-hook-form-storage', key, () => readMembers(storage ?? webStorage(), key))

/**
 * Reads what react-hook-form-persist has stored, by default in sessionStorage. If it had a `timeout`, the keeper's
 * `ttl` counts from the time that it noted.
 *
 * @example
 * const { keeper } = useFormDraft(form, { key: 'application' })
 * useEffect(() => void (keeper && importDraft(keeper, fromReactHookFormPersist('application'))), [keeper])
 */
export const fromReactHookFormPersist = (key: string, { storage }: StorageOptions = {}): Importer =>
  stateImporter('react-hook-form-persist', key, async () => {
    const old = await readMembers(storage ?? webStorage('sessionStorage'), key, { own: ['_timestamp'] })
    return old && { ...old, savedAt: toNumber(old.whole._timestamp) }
  })

/**
 * Reads what zustand's `persist` has stored under its `name`. Give the keeper the same `version` and `migrate`.
 *
 * @example
 * await importDraft(keep(zustandSource(useSettings), { key: 'settings' }), fromZustandPersist('settings'))
 */
export const fromZustandPersist = (key: string, { storage }: StorageOptions = {}): Importer =>
  stateImporter('zustand persist', key, async () => {
    const old = await readMembers(storage ?? webStorage(), key, { path: ['state'], own: ['version'] })
    return old && { ...old, version: toNumber(old.whole.version) }
  })

/** Each member is JSON again. A slice that had a persistor of its own has that one's `_persist` in it. */
function decodeSlice(text: unknown): unknown {
  let slice: unknown
  try {
    slice = JSON.parse(text as string)
  } catch {
    throw new KeepError('damaged', 'redux-persist has stored something else than JSON')
  }
  if (isPlain(slice)) delete slice._persist
  return slice
}

/**
 * Reads what redux-persist has stored for its `key`. `prefix` is its `keyPrefix`, and `slice` the dotted path of
 * the reducer that it wrapped, if that was not the root.
 *
 * @example
 * await importDraft(keep(reduxSource(store), { key: 'app' }), fromReduxPersist('root'))
 */
export const fromReduxPersist = (
  key: string,
  { storage, prefix = 'persist:', slice }: StorageOptions & { prefix?: string; slice?: string } = {},
): Importer =>
  stateImporter('redux-persist', key, async () => {
    const old = await readMembers(storage ?? webStorage(), prefix + key, { own: ['_persist'] })
    if (!old) return undefined
    // An app that never set a version has -1.
    const version = Math.max(0, toNumber(valueAt(decodeSlice(old.whole._persist ?? '{}'), ['version'])) ?? 0)
    return { ...old, version, under: slice?.split('.') ?? [], decode: decodeSlice }
  })
