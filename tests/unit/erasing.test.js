import { forget, listDocuments, memoryStore } from 'keepstate'
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest'
import { fail, openApp, savedValues, visit } from '../support/app.js'

const DAY = 86_400_000
const blank = () => ({ a: '', b: '' })

let store
beforeEach(() => {
  vi.useFakeTimers()
  store = memoryStore()
})
afterEach(() => vi.useRealTimers())

const skip = (time) => vi.setSystemTime(Date.now() + time)

describe('expiry', () => {
  test('a document lasts from its last edit, and then is erased with an event', async () => {
    const log = []
    const on = {
      beforeExpire: (values) => log.push(['before', values]),
      expire: (values) => log.push(['after', values]),
    }
    const options = { store, ttl: 10 * DAY, on }
    await visit(blank(), options, { a: 'old' })
    skip(9 * DAY)
    await visit(blank(), options, { b: 'new' })
    skip(9 * DAY)
    const values = { a: 'old', b: 'new' }
    expect((await visit(blank(), options)).state).toEqual(values)
    skip(DAY)
    const app = await visit(blank(), options)
    expect([app.state, store.list(), log]).toEqual([
      blank(),
      [],
      [
        ['before', values],
        ['after', values],
      ],
    ])
  })

  test('without a ttl it lasts for good', async () => {
    await visit(blank(), { store }, { a: 'kept' })
    skip(5000 * DAY)
    expect((await visit(blank(), { store })).state.a).toBe('kept')
  })

  test('under an open page it is erased on time, the screen stays, and nothing revives it', async () => {
    const expire = vi.fn()
    const app = openApp(blank(), { store, ttl: 30 * DAY, on: { expire } })
    await app.edit({ a: 'text' })
    await vi.advanceTimersByTimeAsync(30 * DAY - 1)
    expect(expire).not.toHaveBeenCalled()
    await vi.advanceTimersByTimeAsync(1)
    await app.keeper.save()
    expect([store.list(), app.state.a, expire.mock.calls.length, app.keeper.status.phase]).toEqual([
      [],
      'text',
      1,
      'idle',
    ])
  })

  test('other documents are swept, each by its own ttl', async () => {
    for (const [key, ttl] of [
      ['short', 1000],
      ['long', DAY],
      ['none', undefined],
    ])
      await visit(blank(), { store: { ...store }, key, ttl }, { a: key })
    vi.clearAllTimers()
    skip(1000)
    openApp(blank(), { store, ttl: DAY })
    await vi.advanceTimersByTimeAsync(1000)
    expect(store.list().map(({ key }) => key)).toEqual(['long', 'none'])
  })
})

describe('recover', () => {
  async function discarded() {
    const app = openApp(blank(), { store })
    await app.edit({ a: 'text' })
    await app.keeper.discard()
    expect([app.state, app.keeper.peek(), await listDocuments({ store })]).toEqual([blank(), undefined, []])
    await app.keeper.destroy()
  }

  test('brings back what was dropped on an earlier visit', async () => {
    await discarded()
    skip(DAY - 1)
    const app = openApp(blank(), { store })
    expect([app.state, await app.keeper.recover(), await app.keeper.recover()]).toEqual([blank(), true, false])
    expect([app.state.a, savedValues(store)]).toEqual(['text', { a: 'text' }])
  })

  test('keeps what was typed since, as a conflict', async () => {
    await discarded()
    const app = openApp(blank(), { store })
    await app.edit({ a: 'since' })
    await app.keeper.recover()
    expect(app.keeper.status.conflicts).toMatchObject([{ mine: 'text', theirs: 'since' }])
  })

  test('has nothing after a day', async () => {
    await discarded()
    skip(DAY)
    expect([await openApp(blank(), { store }).keeper.recover(), store.list()]).toEqual([false, []])
  })
})

describe('documents', () => {
  beforeEach(async () => {
    for (const [scope, key] of [
      [1, 'one'],
      [1, 'two'],
      [2, 'one'],
      [undefined, 'shared'],
    ]) {
      skip(1)
      await visit(blank(), { store, scope, key }, { a: 'text' })
    }
  })

  test('are listed newest first, by scope or all', async () => {
    expect(await listDocuments({ store, scope: 1 })).toEqual([
      { scope: '1', key: 'two', savedAt: Date.now() - 2 },
      { scope: '1', key: 'one', savedAt: Date.now() - 3 },
    ])
    expect(await listDocuments({ store })).toHaveLength(4)
  })

  test('forgetting a scope erases it alone, and ends its keepers with their pending saves', async () => {
    const app = openApp(blank(), { store, scope: 1, key: 'one', debounce: 100 })
    await app.edit({ b: 'pending' })
    await forget({ scope: 1 })
    expect([app.state, app.keeper.status.phase]).toEqual([blank(), 'destroyed'])
    await app.edit({ a: 'after' })
    await vi.runAllTimersAsync()
    expect(store.list().map(({ scope }) => scope)).toEqual(['2', ''])
  })

  test('forgetting everything leaves keepers without a scope saving', async () => {
    const app = openApp(blank(), { store, key: 'shared' })
    await forget()
    expect([store.list(), app.state]).toEqual([[], blank()])
    await app.edit({ b: 'after' })
    expect(savedValues(store, { scope: '', key: 'shared' })).toEqual({ b: 'after' })
  })

  test('forget refuses a scope that is missing by accident', async () => {
    for (const options of [{ scope: undefined }, { scope: null }, 'user', null, { key: 'one' }, { userId: 1 }])
      await expect(forget(options)).rejects.toMatchObject({ code: 'usage' })
    expect(store.list()).toHaveLength(4)
  })

  test('forget rejects when a store could not erase', async () => {
    await expect(forget({ store: { ...store, erase: fail(new Error('locked')) } })).rejects.toMatchObject({
      code: 'unavailable',
    })
  })
})
