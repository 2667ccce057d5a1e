// The two ways in which other libraries use a storage: JSON in one item, or an item for each field.
import { KeepError } from '../core/errors.js'
import type { Path } from '../core/types.js'
import { ABSENT, isPlain, type Plain, valueAt } from '../core/values.js'
import type { KeyValueStorage } from '../stores/storage.js'
import type { OldDraft } from './types.js'

/** Where a storage is denied or missing, no other library has stored anything in it. */
export function webStorage(name: 'localStorage' | 'sessionStorage' = 'localStorage'): Storage | undefined {
  try {
    return globalThis[name] ?? undefined
  } catch {
    return undefined
  }
}

export function checkKey(key: unknown): void {
  if (!key || typeof key !== 'string') throw new KeepError('usage', 'this needs the key that the old library was given')
}

/** The object in an item, if there is such an item. */
export async function readObject(storage: KeyValueStorage, item: string): Promise<Plain | undefined> {
  const text = await storage.getItem(item)
  if (text === null || text === undefined) return undefined
  let cause: unknown
  try {
    const parsed: unknown = JSON.parse(text)
    if (isPlain(parsed)) return parsed
  } catch (error) {
    // The parser's message quotes the text, which may hold a secret.
    cause = (error as Error).name
  }
  throw new KeepError('damaged', `the item ${item} is not a JSON object`, { cause })
}

interface Place {
  /** Where the pieces are, within the item. */
  path?: Path
  /** Top-level members that are the library's own. */
  own?: string[]
  /** Whether the item holds other forms or pages too. */
  isShared?: boolean
}

/** A draft whose pieces are the members of an object. `whole` is the item as it was read. */
export async function readMembers(
  storage: KeyValueStorage | undefined,
  item: string,
  { path = [], own = [], isShared }: Place = {},
): Promise<(OldDraft & { whole: Plain }) | undefined> {
  const whole = storage && (await readObject(storage, item))
  if (!whole) return undefined
  const members = valueAt(whole, path)
  if (members === ABSENT && isShared) return undefined
  if (!isPlain(members)) throw new KeepError('damaged', `the item ${item} has no object at ${path.join('.')}`)
  const pieces = new Map(Object.entries(members).filter(([name]) => path.length || !own.includes(name)))

  async function remove(names: string[]): Promise<void> {
    // Read again, as the old library may still be writing the rest.
    const latest = await readObject(storage!, item)
    const holder = valueAt(latest, path)
    if (!latest || !isPlain(holder)) return
    for (const name of names) delete holder[name]
    if (path[0] !== undefined && !Object.keys(holder).length) delete latest[path[0]]
    const isEmpty = Object.keys(latest).every((name) => own.includes(name))
    await (isEmpty ? storage!.removeItem(item) : storage!.setItem(item, JSON.stringify(latest)))
  }

  return { storage, name: isShared ? `${item} ${path[0]}` : item, pieces, whole, remove }
}

/** A draft whose pieces are the items that begin with a prefix. */
export function readItems(storage: Storage | undefined, prefix: string): OldDraft | undefined {
  const items = Object.keys(storage ?? {}).filter((item) => item.startsWith(prefix))
  if (!storage || !items.length) return undefined
  return {
    storage,
    name: prefix,
    pieces: new Map(items.map((item) => [item.slice(prefix.length), storage.getItem(item)])),
    remove: async (names) => names.forEach((name) => storage.removeItem(prefix + name)),
  }
}
