// Values as they travel to a remote.
import { ABSENT, copy } from '../core/values.js'
import type { Encoded } from '../protocol/remote.js'
import { parse, stringify } from '../stores/rich-codec.js'
import { isJson } from '../stores/text.js'

export const encode = (value: unknown): Encoded => (isJson({ value }) ? { value } : { rich: stringify(value) })

export function decode(encoded: Encoded): unknown {
  if (typeof encoded.rich === 'string') return parse(encoded.rich)
  if ('value' in encoded) return encoded.value
  throw new Error('it has no value')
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
