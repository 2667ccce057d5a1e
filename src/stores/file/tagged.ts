// Values as JSON that a person can edit. Only the very value that JSON cannot hold is wrapped, as
// `{ "$keepstate": "Date", "value": "…" }`, so a list with one date in it is still a list.
import type { Path } from '../../core/types.js'
import { copyWhole, define, isPlain, type Plain } from '../../core/values.js'
import { parse, stringify } from '../rich-codec.js'

export const TAG = '$keepstate'

/** Makes the error for the value at a path. */
type Complain = (path: Path, message: string) => Error

// An app's own key of that name gets one more dollar sign.
const escapeKey = (key: string): string => (/^\$+keepstate$/.test(key) ? `$${key}` : key)
const unescapeKey = (key: string): string => (/^\$\$+keepstate$/.test(key) ? key.slice(1) : key)

const tag = (type: string, value: unknown): Plain => ({ [TAG]: type, value })

const opaque = (value: unknown): Plain => tag('devalue', JSON.parse(stringify(value)))

/** Throws at what cannot be written as text, such as a Blob. */
export function toJson(original: unknown): unknown {
  const ancestors = new Set<unknown>()

  function convertObject(value: object): unknown {
    if (isPlain(value)) {
      const object = {}
      for (const key of Object.keys(value)) define(object, escapeKey(key), convert(value[key]))
      return object
    }
    if (Array.isArray(value) && Object.keys(value).length === value.length) return value.map(convert)
    if (value instanceof Date && !isNaN(+value)) return tag('Date', value.toISOString())
    if (value instanceof Map || value instanceof Set) return tag(value.constructor.name, [...value].map(convert))
    return opaque(value)
  }

  function convert(value: unknown): unknown {
    if (value === undefined) return { [TAG]: 'undefined' }
    if (typeof value === 'bigint') return tag('BigInt', String(value))
    if (typeof value === 'number' && (!isFinite(value) || Object.is(value, -0))) return opaque(value)
    if (typeof value !== 'object' || !value) return value
    // An object that contains itself throws itself back to where it began, and is wrapped whole there.
    if (ancestors.has(value)) throw value
    ancestors.add(value)
    try {
      return convertObject(value)
    } catch (thrown) {
      if (thrown === value) return opaque(value)
      throw thrown
    } finally {
      ancestors.delete(value)
    }
  }

  return convert(original)
}

const wrapped = new WeakSet<object>()

/** Whether an object was read from a wrapper. It may contain itself, so it must not be split into paths. */
export const isWrapped = (value: object): boolean => wrapped.has(value)

function unwrap(type: unknown, value: unknown): unknown {
  if (type === 'undefined') return undefined
  if (type === 'devalue') {
    // The copy refuses what no keeper would have saved.
    const parsed = copyWhole(parse(JSON.stringify(value)))
    if (isPlain(parsed)) wrapped.add(parsed)
    return parsed
  }
  if (type === 'BigInt' && typeof value === 'string') return BigInt(value)
  // Other ways to write a date are read differently from one country to the next.
  if (
    type === 'Date' &&
    /^([+-]\d\d)?\d{4}-\d\d-\d\d(T|$)/.test(value as string) &&
    !isNaN(Date.parse(value as string))
  )
    return new Date(value as string)
  if (type === 'Set' && Array.isArray(value)) return new Set(value)
  if (type === 'Map' && Array.isArray(value)) return new Map(value)
  throw new TypeError('no such value')
}

export function fromJson(json: unknown, complain: Complain, path: Path = []): unknown {
  if (typeof json !== 'object' || !json) return json
  if (Array.isArray(json)) return json.map((item, index) => fromJson(item, complain, [...path, String(index)]))
  const object: Plain = {}
  for (const [key, member] of Object.entries(json))
    define(object, unescapeKey(key), fromJson(member, complain, [...path, key]))
  if (!Object.hasOwn(json, TAG)) return object
  try {
    return unwrap(object[TAG], object.value)
  } catch {
    throw complain(path, `this is not a valid ${String((json as Plain)[TAG])}`)
  }
}
