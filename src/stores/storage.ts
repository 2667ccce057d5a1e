// A store on any object with getItem, setItem and removeItem. Such an object cannot list its items, so
// one item lists the documents, one for each document lists its paths, and one for each path holds its
// entries. A list is written before what it names, so a write cut short leaves nothing unlisted.
import { KeepError } from '../core/errors.js'
import { createLane, run, type Steps, wait } from '../core/steps.js'
import { documentKey, type DocumentId, type Found, matches, type Store, type StoredEntry } from '../core/store.js'
import { pathKey } from '../core/paths.js'
import type { Awaitable } from '../core/types.js'
import { equal, fingerprint } from '../core/values.js'
import * as rich from './rich-codec.js'
import { fromText, toText } from './text.js'
import { PREFIX } from './web-items.js'
import { localStore, sessionStore, type WebStoreOptions } from './web-storage.js'

/** Anything shaped like localStorage or React Native's AsyncStorage. */
export interface KeyValueStorage {
  getItem(name: string): Awaitable<string | null | undefined>
  setItem(name: string, text: string): unknown
  removeItem(name: string): unknown
}

interface Write {
  document: DocumentId
  put: StoredEntry[]
  remove: string[]
  done?: Awaitable<void>
}

const stores = new WeakMap<KeyValueStorage, Map<string, Store>>()

function parseList(line: string): unknown[] | undefined {
  try {
    const list: unknown = JSON.parse(line)
    return Array.isArray(list) ? list : undefined
  } catch {
    return undefined
  }
}

const damagedId = (line: string): string => `damaged${fingerprint(line)}`

/** The id is first on its line, so that it can be read without the entry. */
function idOf(line: string): string {
  const quoted = /^\{"id":("[^"\\]*(?:\\.[^"\\]*)*")/.exec(line)?.[1]
  return (quoted && (parseList(`[${quoted}]`)?.[0] as string | undefined)) ?? damagedId(line)
}

const toLine = (entry: StoredEntry): string => toText(Object.assign({ id: entry.id }, entry), rich)

function createStore(storage: KeyValueStorage, prefix: string): Store {
  const directory = `${prefix}1:`
  const lane = createLane()
  let isAsync: boolean | undefined
  let queued: Write | undefined

  function* getLines(name: string): Steps<string[]> {
    return (yield* wait(storage.getItem(name)))?.split('\n').filter(Boolean) ?? []
  }

  const setLines = (name: string, lines: string[]): Steps<unknown> =>
    wait(lines.length ? storage.setItem(name, lines.join('\n')) : storage.removeItem(name))

  function* changeList(name: string, add: string[], remove: string[]): Steps<string[]> {
    const before = yield* getLines(name)
    const gone = new Set(remove)
    const after = [...new Set([...before, ...add])].filter((line) => !gone.has(line))
    if (!equal(after, before)) yield* setLines(name, after)
    return after
  }

  /** One call at a time: in this page, and across tabs where the storage is slow enough for them to overlap. */
  function exclusively<Result>(steps: Steps<Result>): Awaitable<Result> {
    function* locked(): Steps<Result> {
      if (isAsync === undefined) {
        const answer = storage.getItem(directory)
        isAsync = typeof answer === 'object' && !!answer
        yield* wait(answer)
      }
      const locks = isAsync && globalThis.navigator?.locks
      if (!locks) return yield* steps
      let isGranted = false
      const granted = (): Awaitable<Result> => ((isGranted = true), run(steps))
      // A sandboxed frame has locks, and is refused every one.
      return (yield locks
        .request(directory, granted)
        .catch((error) => (isGranted ? Promise.reject(error) : granted()))) as Result
    }
    return run(lane(locked()))
  }

  function* read(document: DocumentId): Steps<Found[]> {
    const index = directory + documentKey(document)
    const found: Found[] = []
    for (const path of new Set(yield* getLines(index))) {
      if (!parseList(path)) found.push({ id: damagedId(path) })
      for (const line of yield* getLines(index + path)) found.push(fromText(idOf(line), line, rich))
    }
    return found
  }

  function* write(work: Write): Steps {
    if (queued === work) queued = undefined
    const { document, put, remove } = work
    const index = directory + documentKey(document)
    const added = new Map<string, string[]>()
    for (const entry of put) {
      const [path, line] = [pathKey(entry.path), toLine(entry)]
      if (!added.get(path)?.push(line)) added.set(path, [line])
    }
    const listed = yield* getLines(index)
    const gone = new Set([...remove, ...put.map(({ id }) => id)])
    const unfound = new Set(remove)
    const undo: [string, string[]][] = []
    const emptied: string[] = []
    try {
      if (new Set(listed.filter((path) => added.has(path))).size < added.size) {
        yield* changeList(directory, [documentKey(document)], [])
        yield* changeList(index, [...added.keys()], [])
      }
      // An edit replaces an entry of its own path, so the other paths are seldom reached.
      for (const path of [...added.keys(), ...listed.filter((each) => !added.has(each))]) {
        if (!added.has(path) && !unfound.size) break
        const before = yield* getLines(index + path)
        for (const line of before) unfound.delete(idOf(line))
        const after = [...before.filter((line) => !gone.has(idOf(line))), ...(added.get(path) ?? [])]
        // A damaged line of the list stays until it is removed by its id.
        if (!after.length && (parseList(path) || gone.has(damagedId(path)))) emptied.push(path)
        if (!added.has(path) && after.length === before.length) continue
        yield* setLines(index + path, after)
        undo.push([index + path, before])
      }
    } catch (error) {
      for (const [name, lines] of undo.reverse()) yield* setLines(name, lines)
      throw error
    }
    if (emptied.length && !(yield* changeList(index, [], emptied)).length)
      yield* changeList(directory, [], [documentKey(document)])
  }

  function* list(): Steps<DocumentId[]> {
    return (yield* getLines(directory)).flatMap((line) => {
      const [scope, key] = parseList(line) ?? []
      return typeof scope === 'string' && typeof key === 'string' ? { scope, key } : []
    })
  }

  function* erase(filter: Parameters<Store['erase']>[0]): Steps {
    for (const document of filter.key === undefined ? yield* list() : [filter]) {
      if (!matches(filter, document)) continue
      const index = directory + documentKey(document)
      for (const path of yield* getLines(index)) yield* setLines(index + path, [])
      yield* setLines(index, [])
      yield* changeList(directory, [], [documentKey(document)])
    }
  }

  function afterWrites<Result>(steps: Steps<Result>): Awaitable<Result> {
    queued = undefined
    return exclusively(steps)
  }

  return {
    read: (document) => afterWrites(read(document)),
    list: () => afterWrites(list()),
    erase: (filter) => afterWrites(erase(filter)),

    write(document, put, remove) {
      // When typing outruns the storage, a waiting write gives way to the one that replaces it.
      const removed = new Set(remove)
      if (queued && matches(document, queued.document) && queued.put.every(({ id }) => removed.delete(id))) {
        Object.assign(queued, { put, remove: [...new Set([...queued.remove, ...removed])] })
        return queued.done
      }
      const work: Write = (queued = { document, put, remove })
      return (work.done = exclusively(write(work)))
    },
  }
}

/**
 * Keeps documents in any object with `getItem`, `setItem` and `removeItem`, synchronous or not.
 *
 * @example
 * keep(source, { key: 'prefs', store: storageStore(AsyncStorage) })
 */
export function storageStore(storage: KeyValueStorage, options: WebStoreOptions = {}): Store {
  for (const method of ['getItem', 'setItem', 'removeItem'] as const) {
    if (typeof storage?.[method] !== 'function') throw new KeepError('usage', `the storage has no ${method}`)
  }
  if (globalThis.Storage && storage instanceof Storage)
    return storage === sessionStorage ? sessionStore(options) : localStore(options)
  const { prefix = PREFIX } = options
  // One store for each storage and prefix, so that all calls to it share a lane.
  const byPrefix = stores.get(storage) ?? new Map<string, Store>()
  const store = byPrefix.get(prefix) ?? createStore(storage, prefix)
  stores.set(storage, byPrefix.set(prefix, store))
  return store
}
