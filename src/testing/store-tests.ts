import { documentKey, type DocumentId, FORMAT, type Store, type StoredEntry } from '../core/store.js'
import type { Awaitable } from '../core/types.js'
import { keep } from '../keep.js'
import { expect } from './expect.js'

type Check = (store: Store) => Promise<void>

const DRAFT: DocumentId = { scope: 'user', key: 'draft' }

function entry(id: string, value: unknown, path = [id]): StoredEntry {
  return { id, format: FORMAT, version: 0, at: 1, tab: 'tab', base: [1], replaces: [], path, value }
}

async function readSorted(store: Store, document = DRAFT): Promise<StoredEntry[]> {
  return ((await store.read(document)) as StoredEntry[]).toSorted((left, right) => (left.id < right.id ? -1 : 1))
}

const idsIn = async (store: Store, document = DRAFT): Promise<string[]> =>
  (await readSorted(store, document)).map(({ id }) => id)

const listed = async (store: Store): Promise<string[]> => (await store.list()).map(documentKey).sort()

function awkwardValues(): unknown[] {
  const circular: Record<string, unknown> = { name: 'loop' }
  circular.self = circular
  const texts = ['', 'null', '{"a":1}', '"\\\n\r\0\u2028', '\ud800 lone', '😀', 'x'.repeat(100_000)]
  const primitives = [0, -0, 1.5, NaN, Infinity, 2n ** 70n, true, null, undefined]
  const builtIns = [new Date(1e12), /a+/giu, new Map([[{ key: 1 }, new Set([1n])]])]
  const bytes = [new Uint8Array([0, 255]), new Uint16Array([7]).buffer]
  const containers = [[], {}, [1, undefined, [{ when: new Date(0) }]], JSON.parse('[{"__proto__":{"polluted":true}}]')]
  return [...texts, ...primitives, ...builtIns, ...bytes, ...containers, circular]
}

const checks: Record<string, Check> = {
  async 'has nothing at first'(store) {
    expect(await store.read(DRAFT), [], 'entries')
    expect(await store.list(), [], 'documents')
  },

  async 'returns entries with every field as written'(store) {
    const removal: StoredEntry = { ...entry('b', 0, ['a', 'b']), removed: true }
    delete removal.value
    const entries = [{ ...entry('a', 'text'), ttl: 5, replaces: ['z'], dropped: true }, removal]
    await store.write(DRAFT, entries, [])
    expect(await readSorted(store), entries, 'entries')
  },

  async 'returns each value with its type'(store) {
    for (const [index, value] of awkwardValues().entries()) {
      await store.write(DRAFT, [entry(`${index}`, value)], [`${index - 1}`])
      expect(await store.read(DRAFT), [entry(`${index}`, value)], `value ${index}`)
    }
  },

  async 'holds several entries for one path, and removes by id'(store) {
    await store.write(DRAFT, [entry('a', 1, ['same']), entry('b', 2, ['same']), entry('c', 3)], [])
    await store.write(DRAFT, [entry('d', 4, ['same'])], ['a', 'c', 'never written'])
    expect(await idsIn(store), ['b', 'd'], 'ids')
  },

  async 'takes the same write twice'(store) {
    await store.write(DRAFT, [entry('a', 1)], [])
    await store.write(DRAFT, [entry('a', 1)], [])
    expect(await idsIn(store), ['a'], 'ids')
  },

  async 'applies calls in the order in which they were made'(store) {
    const writes = Array.from({ length: 20 }, (_, index) =>
      store.write(DRAFT, [entry(`${index}`, index, ['count'])], [`${index - 1}`]),
    )
    const afterWrites = idsIn(store)
    await Promise.all([...writes, store.erase(DRAFT), store.write(DRAFT, [entry('last', 0)], [])])
    expect(await afterWrites, ['19'], 'ids after the writes')
    expect(await idsIn(store), ['last'], 'ids after the erasure')
  },

  async 'shares no objects with its callers'(store) {
    const written = entry('a', [1])
    await store.write(DRAFT, [written], [])
    for (const { value } of [written, ...(await readSorted(store))]) (value as number[]).push(2)
    expect(await store.read(DRAFT), [entry('a', [1])], 'entries')
  },

  async 'keeps documents apart whatever their names'(store) {
    const names = ['', 'a', 'a:b', 'a","b', 'a\n', '__proto__', '😀']
    const documents = names.flatMap((scope) => names.slice(1).map((key) => ({ scope, key })))
    for (const document of documents) await store.write(document, [entry('same', documentKey(document))], [])
    for (const document of documents)
      expect(await store.read(document), [entry('same', documentKey(document))], documentKey(document))
    expect(await listed(store), documents.map(documentKey).sort(), 'documents')
  },

  async 'lists no document whose last entry is removed'(store) {
    await store.write(DRAFT, [entry('a', 1)], [])
    await store.write(DRAFT, [], ['a'])
    expect(await store.list(), [], 'documents')
  },

  async 'erases one document, one scope or everything'(store) {
    const documents = [
      DRAFT,
      { scope: 'user', key: 'drafts' },
      { scope: '', key: 'draft' },
      { scope: 'users', key: 'draft' },
    ]
    for (const document of documents) await store.write(document, [entry('a', 1)], [])
    for (const [index, filter] of [DRAFT, { scope: 'user' }, { scope: '' }, {}].entries()) {
      await store.erase(filter)
      expect(
        await listed(store),
        documents
          .slice(index + 1)
          .map(documentKey)
          .sort(),
        `documents after erasing ${JSON.stringify(filter)}`,
      )
      expect(await store.read(documents[index]!), [], 'erased entries')
    }
  },

  async 'carries edits from one keeper to the next'(store) {
    const errors: unknown[] = []
    async function visit(edit?: object): Promise<object> {
      let state: object = { title: '', tags: ['old'], view: { zoom: 1, grid: true } }
      const source = { capture: () => state, restore: (saved: object) => (state = saved) }
      const keeper = keep(source, { ...DRAFT, store, onError: (error) => errors.push(error.message) })
      await keeper.ready
      state = edit ?? state
      await keeper.destroy()
      return state
    }
    await visit({ title: 'first', tags: [], view: { zoom: 2, grid: true } })
    await visit({ title: 'second', tags: [], view: { zoom: 2 } })
    expect(await visit(), { title: 'second', tags: [], view: { zoom: 2 } }, 'state')
    expect(errors, [], 'errors')
  },
}

/**
 * The conformance suite for stores, as pairs of a name and a test for any test runner. Each test erases
 * all documents in the store that it is given, before and after.
 *
 * @example
 * for (const [name, check] of storeTests(() => myStore())) test(name, check)
 */
export function storeTests(createStore: () => Awaitable<Store>): [name: string, test: () => Promise<void>][] {
  return Object.entries(checks).map(([name, check]) => [
    name,
    async () => {
      const store = await createStore()
      await store.erase({})
      await check(store)
      await store.erase({})
    },
  ])
}
