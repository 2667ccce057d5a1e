import { keep, KeepError, memoryStore } from 'keepstate'
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest'
import { fail, faultyStore, gate, openApp, savedValues, settle, visit } from '../support/app.js'

let store
beforeEach(() => {
  vi.useFakeTimers()
  store = faultyStore()
})
afterEach(() => vi.useRealTimers())

const full = new DOMException('No room', 'QuotaExceededError')

describe('writing through', () => {
  test('an edit is written at once, as one entry', async () => {
    const app = openApp({ user: { name: '', city: '' }, tags: [] }, { store })
    await app.edit({ user: { name: 'A', city: '' } })
    expect(store.writes).toMatchObject([[{ path: ['user', 'name'], value: 'A' }]])
  })

  test('a burst shares one write, and a path keeps one entry', async () => {
    const app = openApp({ count: 0 }, { store })
    for (let count = 1; count <= 100; count++) app.edit({ count })
    await settle()
    await app.edit({ count: 101 })
    expect(store.writes).toHaveLength(2)
    expect(store.read({ scope: '', key: 'doc' })).toMatchObject([{ value: 101 }])
  })

  test('a source that names the path is not captured', async () => {
    const capture = vi.fn(() => ({ a: 0, b: 0 }))
    const app = openApp(undefined, { store }, { capture })
    capture.mockClear()
    app.changed.at(['a'], 1)
    await settle()
    expect([savedValues(store), capture.mock.calls]).toEqual([{ a: 1 }, []])
  })

  test('save resolves and status says saved only after the commit', async () => {
    const commit = gate()
    store.faults.write = (call) => commit.opened.then(call)
    const app = openApp({ a: 0 }, { store })
    expect(app.keeper.status).toEqual({
      phase: 'idle',
      dirty: false,
      savedAt: undefined,
      error: undefined,
      conflicts: [],
    })
    const editing = app.edit({ a: 1 })
    expect(app.keeper.status.dirty).toBe(true)
    await editing
    const saved = vi.fn()
    app.keeper.save().then(saved)
    await settle()
    expect([saved.mock.calls.length, app.keeper.status.phase, app.keeper.status.dirty]).toEqual([0, 'saving', true])
    await commit.open()
    expect(saved).toHaveBeenCalled()
    expect(app.keeper.status).toMatchObject({ phase: 'saved', dirty: false, savedAt: Date.now() })
  })

  test('status is a frozen snapshot that changes identity only with its content', async () => {
    store.faults.write = async (call) => call()
    const app = openApp({ a: 0 }, { store })
    const { subscribe } = app.keeper
    const seen = []
    const stop = subscribe((status) => seen.push(status))
    expect(app.keeper.status).toBe(seen[0])
    expect(Object.isFrozen(seen[0])).toBe(true)
    await app.edit({ a: 1 })
    expect(seen.map(({ phase }) => phase)).toEqual(['idle', 'pending', 'saving', 'saved'])
    stop()
    await app.edit({ a: 2 })
    expect(seen).toHaveLength(4)
  })

  test('a source may capture and restore asynchronously', async () => {
    const slow = (app) => ({
      capture: async () => app.state,
      async restore(state) {
        await undefined
        app.state = state
        app.changed()
      },
    })
    const first = openApp({ a: 0, b: 0 }, { store }, slow)
    await first.keeper.ready
    first.edit({ a: 1 })
    await first.keeper.destroy()
    const second = openApp({ a: 0, b: 0 }, { store }, slow)
    await second.keeper.ready
    await settle()
    expect([second.state, store.writes.length]).toEqual([{ a: 1, b: 0 }, 1])
  })
})

describe('other timings', () => {
  test('debounce waits for a pause, and no longer than maxWait', async () => {
    const app = openApp({ a: 0 }, { store, debounce: 100, maxWait: 250 })
    for (const a of [1, 2, 3]) {
      await app.edit({ a })
      await vi.advanceTimersByTimeAsync(80)
    }
    expect([store.writes, app.keeper.status.phase]).toEqual([[], 'pending'])
    await vi.advanceTimersByTimeAsync(10)
    expect(savedValues(store)).toEqual({ a: 3 })
    await app.edit({ a: 4 })
    await vi.advanceTimersByTimeAsync(100)
    expect(savedValues(store)).toEqual({ a: 4 })
  })

  test.each([
    ['watched', {}],
    ['unwatched', { watch: undefined }],
  ])('an interval saves a source that is %s', async (_name, overrides) => {
    const app = openApp({ a: 0 }, { store, interval: 1000 }, overrides)
    app.state = { a: 1 }
    app.changed?.()
    await vi.advanceTimersByTimeAsync(999)
    expect(store.writes).toEqual([])
    await vi.advanceTimersByTimeAsync(5001)
    expect([savedValues(store), store.writes.length]).toEqual([{ a: 1 }, 1])
  })

  test('manual saving writes on save alone, and restore goes back to that', async () => {
    const app = openApp({ a: 0, b: 0 }, { store, trigger: 'manual' })
    await app.edit({ a: 1, b: 1 })
    await vi.advanceTimersByTimeAsync(60_000)
    expect(store.writes).toEqual([])
    await app.keeper.save({ only: ['a'] })
    expect(savedValues(store)).toEqual({ a: 1 })
    await app.edit({ a: 2 })
    await app.keeper.restore()
    expect([app.state, app.keeper.status.conflicts]).toEqual([{ a: 1, b: 1 }, []])
    await app.keeper.destroy()
    expect(savedValues(store)).toEqual({ a: 1 })
  })

  test('pause holds edits back until resume', async () => {
    const app = openApp({ a: 0 }, { store })
    app.keeper.pause()
    await app.edit({ a: 1 })
    expect([store.writes, app.keeper.status.phase]).toEqual([[], 'paused'])
    app.keeper.resume()
    await settle()
    expect(savedValues(store)).toEqual({ a: 1 })
  })
})

describe('ending', () => {
  test('destroy saves what is pending and lets go', async () => {
    const app = openApp({ a: 0 }, { store, debounce: 1000 })
    app.edit({ a: 1 })
    await app.keeper.destroy()
    await app.edit({ a: 2 })
    await vi.runAllTimersAsync()
    expect([savedValues(store), app.isUnwatched, app.keeper.status.phase]).toEqual([{ a: 1 }, true, 'destroyed'])
  })

  test('a signal destroys the keeper, also one that is aborted already', async () => {
    const controller = new AbortController()
    const app = openApp({ a: 0 }, { store, signal: controller.signal, debounce: 1000 })
    app.edit({ a: 1 })
    controller.abort()
    const late = openApp({ a: 0 }, { store, signal: controller.signal })
    await late.keeper.ready
    expect([savedValues(store), app.keeper.status.phase, late.keeper.status.phase, late.state]).toEqual([
      { a: 1 },
      'destroyed',
      'destroyed',
      { a: 0 },
    ])
  })

  test('switching the key at once gives the edit to the old record alone', async () => {
    const first = openApp({ text: 'A' }, { store, key: 'a', debounce: 500 })
    first.edit({ text: 'A edited' })
    first.keeper.destroy()
    first.edit({ text: 'B' })
    const second = openApp({ text: 'B' }, { store, key: 'b' })
    await vi.runAllTimersAsync()
    expect([savedValues(store, { scope: '', key: 'a' }), store.list().length, second.state]).toEqual([
      { text: 'A edited' },
      1,
      { text: 'B' },
    ])
  })

  test.each([
    ['a timer', { debounce: 100 }],
    ['a slow hook', { on: { beforeSave: () => new Promise((resolve) => setTimeout(resolve, 100)) } }],
  ])('clear is not undone by %s, and makes the screen the baseline', async (_name, options) => {
    const app = openApp({ a: 0, b: 0 }, { store, ...options })
    await app.edit({ a: 1 })
    app.keeper.clear()
    await vi.runAllTimersAsync()
    expect([store.list(), app.state, await app.keeper.recover()]).toEqual([[], { a: 1, b: 0 }, false])
    await app.edit({ b: 1 })
    await vi.runAllTimersAsync()
    expect(savedValues(store)).toEqual({ b: 1 })
  })

  test('clear is not undone by a read under way', async () => {
    await visit({ a: 0 }, { store }, { a: 1 })
    const answer = gate()
    store.faults.read = (call) => {
      const found = call()
      return answer.opened.then(() => found)
    }
    const app = openApp({ a: 0 }, { store })
    await app.keeper.clear()
    await answer.open()
    expect([app.state, store.list()]).toEqual([{ a: 0 }, []])
  })
})

describe('failure', () => {
  test('a full store is reported once, and the missed edits are written when there is room', async () => {
    const app = openApp({ a: 0, b: 0 }, { store })
    store.faults.write = fail(full)
    await app.edit({ a: 1 })
    await app.edit({ b: 1 })
    await expect(app.keeper.save()).rejects.toBeInstanceOf(KeepError)
    await vi.advanceTimersByTimeAsync(60_000)
    expect(app.codes()).toEqual(['quota'])
    expect(app.keeper.status).toMatchObject({ phase: 'error', dirty: true, error: { code: 'quota', cause: full } })
    delete store.faults.write
    await vi.advanceTimersByTimeAsync(10_000)
    expect(savedValues(store)).toEqual({ a: 1, b: 1 })
    expect(app.keeper.status).toMatchObject({ phase: 'saved', dirty: false, error: undefined })
  })

  test('one value that does not fit holds back no other, and its last good copy stays', async () => {
    const app = openApp({ big: '', small: '' }, { store })
    await app.edit({ big: 'fits' })
    store.faults.write = (call, put) => (put.some(({ value }) => value.length > 9) ? Promise.reject(full) : call())
    await app.edit({ big: 'far too long', small: 'x' })
    expect([savedValues(store), app.keeper.status.error.code]).toEqual([{ big: 'fits', small: 'x' }, 'quota'])
    await app.edit({ big: 'short' })
    expect([savedValues(store), app.keeper.status.error]).toEqual([{ big: 'short', small: 'x' }, undefined])
  })

  test('a capture that throws is reported, and a later one is saved', async () => {
    let isBroken = false
    const app = openApp({ a: 0 }, { store }, (self) => ({
      capture: () => (isBroken ? fail(new Error('busy'))() : self.state),
    }))
    await app.edit({ a: 1 })
    isBroken = true
    await app.edit({ a: 2 })
    expect([savedValues(store), app.codes()]).toEqual([{ a: 1 }, ['callback']])
    isBroken = false
    await app.edit({ a: 3 })
    expect([savedValues(store), app.keeper.status.error]).toEqual([{ a: 3 }, undefined])
  })

  test('listeners that throw stop nothing', async () => {
    const app = openApp({ a: 0 }, { store, on: { change: fail(new Error('listener')) } })
    app.keeper.subscribe(() => Promise.reject(new Error('subscriber')))
    await app.edit({ a: 1 })
    expect([savedValues(store), new Set(app.codes())]).toEqual([{ a: 1 }, new Set(['callback'])])
  })

  test('errors go to console.error by default', async () => {
    const logged = vi.spyOn(console, 'error').mockImplementation(() => {})
    store.faults.write = fail(full)
    await openApp({ a: 0 }, { store, onError: undefined }).edit({ a: 1 })
    expect(logged.mock.calls).toMatchObject([[{ code: 'quota' }]])
    logged.mockRestore()
  })

  test.each([
    [{}, 'key must be'],
    [{ key: 'a', ttl: -1 }, 'ttl must be'],
    [{ key: 'a', debounce: '5' }, 'debounce must be'],
    [{ key: 'a', restore: 'later' }, 'restore must be'],
    [{ key: 'a', store: 'settings.json' }, 'store must be'],
    [{ key: 'a', trigger: 'never' }, 'trigger must be'],
  ])('the options %j are refused', (options, message) => {
    expect(() => keep({ capture() {}, restore() {} }, options)).toThrow(message)
  })
})

describe('hooks and events', () => {
  test('beforeSave may change, add and leave out values, while the screen stays as it is', async () => {
    let count = 0
    const beforeSave = async ({ title }) => ({ title: title.trim(), count: ++count })
    const app = openApp({ title: '', note: '' }, { store, on: { beforeSave } })
    await app.edit({ title: ' a ', note: 'private' })
    await app.edit({ title: ' ab ' })
    await store.sync()
    expect(store.read({ scope: '', key: 'doc' })).toHaveLength(2)
    expect([savedValues(store), app.state]).toEqual([
      { title: 'ab', count: 2 },
      { title: ' ab ', note: 'private' },
    ])
  })

  test('beforeSave may cancel, and the edit goes with a later save', async () => {
    const app = openApp({ a: 0, b: 0 }, { store })
    const stop = app.keeper.on('beforeSave', async () => false)
    await app.edit({ a: 1 })
    await expect(app.keeper.save()).rejects.toMatchObject({ code: 'cancelled' })
    expect([store.writes, app.keeper.status.dirty, app.errors]).toEqual([[], true, []])
    stop()
    await app.edit({ b: 1 })
    expect(savedValues(store)).toEqual({ a: 1, b: 1 })
  })

  test.each([['Saving…'], [7], [['item']]])(
    '%j, which a hook returns in passing, does not replace the values',
    async (result) => {
      await visit({ a: '' }, { store, on: { beforeSave: () => result } }, { a: 'typed' })
      const { state } = await visit({ a: '' }, { store, on: { beforeRestore: () => result } })
      expect([savedValues(store), state]).toEqual([{ a: 'typed' }, { a: 'typed' }])
    },
  )

  test('a slow hook cannot put an older value after a newer one', async () => {
    const delays = [100, 1]
    const app = openApp(
      { a: 0 },
      { store, on: { beforeSave: () => new Promise((resolve) => setTimeout(resolve, delays.shift())) } },
    )
    await app.edit({ a: 1 })
    await app.edit({ a: 2 })
    await vi.runAllTimersAsync()
    expect(store.read({ scope: '', key: 'doc' })).toMatchObject([{ value: 2 }])
  })

  test('events come in order, with the values concerned', async () => {
    const log = []
    const names = ['change', 'beforeSave', 'save', 'beforeRestore', 'restore']
    const on = Object.fromEntries(names.map((name) => [name, (values) => void log.push([name, values])]))
    const options = { store: memoryStore(), on }
    await visit({ a: { b: 0 }, c: 0 }, options, { a: { b: 1 } })
    await visit({ a: { b: 0 }, c: 0 }, options)
    expect(log).toEqual(names.map((name) => [name, { a: { b: 1 } }]))
  })
})

test('destroy saves what a pause has held back', async () => {
  const app = openApp({ a: 0 }, { store })
  app.keeper.pause()
  await app.edit({ a: 1 })
  await app.keeper.destroy()
  expect(savedValues(store)).toEqual({ a: 1 })
})
