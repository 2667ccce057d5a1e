// Values as they travel to a remote.
import { ABSENT, copy } from '../core/values.js'
import type { Encoded } from '../protocol/remote.js'
import { checkBounds, parse, stringify } from '../stores/rich-codec.js'
import { isJson } from '../stores/text.js'

/** `depth` is the length of the value's path. */
export function encode(value: unknown, depth = 0): Encoded {
  const encoded = isJson({ value }) ? { value } : { rich: stringify(value) }
  checkBounds(value, { depth })
  return encoded
}

export function decode(encoded: Encoded, depth = 0): unknown {
  const isRich = typeof encoded.rich === 'string'
  if (!isRich && !('value' in encoded)) throw new Error('it has no value')
  const value = isRich ? parse(encoded.rich!) : encoded.value
  checkBounds(value, { depth })
  return value
}

export function hasFiles(value: unknown): boolean {
  let found = false
  if (typeof value !== 'object') return false
  copy(value, [], (each, _path, descend) => {
    found ||= each instanceof Blob
    return found ? ABSENT : descend(each)
  })
  return found
}
