/** Roughly how many characters a value takes, counting what is shared each time. It stops once past `limit`. */
export function weigh(value: unknown, limit: number, ancestors: unknown[] = []): number {
  if (typeof value === 'string') return value.length + 2
  if (typeof value !== 'object' || !value || ancestors.includes(value)) return 2
  const bytes = value instanceof Blob ? value.size : (value as ArrayBuffer).byteLength
  if (typeof bytes === 'number' && value.constructor !== Object) return bytes
  let weight = 2 + (Array.isArray(value) ? value.length : 0)
  const inside = [...ancestors, value]
  for (const member of value instanceof Map || value instanceof Set ? [...value].flat() : Object.values(value)) {
    if (weight > limit) break
    weight += weigh(member, limit - weight, inside)
  }
  return weight
}
