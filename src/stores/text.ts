// Entries as text, for stores that hold only strings. An entry of plain JSON stays readable JSON.
import { KeepError } from '../core/errors.js'
import type { Found, StoredEntry } from '../core/store.js'
import { equal } from '../core/values.js'

/** Writes and reads the values that JSON cannot. */
export interface RichCodec {
  stringify(value: unknown): string
  parse(text: string): unknown
}

/** Whether a value comes back the same from JSON. */
export function isJson({ value, removed }: Pick<StoredEntry, 'value' | 'removed'>): boolean {
  try {
    return removed || typeof value === 'string' || equal(JSON.parse(JSON.stringify(value)), value)
  } catch {
    return false
  }
}

export function toText(entry: StoredEntry, rich?: RichCodec): string {
  try {
    return JSON.stringify(isJson(entry) ? entry : { ...entry, value: undefined, rich: rich!.stringify(entry.value) })
  } catch (cause) {
    throw new KeepError('unsupported', 'this store cannot hold it', { path: entry.path, cause })
  }
}

export function fromText(id: string, text: string | null | undefined, rich?: RichCodec): Found {
  try {
    const { rich: encoded, ...entry } = JSON.parse(text!)
    return { ...entry, ...(encoded && { value: rich!.parse(encoded) }), id }
  } catch {
    return { id }
  }
}
