// Entries as text, for stores that hold only strings. An entry of plain JSON stays readable JSON.
import { KeepError } from '../core/errors.js'
import { type Found, isNewer, isReadable, type StoredEntry } from '../core/store.js'
import type { Path } from '../core/types.js'
import { equal } from '../core/values.js'

/** Writes and reads the values that JSON cannot. */
export interface RichCodec {
  stringify(value: unknown): string
  parse(text: string): unknown
  checkBounds(value: unknown, place: { depth: number }): void
}

/** Whether a value comes back the same from JSON. */
export function isJson({ value, removed }: Pick<StoredEntry, 'value' | 'removed'>): boolean {
  try {
    return removed || typeof value === 'string' || equal(JSON.parse(JSON.stringify(value)), value)
  } catch {
    return false
  }
}

export function cannotHold(cause: unknown, path: Path): KeepError {
  const { code = 'unsupported', message } = cause as KeepError
  return new KeepError(code, `this store cannot hold it: ${message}`, { path, cause })
}

/** Its value is one level down in it, and as many as its path has keys in the state. */
const checkEntry = (entry: StoredEntry, rich?: RichCodec): void =>
  rich?.checkBounds(entry, { depth: (entry.path?.length || 1) - 1 })

export function toText(entry: StoredEntry, rich?: RichCodec): string {
  const { value, path } = entry
  try {
    const text = JSON.stringify(isJson(entry) ? entry : { ...entry, value: undefined, rich: rich!.stringify(value) })
    checkEntry(entry, rich)
    return text
  } catch (cause) {
    throw cannotHold(cause, path)
  }
}

/** Nothing of a damaged entry is passed on but its text, as a whole. */
export function fromText(id: string, text: string | null | undefined, rich?: RichCodec): Found {
  try {
    const found = { ...JSON.parse(text!), id }
    // A later format may mean anything by its members.
    if (found.rich && !isNewer(found)) {
      found.value = rich!.parse(found.rich)
      delete found.rich
    }
    // Only the fallback has no codec, and what it reads must be fit for IndexedDB.
    if (!rich) structuredClone(found)
    checkEntry(found, rich)
    if (isNewer(found) || isReadable(found)) return found
  } catch {
    // It is damaged.
  }
  return { id, text } as Found
}
