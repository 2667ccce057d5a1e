// Where storage is denied, even reading `localStorage` throws, and each browser has its own words for it.
import { KeepError } from '../core/errors.js'

export type Area = 'localStorage' | 'sessionStorage'

// A keeper reports one error once, however many of its reads and writes meet it.
let denial: KeepError | undefined

/** Throws a KeepError if the area is denied or missing. `cause` is why it was needed. */
export function storageIn(area: Area, cause?: unknown): Storage {
  try {
    if (globalThis[area]) return globalThis[area]
  } catch (error) {
    cause = error
  }
  throw (denial ??= new KeepError('unavailable', 'storage is denied or missing; pass a store, such as memoryStore()', {
    cause,
  }))
}

/** Whether this is a sandboxed frame. It has never had storage, so there is nothing in it to erase. */
export function isSandboxed(): boolean {
  try {
    return !storageIn('localStorage')
  } catch {
    return globalThis.origin === 'null'
  }
}
