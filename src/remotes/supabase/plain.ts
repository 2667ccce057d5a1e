// Values as the state column shows them. A write from outside is found by comparing the column with this, so what
// it gives for a value is part of the stored format.
import { ABSENT, isPlain } from '../../core/values.js'
import type { Encoded } from '../../protocol/remote.js'
import { decode } from '../encoding.js'

/** PostgreSQL takes neither NUL nor half of a surrogate pair. */
export const plainText = (text: string): string => text.replace(/\p{Cs}/gu, '\ufffd').replaceAll('\0', '\ufffd')

/** Keys must stay apart, so there those characters are spelt out, after one that Unicode keeps out of text. */
export const plainKey = (key: string): string =>
  key.replace(/[\p{Cs}\uffff]/gu, (unit) => `\uffff${unit.charCodeAt(0).toString(16)}`).replaceAll('\0', '\uffff0000')

function toPlain(value: unknown, ancestors: unknown[]): unknown {
  if (typeof value === 'string') return plainText(value)
  if (typeof value === 'number') return Number.isFinite(value) ? value + 0 : null
  if (typeof value === 'boolean') return value
  if (typeof value === 'bigint' || value instanceof RegExp) return plainText(String(value))
  if (value instanceof Date) return value.toJSON()
  if (ancestors.includes(value)) return null
  const inside = [...ancestors, value]
  if (Array.isArray(value) || value instanceof Set || value instanceof Map)
    return Array.from(value as Iterable<unknown>, (member) => toPlain(member, inside))
  if (!isPlain(value)) return null
  const members = Object.entries(value).filter(([, member]) => member !== undefined)
  return Object.fromEntries(members.map(([key, member]) => [plainText(key), toPlain(member, inside)]))
}

/** The nearest thing that jsonb can hold, or `ABSENT` for no value. */
export function plainOf(encoded: Encoded): unknown {
  try {
    const value = decode(encoded)
    return value === undefined ? ABSENT : toPlain(value, [])
  } catch {
    // A removal has no value, and one that cannot be read is still kept for whoever can.
    return ABSENT
  }
}
