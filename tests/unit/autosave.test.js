import { autosave, forget, itemByItem, listDocuments, memoryStore, sendAs, validator } from 'keepstate'
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest'
import { z } from 'zod'
import { fail, faultyStore, openApp, savedValues, settle, visit } from '../support/app.js'
import { createServer } from '../support/server.js'

let store
let server
beforeEach(() => {
  vi.useFakeTimers()
  store = memoryStore()
  server = createServer({ a: '', b: '' })
})
afterEach(() => vi.useRealTimers())

const pass = (time) => vi.advanceTimersByTimeAsync(time).then(settle)

/** A page that has just loaded the record from the server. */
function openPage(options, keepOptions) {
  const app = openApp(structuredClone(server.record), { store, ...keepOptions })
  app.saver = autosave(app.keeper, { save: server.save, debounce: 100, ...options })
  app.type = async (changes) => {
    await app.edit(changes)
    await pass(100)
  }
  return app
}

describe('a save', () => {
  test('gets the changes, with the state and a signal, and then the draft is gone and nothing is sent again', async () => {
    const app = openPage()
    const phases = []
    app.saver.subscribe(({ phase }) => phase === phases.at(-1) || phases.push(phase))
    await app.type({ a: 'x' })
    expect(server.open).toMatchObject([
      { changes: { a: 'x' }, context: { state: { a: 'x', b: '' }, paths: [['a']], signal: { aborted: false } } },
    ])
    expect(savedValues(store)).toEqual({ a: 'x' })
    await server.accept()
    expect(app.saver.status).toEqual({
      phase: 'saved',
      saving: false,
      pending: false,
      offline: false,
      error: undefined,
      savedAt: Date.now(),
    })
    expect([phases, app.state.a, app.keeper.peek(), await listDocuments({ store })]).toEqual([
      ['saved', 'pending', 'saving', 'saved'],
      'x',
      undefined,
      [],
    ])
    await app.type({ b: 'y' })
    await server.accept()
    expect([await app.saver.flush(), server.sent, await app.keeper.recover()]).toEqual([
      { ok: true, sent: false },
      [{ a: 'x' }, { b: 'y' }],
      false,
    ])
  })

  test('leaves later typing alone, and a second follows with the new revision', async () => {
    server.record.revision = 1
    const app = openPage({ accept: (reply) => reply })
    await app.type({ a: 'a' })
    await app.type({ a: 'ab' })
    await server.accept({ a: 'A', b: '', revision: 2 })
    expect([app.state, app.keeper.status.conflicts, server.mostAtOnce]).toEqual([
      { a: 'ab', b: '', revision: 2 },
      [],
      1,
    ])
    expect(server.open).toMatchObject([{ changes: { a: 'ab' }, context: { state: { revision: 2 } } }])
    await server.accept({ a: 'AB', revision: 3 })
    await pass(10_000)
    expect([app.state, server.sent.length, app.saver.status.phase]).toEqual([
      { a: 'AB', b: '', revision: 3 },
      2,
      'saved',
    ])
  })

  test.each(['accept', 'lose'])(
    'is followed by another when the person returns to the start before it ends (%s)',
    async (ending) => {
      const app = openPage()
      await app.type({ a: 'B' })
      await app.edit({ a: '' })
      await server[ending](true)
      expect(app.saver.status.pending).toBe(true)
      await pass(1000)
      await server.accept()
      expect([server.record.a, app.saver.status.phase]).toEqual(['', 'saved'])
    },
  )

  test('is not made for an edit that was taken back in time', async () => {
    const app = openPage()
    await app.edit({ a: 'x' })
    await app.type({ a: '' })
    expect([server.sent, savedValues(store), app.saver.status.phase]).toEqual([[], {}, 'saved'])
  })

  test('does not loop when the app copies the reply into its state', async () => {
    let saves = 0
    const app = openPage({
      save(changes) {
        const reply = { ...app.state, ...changes, updatedAt: ++saves }
        app.edit(reply)
        return reply
      },
    })
    await app.type({ a: 'x' })
    await pass(10_000)
    expect([saves, app.state.updatedAt, app.saver.status.phase]).toEqual([1, 1, 'saved'])
  })

  test('gives a deleted key as undefined, and nested changes alone', async () => {
    server.record = { user: { name: '', city: '' }, gone: { deep: 1 } }
    await openPage().type(() => ({ user: { name: 'N', city: '' } }))
    expect(server.sent).toStrictEqual([{ user: { name: 'N' }, gone: undefined }])
  })

  test('goes out although the store is full', async () => {
    store = faultyStore()
    store.faults.write = fail(new Error('full'))
    const app = openPage()
    await app.type({ a: 'x' })
    await server.accept()
    expect([server.record.a, app.saver.status.phase, app.state.a]).toEqual(['x', 'saved', 'x'])
  })
})

describe('the next visit', () => {
  test('sends what was unsent', async () => {
    await visit(server.record, { store }, { a: 'left' })
    const app = openPage()
    expect(app.saver.status.pending).toBe(true)
    await pass(100)
    expect(server.sent).toEqual([{ a: 'left' }])
  })

  test('knows its own save whose reply never came, and sends the later typing with no conflict', async () => {
    const first = openPage()
    await first.type({ a: 'a' })
    await first.edit({ a: 'ab' })
    await first.keeper.destroy()
    await server.lose(true)
    const second = openPage()
    await pass(100)
    expect([second.keeper.status.conflicts, server.sent.at(-1)]).toEqual([[], { a: 'ab' }])
  })

  test('holds back a field that someone else changed, until it is resolved', async () => {
    await visit(server.record, { store }, { a: 'mine', b: 'free' })
    server.record.a = 'theirs'
    server.isPrompt = true
    const app = openPage()
    await pass(10_000)
    expect([server.sent, app.saver.status.phase, (await app.saver.flush()).ok]).toEqual([
      [{ b: 'free' }],
      'conflict',
      false,
    ])
    await app.keeper.resolve(app.keeper.status.conflicts[0], 'mine')
    await pass(100)
    expect([server.record.a, app.saver.status.phase]).toEqual(['mine', 'saved'])
  })

  test('sends no draft that is only offered', async () => {
    await visit(server.record, { store }, { a: 'draft' })
    const app = openPage({}, { restore: 'offer' })
    await pass(10_000)
    expect(server.sent).toEqual([])
    await app.keeper.restore()
    await pass(100)
    expect(server.sent).toEqual([{ a: 'draft' }])
  })
})

describe('two tabs', () => {
  const openTab = () => {
    const view = faultyStore(store)
    return Object.assign(openPage({ trigger: 'manual' }, { store: view }), { sync: view.sync })
  }

  test('what one has saved stays on the other’s screen, and is not sent by it', async () => {
    server.isPrompt = true
    const [left, right] = [openTab(), openTab()]
    await left.edit({ a: 'x' })
    await right.sync()
    await left.saver.flush()
    await right.saver.flush()
    expect([right.state.a, right.saver.status.phase, server.sent]).toEqual(['x', 'saved', [{ a: 'x' }]])
  })

  test('a conflict is sent only once typed over, and its other side never by itself', async () => {
    server.isPrompt = true
    const [left, right] = [openTab(), openTab()]
    await Promise.all([left.edit({ a: 'left' }), right.edit({ a: 'right' })])
    await left.saver.flush()
    expect(server.sent).toEqual([])
    await left.edit({ a: 'left again' })
    for (const tab of [left, right, left]) await tab.saver.flush()
    expect([server.sent, left.state.a, left.keeper.status.conflicts.map(({ theirs }) => theirs)]).toEqual([
      [{ a: 'left again' }],
      'left again',
      ['right'],
    ])
  })
})

describe('triggers', () => {
  beforeEach(() => void (server.isPrompt = true))

  test('steady typing is saved at maxWait', async () => {
    const app = openPage({ maxWait: 250 })
    for (let count = 1; count <= 5; count++) {
      await app.edit({ a: `${count}` })
      await pass(60)
    }
    expect(server.sent).toEqual([{ a: '5' }])
  })

  test('minGap spaces saves out', async () => {
    const app = openPage({ minGap: 1000 })
    await app.type({ a: '1' })
    await app.type({ a: '2' })
    await pass(899)
    expect(server.sent).toHaveLength(1)
    await pass(1)
    expect(server.sent).toHaveLength(2)
  })

  test('an interval can be switched off and on', async () => {
    const app = openPage({ interval: 1000, debounce: undefined })
    await app.edit({ a: '1' })
    await pass(999)
    expect(server.sent).toEqual([])
    await pass(5001)
    app.saver.setInterval(false)
    await app.edit({ a: '2' })
    await pass(5000)
    expect(server.sent).toEqual([{ a: '1' }])
    app.saver.setInterval(10)
    await pass(10)
    expect(server.sent).toHaveLength(2)
  })

  test('fields have their own delay and trigger', async () => {
    server.record.c = ''
    const app = openPage({ fields: { b: { debounce: 500 }, c: { trigger: 'manual' } } })
    await app.type({ a: 'a', b: 'b', c: 'c' })
    await pass(10_000)
    await app.saver.flush()
    expect(server.sent).toEqual([{ a: 'a' }, { b: 'b' }, { c: 'c' }])
  })

  test('saveOnStart and a forced flush send everything', async () => {
    const app = openPage({ saveOnStart: true })
    await pass(0)
    expect(await app.saver.flush({ force: true })).toEqual({ ok: true, sent: true })
    expect(server.sent).toEqual([server.record, server.record])
  })

  test('saveOnStart waits out a pause', async () => {
    const app = openPage({ saveOnStart: true })
    app.saver.pause()
    await pass(1000)
    expect(server.sent).toEqual([])
    app.saver.resume()
    await pass(0)
    expect(server.sent).toEqual([server.record])
  })

  test('saveOnStart waits for the network, is tried again, and happens once', async () => {
    let isOnline = false
    const save = vi.fn().mockRejectedValueOnce(new TypeError('Failed to fetch'))
    const app = openPage({ saveOnStart: true, isOnline: () => isOnline, save })
    await pass(1000)
    expect(save).not.toHaveBeenCalled()
    isOnline = true
    app.saver.resume()
    await pass(60_000)
    await app.type({ a: '1' })
    expect(save.mock.calls.map(([changes]) => changes)).toEqual([server.record, server.record, { a: '1' }])
  })

  test('pausing lasts for a time, or until resumed', async () => {
    const app = openPage()
    app.saver.pause(1000)
    await app.type({ a: '1' })
    expect([server.sent, app.saver.status.phase]).toEqual([[], 'paused'])
    await pass(900)
    app.saver.pause()
    await app.type({ a: '2' })
    await pass(1e6)
    expect(server.sent).toEqual([{ a: '1' }])
    app.saver.resume()
    await pass(0)
    expect(server.sent).toHaveLength(2)
  })

  test('it ends with its keeper', async () => {
    const app = openPage()
    await app.edit({ a: 'x' })
    await app.keeper.destroy()
    await pass(10_000)
    expect([server.sent, app.saver.status.phase, (await app.saver.flush()).ok, savedValues(store)]).toEqual([
      [],
      'destroyed',
      false,
      { a: 'x' },
    ])
  })
})

describe('failure', () => {
  test('retries back off with jitter, and are counted', async () => {
    const app = openPage()
    await app.type({ a: 'x' })
    for (const [chance, delay] of [
      [0, 1000],
      [1, 1000],
      [0.5, 3000],
    ]) {
      const random = vi.spyOn(Math, 'random').mockReturnValue(chance)
      await pass(10)
      await server.refuse(500)
      expect(app.saver.status).toMatchObject({ phase: 'error', pending: true, error: { code: 'unreachable' } })
      random.mockRestore()
      await pass(delay - 1)
      expect(server.open).toEqual([])
      await pass(1)
      expect(server.open).toHaveLength(1)
    }
    await server.accept()
    expect([app.saver.metrics, app.saver.status.error, app.codes().length]).toEqual([
      { saves: 1, failures: 3, retries: 3, time: 30 },
      undefined,
      3,
    ])
  })

  test('the limit ends retries, and the draft stays', async () => {
    const save = vi.fn(fail(new Error('down')))
    const app = openPage({ save, retry: { limit: 2 } })
    await app.type({ a: 'x' })
    await pass(1e6)
    expect([save.mock.calls.length, savedValues(store), app.saver.status.phase]).toEqual([3, { a: 'x' }, 'error'])
  })

  test.each([
    [429, () => '120'],
    [503, () => new Date(Date.now() + 120_500).toUTCString()],
  ])('%i honours Retry-After, also for new edits', async (status, header) => {
    const app = openPage()
    await app.type({ a: 'x' })
    await server.refuse(status, { 'retry-after': header() })
    await app.type({ a: 'xy' })
    await pass(119_000)
    expect(server.open).toEqual([])
    await pass(2000)
    expect(server.open).toMatchObject([{ changes: { a: 'xy' } }])
  })

  test('401 pauses, says why, keeps the draft and resumes', async () => {
    const app = openPage()
    await app.type({ a: 'x' })
    await server.refuse(401)
    await app.type({ b: 'y' })
    await pass(1e6)
    expect([server.sent.length, savedValues(store)]).toEqual([1, { a: 'x', b: 'y' }])
    expect(app.saver.status).toMatchObject({ phase: 'paused', error: { code: 'unauthorized' } })
    app.saver.resume()
    await pass(0)
    await server.accept()
    expect([server.record, app.saver.status.phase]).toEqual([{ a: 'x', b: 'y' }, 'saved'])
  })

  test.each([
    ['/login?next=%2Fposts', 'unauthorized', { a: 'x' }],
    ['/posts/1?from=login', undefined, {}],
    ['/training-sessions/new', undefined, {}],
  ])('a redirect to %s gives the error %s', async (path, code, draft) => {
    const app = openPage({ save: () => ({ ok: true, redirected: true, url: `https://example.com${path}` }) })
    await app.type({ a: 'x' })
    expect([app.saver.status.error?.code, savedValues(store)]).toEqual([code, draft])
  })

  test.each([
    ['a 422', () => new Response(null, { status: 422 })],
    ['a result that is not ok', () => ({ ok: false })],
    ['an error with a response', fail({ response: { status: 403 } })],
  ])('%s is tried again only after an edit', async (_name, answer) => {
    const save = vi.fn(answer)
    const app = openPage({ save, interval: 60_000 })
    await app.type({ a: 'x' })
    await app.keeper.restore()
    await pass(1e6)
    expect([save.mock.calls.length, app.saver.status.error.code]).toEqual([1, 'refused'])
    await app.type({ a: 'xy' })
    expect(save).toHaveBeenCalledTimes(2)
  })

  test('a request that never ends is given up, and tried again', async () => {
    const app = openPage({ timeout: 5000 })
    await app.type({ a: 'x' })
    await pass(6000)
    expect([server.open.map(({ context }) => context.signal.aborted), app.codes()]).toEqual([
      [true, false],
      ['unreachable'],
    ])
  })

  test('abort stops the request, and the edits stay pending', async () => {
    const app = openPage()
    await app.edit({ a: 'x' })
    const flushing = app.saver.flush()
    await settle()
    app.saver.abort()
    expect(await flushing).toMatchObject({ ok: false, error: { code: 'cancelled' } })
    await pass(1e6)
    expect([server.open.map(({ context }) => context.signal.aborted), app.saver.status.phase, app.errors]).toEqual([
      [true],
      'pending',
      [],
    ])
  })

  test('abort also stops a flush that has not sent yet, and a later edit is saved', async () => {
    const app = openPage()
    await app.edit({ a: 'x' })
    const flushing = app.saver.flush()
    app.saver.abort()
    expect([(await flushing).error.code, server.sent]).toEqual(['cancelled', []])
    await app.type({ b: 'y' })
    expect(server.sent).toEqual([{ a: 'x', b: 'y' }])
  })

  test('bad options are refused', () => {
    const { keeper } = openApp({}, { store })
    expect(() => autosave(keeper, {})).toThrow('needs a save function')
    expect(() => autosave({}, { save() {} })).toThrow('needs a keeper')
    autosave(keeper, { save() {} })
    expect(() => autosave(keeper, { save() {} })).toThrow('one autosave')
  })
})

describe('before sending', () => {
  beforeEach(() => void (server.isPrompt = true))

  test('shouldSave holds the changes back for a later save', async () => {
    const app = openPage({ shouldSave: (_changes, { state }) => state.a.length > 1 })
    await app.type({ a: 'x', b: 'y' })
    expect([server.sent, app.saver.status.phase]).toEqual([[], 'pending'])
    await app.type({ a: 'xx' })
    expect(server.sent).toEqual([{ a: 'xx', b: 'y' }])
  })

  test.each([
    ['changed', 1],
    ['all', 0],
  ])('validating %s fields', async (fields, saves) => {
    const app = openPage({ validate: validator(z.object({ a: z.string().min(2), b: z.string().min(2) }), { fields }) })
    await app.type({ a: 'x' })
    expect([server.sent, app.saver.status.error]).toMatchObject([[], { code: 'invalid', path: ['a'] }])
    await app.type({ a: 'xx' })
    expect(server.sent).toHaveLength(saves)
  })

  test('validation results are cached within a bound', async () => {
    const check = vi.fn(() => false)
    const app = openPage({ validate: validator(check, { cacheSize: 2 }) })
    for (const a of ['1', '2', '1', '3', '2']) await app.type({ a })
    expect(check.mock.calls.map(([state]) => state.a)).toEqual(['1', '2', '3', '2'])
  })

  test('fields are renamed, converted and left out', async () => {
    server.record = { user: { age: '', name: '' }, local: '' }
    const app = openPage({
      exclude: ['local'],
      fields: { 'user.age': sendAs({ name: 'years', convert: Number }), 'user.name': sendAs({ name: 'profile.name' }) },
    })
    await app.type({ user: { age: '7', name: 'N' }, local: 'stays' })
    expect([server.sent, savedValues(store), app.saver.status.phase]).toEqual([
      [{ years: 7, profile: { name: 'N' } }],
      { local: 'stays' },
      'saved',
    ])
  })

  test('a custom comparison skips a change', async () => {
    const app = openPage({ equals: (saved, current) => saved.trim() === current.trim() })
    await app.type({ a: ' ' })
    expect([server.sent, app.saver.status.pending, app.state.a]).toEqual([[], false, ' '])
  })

  test('hooks choose the payload, cancel and hear the outcome, and the log tells the steps', async () => {
    const [save, debug] = [vi.fn(), vi.fn()]
    const app = openPage({ debug, on: { beforeSave: async (changes, { state }) => changes.a !== 'no' && state, save } })
    await app.type({ a: 'no' })
    await app.type({ a: 'yes' })
    expect([server.sent, save.mock.calls]).toEqual([[{ a: 'yes', b: '' }], [[{ a: 'yes' }, undefined]]])
    expect(debug.mock.calls.map(([message]) => message)).toEqual(['saving', 'not saved', 'saving', 'saved'])
  })

  describe('an array sent item by item', () => {
    const tags = (...ids) => ids.map((id) => ({ id }))
    function openList(failing) {
      const calls = []
      const call = (action) => (item) => {
        calls.push(`${action} ${item.id}`)
        if (failing.delete(calls.at(-1))) throw new Error('down')
      }
      server.record.tags = tags(1, 2)
      return Object.assign(
        openPage({ fields: { tags: { ...itemByItem({ add: call('add'), remove: call('remove') }), debounce: 100 } } }),
        { calls },
      )
    }

    test('repeats only what failed', async () => {
      const app = openList(new Set(['add 3']))
      await app.type({ tags: tags(3, 2, 4) })
      expect([app.saver.status.phase, app.keeper.status.conflicts]).toEqual(['error', []])
      await pass(1000)
      expect([app.calls, server.sent, app.state.tags, app.saver.status.phase]).toEqual([
        ['remove 1', 'add 3', 'add 4', 'add 3'],
        [],
        tags(3, 2, 4),
        'saved',
      ])
    })

    test('removes an item whose adding may have got through', async () => {
      const app = openList(new Set(['add 3']))
      await app.type({ tags: tags(1, 2, 3) })
      await app.type({ tags: tags(1, 2) })
      await pass(1000)
      expect([app.calls, app.saver.status.phase]).toEqual([['add 3', 'remove 3'], 'saved'])
    })

    test('goes to save as well when items that stay have moved', async () => {
      const app = openList(new Set())
      await app.type({ tags: tags(2, 1, 3) })
      expect([app.calls, server.sent]).toEqual([['add 3'], [{ tags: tags(2, 1, 3) }]])
    })
  })
})

describe('server data and going back', () => {
  test('receive shows fresh values, keeps edits, and makes a conflict where both changed', async () => {
    server.record.c = ''
    const app = openPage({ trigger: 'manual' })
    await app.edit({ a: 'mine', b: 'mine' })
    await app.saver.receive({ a: '', b: 'theirs', c: 'fresh' })
    expect([app.state, app.saver.pendingChanges()]).toEqual([
      { a: 'mine', b: 'mine', c: 'fresh' },
      { a: 'mine', b: 'mine' },
    ])
    expect(app.keeper.status.conflicts).toEqual([{ path: ['b'], origin: 'baseline', mine: 'mine', theirs: 'theirs' }])
  })

  test('revert goes back to the last save, also with a request under way', async () => {
    const app = openPage()
    await app.type({ a: 'saved' })
    await server.accept()
    await app.type({ a: 'regretted', b: 'too' })
    await app.saver.revert()
    await server.accept()
    await pass(100)
    await server.accept()
    expect([app.state, server.record]).toEqual([
      { a: 'saved', b: '' },
      { a: 'saved', b: '' },
    ])
  })
})

test.each([
  ['before', false],
  ['after', true],
])(
  'a reply that comes once the user has signed out, %s the view has closed, writes nothing',
  async (_name, isClosed) => {
    const app = openPage({}, { scope: 'user' })
    await app.type({ a: 'private' })
    if (isClosed) await app.keeper.destroy()
    await forget({ scope: 'user' })
    await server.accept()
    await pass(10_000)
    expect([store.list(), server.sent.length]).toEqual([[], 1])
  },
)

describe('what the server ends up with', () => {
  test('a key that is deleted during a request is sent next', async () => {
    const app = openPage()
    await app.type({ a: 'x' })
    await app.type(() => ({ a: 'x' }))
    await server.accept()
    expect(server.sent).toStrictEqual([{ a: 'x' }, { b: undefined }])
  })

  test.each([undefined, null])('an object that comes back after being saved as %s is sent whole', async (gone) => {
    const address = { city: 'Oslo', zip: '1' }
    server = createServer({ address }, true)
    const app = openPage()
    await app.type(() => (gone === null ? { address: null } : {}))
    await app.type({ address })
    expect(server.sent).toStrictEqual([{ address: gone }, { address }])
  })

  test('a discard during a request is taken back on the server too', async () => {
    const app = openPage()
    await app.type({ a: 'regretted' })
    await app.keeper.discard()
    await server.accept()
    await pass(100)
    await server.accept()
    expect([app.state.a, server.record.a]).toEqual(['', ''])
  })

  test('an item that is removed while the list is being sent stays removed', async () => {
    server.record.tags = []
    const calls = []
    const add = (item) => (calls.push(item), new Promise((resolve) => setTimeout(resolve, 50)))
    const app = openPage({ fields: { tags: itemByItem({ add, remove: fail(new Error('it was never added')) }) } })
    await app.type({ tags: [1, 2] })
    await app.type({ tags: [1] })
    await pass(1000)
    expect([app.state.tags, calls, app.saver.status.phase]).toEqual([[1], [1], 'saved'])
  })

  test('exclude reaches inside arrays', async () => {
    await openPage({ exclude: ['cards.*.cvc'] }).type({ cards: [{ name: 'N', cvc: '1' }] })
    expect(server.sent).toEqual([{ cards: [{ name: 'N' }] }])
  })

  test('a field may take the name that another leaves, and is converted after the hook', async () => {
    const fields = { a: sendAs({ name: 'b' }), b: sendAs({ name: 'c', convert: (text) => text.toUpperCase() }) }
    await openPage({ fields, on: { beforeSave: (changes) => ({ ...changes, b: 'masked' }) } }).type({
      a: 'x',
      b: 'pin',
    })
    expect(server.sent).toEqual([{ b: 'x', c: 'MASKED' }])
  })

  test('accepted values show although the whole state is stored', async () => {
    const app = openPage({ accept: (reply) => reply }, { whole: true })
    await app.type({ a: 'x' })
    await server.accept({ b: 'from server' })
    expect(app.state).toEqual({ a: 'x', b: 'from server' })
  })

  test('a check that never answers is timed out, and its error does not outlast the edit', async () => {
    const app = openPage({ timeout: 500, validate: () => new Promise(() => {}), retry: { limit: 0 } })
    await app.type({ a: 'x' })
    await pass(500)
    expect(app.saver.status.phase).toBe('error')
    await app.saver.revert()
    expect(app.saver.status.phase).toBe('saved')
    await app.edit({ a: 'y' })
    expect(app.saver.status).toMatchObject({ phase: 'pending', error: undefined })
  })
})
