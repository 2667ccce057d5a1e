// Values as JSON that a person can edit. Only the very value that JSON cannot hold is wrapped, as
// `{ "$keepstate": "Date", "value": "…" }`, so a list with one date in it is still a list.
import { KeepError } from '../../core/errors.js'
import type { Path } from '../../core/types.js'
import { define, isPlain, type Plain } from '../../core/values.js'
import { checkBounds, parse, stringify } from '../rich-codec.js'

export const TAG = '$keepstate'

/** Makes the error for the value at a path. */
type Complain = (path: Path, message: string) => Error

// An app's own key of that name gets one more dollar sign.
const escapeKey = (key: string): string => (/^\$+keepstate$/.test(key) ? `$${key}` : key)
const unescapeKey = (key: string): string => (/^\$\$+keepstate$/.test(key) ? key.slice(1) : key)

const tag = (type: string, value: unknown): Plain => ({ [TAG]: type, value })

function opaque(value: unknown): Plain {
  const json: unknown = JSON.parse(stringify(value))
  // It is read from this text, which has fewer escapes than devalue's own.
  checkBounds(value, { length: JSON.stringify(json).length })
  return tag('devalue', json)
}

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

/** Other ways to write a date are read differently from one country to the next. */
function isIsoDate(text: unknown): text is string {
  const day = typeof text === 'string' && /^([+-]\d\d)?\d{4}-\d\d-\d\d(?=[T ]\d\d:|$)/.exec(text)?.[0]
  // Engines take the 30th of February for a day in March.
  return !!day && !isNaN(Date.parse(text.replace(' ', 'T'))) && new Date(day).toJSON()?.startsWith(day)
}

const isPair = (item: unknown): boolean => Array.isArray(item) && item.length === 2

function unwrap(type: unknown, value: unknown): unknown {
  if (type === 'undefined') return undefined
  if (type === 'devalue') {
    const parsed = parse(JSON.stringify(value))
    if (isPlain(parsed)) wrapped.add(parsed)
    return parsed
  }
  if (type === 'BigInt' && typeof value === 'string' && /^-?\d+$/.test(value)) return BigInt(value)
  if (type === 'Date' && isIsoDate(value)) return new Date(value.replace(' ', 'T'))
  if (type === 'Date') throw new KeepError('damaged', 'write it as 2026-01-31 or 2026-01-31T09:30:00Z')
  if (type === 'Set' && Array.isArray(value)) return new Set(value)
  if (type === 'Map' && Array.isArray(value) && value.every(isPair)) return new Map(value)
  throw new TypeError('no such value')
}

export function fromJson(json: unknown, complain: Complain, path: Path = []): unknown {
  if (typeof json !== 'object' || !json) return json
  const convert = (member: unknown, key: unknown): unknown => fromJson(member, complain, [...path, String(key)])
  if (Array.isArray(json)) return json.map(convert)
  if (!Object.hasOwn(json, TAG)) {
    const object = {}
    for (const [key, member] of Object.entries(json)) define(object, unescapeKey(key), convert(member, key))
    return object
  }
  const { [TAG]: type, value } = json as Plain
  // The keys in devalue's lists are as the app has them.
  const content = type === 'devalue' ? value : convert(value, 'value')
  try {
    return unwrap(type, content)
  } catch (thrown) {
    const fault = `this is not a valid ${typeof type === 'string' ? type : 'value'}`
    throw complain(path, thrown instanceof KeepError ? `${fault}: ${thrown.message}` : fault)
  }
}
