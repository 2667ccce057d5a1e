import { randomId } from '../../core/ledger.js'
import { FORMAT, type Found, isReadable, LASTING } from '../../core/store.js'
import { localStore } from '../../stores/web-storage.js'

export interface LayoutKeyOptions {
  /** Wins over everything else. */
  key?: string | null | undefined
  /** The URL parameter that may name a key. Default: `'stateId'`. */
  parameter?: string
  /** For when there is none, and none has been used. Default: `'default'`. */
  default?: string
  /** Whose last key it is. */
  scope?: string | number
}

/** A link is a stranger's input, and control characters would name the data of add-ons. */
const isKey = (key: unknown): key is string => typeof key === 'string' && /^\P{Cc}{1,200}$/u.test(key)

/**
 * Picks a layout's key: the one given, else the one in the URL, else the last one picked on this device.
 *
 * @example
 * keepLayout(dockview(api), { key: layoutKey(), default: config }) // follows ?stateId=reports
 */
export function layoutKey(options: LayoutKeyOptions = {}): string {
  const { parameter = 'stateId', default: fallback = 'default' } = options
  const document = { scope: String(options.scope ?? ''), key: `${LASTING}last ${parameter}` }
  const linked = new URLSearchParams(globalThis.location?.search).get(parameter)
  const asked = options.key || (isKey(linked) ? linked : undefined)
  try {
    const store = localStore()
    const found = store.read(document) as Found[]
    const last = found.find(isReadable)?.value
    if (!asked) return isKey(last) ? last : fallback
    const entry = { id: randomId(), format: FORMAT, version: 0, tab: '', at: Date.now(), base: [], replaces: [] }
    if (asked !== last)
      store.write(
        document,
        [{ ...entry, path: [], value: asked }],
        found.map(({ id }) => id),
      )
  } catch {
    // Where localStorage is denied, full or missing, there is no last key.
  }
  return asked ?? fallback
}
