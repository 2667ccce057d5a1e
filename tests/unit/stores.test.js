import { keep, memoryStore, storageStore } from 'keepstate'
import { storeTests } from 'keepstate/testing'
import { describe, expect, test } from 'vitest'
import { mapStorage, openApp, visit } from '../support/app.js'

const nextTurn = () => new Promise(setImmediate)

describe.each([
  ['memory', memoryStore],
  ['a synchronous storage', () => storageStore(mapStorage())],
  ['an asynchronous storage', () => storageStore(mapStorage({ delay: nextTurn }))],
])('%s', (_name, create) => {
  for (const [name, check] of storeTests(create)) test(name, check)
})

test.each([
  ['forgets removals', (inner) => ({ write: (document, put) => inner.write(document, put, []) })],
  [
    'passes values through JSON',
    (inner) => ({ write: (document, put, remove) => inner.write(document, JSON.parse(JSON.stringify(put)), remove) }),
  ],
  ['ignores the scope', (inner) => ({ erase: () => inner.erase({}) })],
])('the suite fails a store that %s', async (_name, breakIt) => {
  const create = () => {
    const inner = memoryStore()
    return { ...inner, ...breakIt(inner) }
  }
  const results = await Promise.allSettled(storeTests(create).map(([, check]) => check()))
  expect(results.map(({ status }) => status)).toContain('rejected')
})

describe('storageStore', () => {
  test('restores before keep returns when the storage is synchronous', async () => {
    const store = storageStore(mapStorage())
    await visit({ a: 0 }, { store }, { a: 1 })
    expect(openApp({ a: 0 }, { store }).state).toEqual({ a: 1 })
  })

  test('reports an entry that is cut in half, keeps it, restores the rest and goes on saving', async () => {
    const storage = mapStorage()
    const store = storageStore(storage)
    await visit({ a: '', b: '' }, { store }, { a: 'cut me', b: 'whole' })
    const [name, text] = [...storage.items].find(([, item]) => item.includes('cut me'))
    const half = text.slice(0, text.length / 2)
    storage.items.set(name, half)

    const app = openApp({ a: '', b: '' }, { store })
    expect([app.state, app.codes()]).toEqual([{ a: '', b: 'whole' }, ['damaged']])
    await app.edit({ a: 'new' })
    await app.keeper.destroy()
    expect(storage.items.get(name)).toContain(half)
    const last = openApp({ a: '', b: '' }, { store })
    expect(last.state).toEqual({ a: 'new', b: 'whole' })
    await last.keeper.clear()
    expect(storage.items.size).toBe(0)
  })

  test('keeps plain values as readable JSON under its prefix, and leaves other items alone', async () => {
    const storage = mapStorage()
    storage.items.set('theirs', 'x')
    const store = storageStore(storage, { prefix: 'shop:' })
    await visit({ cart: [] }, { store }, { cart: [{ id: 1 }] })
    expect([...storage.items.keys()].filter((name) => !name.startsWith('shop:'))).toEqual(['theirs'])
    expect([...storage.items.values()].join()).toContain('"value":[{"id":1}]')
    await store.erase({})
    expect([...storage.items.keys()]).toEqual(['theirs'])
  })

  test('does not fall behind when typing outruns the storage', async () => {
    const storage = mapStorage({ delay: nextTurn })
    let writes = 0
    const store = storageStore({ ...storage, setItem: (...input) => (writes++, storage.setItem(...input)) })
    const app = openApp({ text: '' }, { store })
    await app.keeper.ready
    for (let length = 1; length <= 100; length++) await app.edit({ text: 'x'.repeat(length) })
    await app.keeper.destroy()
    expect(writes).toBeLessThan(6)
    const next = await visit({ text: '' }, { store })
    expect([next.state.text.length, next.keeper.status.conflicts]).toEqual([100, []])
  })

  test('refuses a file by path and saves the rest', async () => {
    const store = storageStore(mapStorage())
    const app = openApp({ file: null, text: '' }, { store })
    await app.edit({ file: new Blob(['x']), text: 'kept' })
    expect(app.errors).toMatchObject([{ code: 'unsupported', path: ['file'] }])
    expect(await store.read({ scope: '', key: 'doc' })).toMatchObject([{ value: 'kept' }])
  })

  test('names what is wrong with something that is no storage', () => {
    expect(() => storageStore({ getItem() {}, setItem() {} })).toThrow('the storage has no removeItem')
    expect(() => keep({ capture() {}, restore() {} }, { key: 'a', store: mapStorage() })).toThrow(
      'storageStore(storage)',
    )
  })
})

test('with no storage at all, saving fails and says what to do', async () => {
  const app = openApp({ a: 0 })
  await app.keeper.ready
  app.state = { a: 1 }
  await expect(app.keeper.save()).rejects.toMatchObject({
    code: 'unavailable',
    message: expect.stringContaining('pass a store'),
  })
})
