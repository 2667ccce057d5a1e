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

export function toText(entry: StoredEntry, rich?: RichCodec): string {
  const { value, path } = entry
  try {
    const text = JSON.stringify(isJson(entry) ? entry : { ...entry, value: undefined, rich: rich!.stringify(value) })
    rich?.checkBounds(value, { depth: path.length })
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
    if (isNewer(found)) return found
    const { rich: encoded, ...entry } = found
    if (encoded) entry.value = rich!.parse(encoded)
    rich?.checkBounds(entry.value, { depth: entry.path.length })
    if (isReadable(entry)) return entry
  } catch {
    // It is damaged.
  }
  return { id, text } as Found
}
