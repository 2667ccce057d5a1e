import { equal } from '../core/values.js'

export function expect(actual: unknown, expected: unknown, what: string): void {
  const show = (value: unknown): string => {
    try {
      return String(JSON.stringify(value)).slice(0, 300)
    } catch {
      return String(value)
    }
  }
  if (!equal(actual, expected)) throw new Error(`${what}: expected ${show(expected)}, got ${show(actual)}`)
}
