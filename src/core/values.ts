// Which values can be kept, and how they are copied and compared.
import { KeepError } from './errors.js'
import type { Path } from './types.js'

/** Stands where there is no value at all, as `undefined` is a value. */
export const ABSENT = Symbol()

export type Plain = Record<string, unknown>

const isObject = (value: unknown): value is object => typeof value === 'object' && !!value

// By tag and depth of prototype rather than `instanceof`, so that values from other frames count.
const kindOf = (value: unknown): string => Object.prototype.toString.call(value).slice(8, -1)

export const isPlain = (value: unknown): value is Plain =>
  kindOf(value) === 'Object' && !Object.getPrototypeOf(Object.getPrototypeOf(value) ?? Object.prototype)

/** The value at a path of plain objects, or `ABSENT`. */
export const valueAt = (state: unknown, path: Path): unknown =>
  path.reduce((value, key) => (isPlain(value) && Object.hasOwn(value, key) ? value[key] : ABSENT), state)

/** Assigns, except that a key named `__proto__` becomes an ordinary property. */
export function define(target: object, key: string, value: unknown): void {
  if (key === '__proto__')
    Object.defineProperty(target, key, { value, writable: true, enumerable: true, configurable: true })
  else (target as Plain)[key] = value
}

/** What an object consists of, or nothing if it is not one that comes back from a store with its type. */
function membersOf(value: object): ArrayLike<unknown> | undefined {
  if (isPlain(value)) {
    return Object.keys(value)
      .sort()
      .flatMap((key) => [key, value[key]])
  }
  const kind = kindOf(value)
  if (kind !== value.constructor?.name) return undefined
  if (kind.endsWith('Array')) return value as unknown[]
  if (kind === 'Map' || kind === 'Set') return [...(value as Set<unknown>)]
  if (kind === 'Date') return [+value]
  if (kind === 'File') return ['name', 'size', 'type', 'lastModified'].map((key) => (value as Plain)[key])
  if (kind === 'RegExp') return [String(value)]
  return kind === 'ArrayBuffer' ? new Uint8Array(value as ArrayBuffer) : undefined
}

/** Structural equality. Files are compared by their description, and other blobs equal only themselves. */
export function equal(left: unknown, right: unknown, compared?: Map<unknown, Set<unknown>>): boolean {
  if (Object.is(left, right)) return true
  if (!isObject(left) || !isObject(right) || kindOf(left) !== kindOf(right)) return false
  const partners = compared?.get(left)
  if (partners?.has(right)) return true
  const ours = membersOf(left)
  const theirs = membersOf(right)
  if (!ours || ours.length !== theirs?.length) return false
  compared = (compared ?? new Map()).set(left, (partners ?? new Set()).add(right))
  for (let index = 0; index < ours.length; index++) if (!equal(ours[index], theirs[index], compared)) return false
  return true
}

/** A number that tells values apart without revealing them. It is stored, so it must never change. */
export function fingerprint(value: unknown, hash = 0, visited?: Set<unknown>): number {
  const text = isObject(value) ? kindOf(value) : typeof value + String(value)
  for (let index = 0; index < text.length; index++) hash = Math.imul(hash ^ text.charCodeAt(index), 16_777_619)
  if (isObject(value) && !visited?.has(value)) {
    visited = (visited ?? new Set()).add(value)
    for (const member of Array.from(membersOf(value) ?? [])) hash = fingerprint(member, hash, visited)
    visited.delete(value)
  }
  return hash
}

/** Copies that a source has made for its keeper alone, which therefore need no other. */
export const snapshots = new WeakSet<object>()

/** Sees each value before it is copied. Returns `descend(value)` to go on, a replacement, or `ABSENT` to omit it. */
export type Visitor = (value: unknown, path: Path, descend: (value: unknown) => unknown) => unknown

/** A deep copy that keeps types and cycles, sees through proxies, and throws at what cannot be kept. */
export function copy(original: unknown, at: Path, visit: Visitor, copies?: WeakMap<object, unknown>): unknown {
  return visit(original, at, (value) => {
    const kind = typeof value
    if (!isObject(value) && kind !== 'function' && kind !== 'symbol') return value
    if (copies?.has(value as object)) return copies.get(value as object)
    if (value instanceof Blob) return value
    if (!isObject(value) || !membersOf(value)) {
      throw new KeepError('unsupported', `cannot keep a ${(value as object).constructor?.name}`, { path: at })
    }
    const known = (copies ??= new Map())
    const copyMember = (member: unknown, key: unknown): unknown => copy(member, [...at, String(key)], visit, known)
    const result = isPlain(value)
      ? {}
      : Array.isArray(value)
        ? []
        : value instanceof Map
          ? new Map()
          : value instanceof Set
            ? new Set()
            : undefined
    if (!result) return structuredClone(value)
    known.set(value, result)
    for (const [key, member] of 'size' in result ? (value as Set<unknown>).entries() : Object.entries(value)) {
      const kept = copyMember(member, isObject(key) ? '*' : key)
      if (kept === ABSENT) continue
      if (result instanceof Map) result.set(copyMember(key, '*'), kept)
      else if (result instanceof Set) result.add(kept)
      else define(result, key as string, kept)
    }
    // A gap at the end of an array has no key.
    if (Array.isArray(value) && !(value.length - 1 in value)) (result as unknown[]).length = value.length
    return result
  })
}

export const copyWhole = (value: unknown, at: Path = []): unknown =>
  copy(value, at, (each, _path, descend) => descend(each))
