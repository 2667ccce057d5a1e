import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { autosave, forget, memoryStore, sync, versions } from 'keepstate'
import { fileStore } from 'keepstate/node'
import { remoteTests } from 'keepstate/testing'
import { afterEach, beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest'
import { DOCUMENT, fail, faultyStore, gate, openApp, savedValues, settle } from '../support/app.js'
import { faultyRemote, memoryRemote } from '../support/remote.js'

const BLANK = { title: '', body: '' }
const MANUAL = { trigger: 'manual' }
const offline = () => Promise.reject(new TypeError('fetch failed'))
const loseReply = (call) => call().then(offline)
const pass = (time) => vi.advanceTimersByTimeAsync(time).then(settle)

let remote

function device({ store = memoryStore(), link: options, traits, initial = BLANK, ...keeping } = {}) {
  const app = openApp({ ...initial }, { store, ...keeping }, traits)
  const net = faultyRemote(remote)
  const link = sync(app.keeper, net, options)
  return Object.assign(app, { store, net, link })
}

/** A killed page: no last look, and no last round. */
function restart(app, options) {
  app.link.pause()
  app.keeper.destroy()
  return device({ store: app.store, ...options })
}

const flush = async (...apps) => {
  for (const app of apps) await app.link.flush()
}

describe('the conformance suite', () => {
  for (const [name, check] of remoteTests(memoryRemote)) test(`a remote in memory ${name}`, check)

  test.each([
    [
      'takes stale pushes',
      (inner) => ({
        push: async (key, push) => inner.push(key, { ...push, base: (await inner.pull(key, null)).revision }),
      }),
    ],
    [
      'forgets removals',
      (inner) => ({ pull: async (key, since) => ({ ...(await inner.pull(key, since)), remove: [] }) }),
    ],
    [
      'lists no pushes',
      (inner) => ({ pull: async (key, since) => ({ ...(await inner.pull(key, since)), pushes: [] }) }),
    ],
  ])('fails a remote that %s', async (_fault, spoil) => {
    const spoilt = (inner = memoryRemote()) => ({ ...inner, ...spoil(inner) })
    const results = await Promise.allSettled(remoteTests(spoilt).map(([, check]) => check()))
    expect(results.map(({ status }) => status)).toContain('rejected')
  })
})

describe('sync', () => {
  beforeEach(() => {
    vi.useFakeTimers()
    remote = memoryRemote()
  })
  afterEach(() => vi.useRealTimers())

  test('edits go out after a pause, in one push, and another device follows without writing back', async () => {
    const [laptop, phone] = [device(), device()]
    await pass(100)
    expect([laptop.link.status.phase, laptop.store.list()]).toEqual(['saved', []])
    for (const title of ['a', 'ab', 'abc']) await laptop.edit({ title }).then(() => pass(100))
    expect([laptop.link.status.phase, remote.values()]).toEqual(['pending', {}])
    await pass(600)
    await pass(5000)
    expect([phone.state.title, laptop.link.status.phase, laptop.link.status.savedAt]).toEqual([
      'abc',
      'saved',
      expect.any(Number),
    ])
    expect([laptop.net.calls.filter((call) => call === 'push'), phone.net.calls.includes('push')]).toEqual([
      ['push'],
      false,
    ])
    laptop.net.calls.length = 0
    await laptop.edit({ body: 'next' })
    await pass(5000)
    expect(laptop.net.calls).toEqual(['push'])
  })

  test('a remote that never answers delays neither a restore nor a save', async () => {
    const first = device({ link: MANUAL })
    await first.edit({ title: 'local' })
    remote.pull = () => new Promise(() => {})
    const app = restart(first)
    await app.edit({ body: 'typed' })
    expect([app.state, app.keeper.status.phase]).toEqual([{ title: 'local', body: 'typed' }, 'saved'])
    await pass(30_100)
    expect([app.codes(), app.link.status.phase]).toEqual([['unreachable'], 'error'])
  })

  test('offline edits survive a restart, merge by path, and go when the network is back', async () => {
    let isOnline = false
    const [laptop, phone] = [device({ link: { isOnline: () => isOnline } }), device()]
    await laptop.link.ready
    await laptop.edit({ title: 'offline' })
    await phone.edit({ body: 'online' })
    await pass(5000)
    expect([laptop.link.status.phase, laptop.link.status.pending, laptop.net.calls]).toEqual(['offline', true, []])
    isOnline = true
    const later = restart(laptop)
    await pass(1000)
    for (const { state } of [later, phone]) expect(state).toEqual({ title: 'offline', body: 'online' })
  })

  test('a conflict keeps both sides across a restart, and is not sent until it is resolved', async () => {
    const [laptop, first] = [device({ link: MANUAL }), device({ link: MANUAL })]
    await first.edit({ title: 'phone', body: 'agreed' })
    await pass(10)
    await laptop.edit({ title: 'laptop' })
    await flush(laptop)
    expect(await first.link.flush()).toMatchObject({ ok: false, error: { code: 'cancelled', path: ['title'] } })
    const phone = restart(first, { link: MANUAL })
    await flush(phone, laptop)
    expect([phone.state.title, phone.link.status.phase, remote.values()]).toEqual([
      'phone',
      'conflict',
      { title: 'laptop', body: 'agreed' },
    ])
    expect(phone.keeper.status.conflicts).toEqual([
      { path: ['title'], mine: 'phone', theirs: 'laptop', origin: 'edit' },
    ])
    await phone.keeper.resolve(phone.keeper.status.conflicts[0], 'mine')
    await flush(phone, laptop)
    expect([laptop.state.title, laptop.keeper.status.conflicts, phone.link.status.phase]).toEqual([
      'phone',
      [],
      'saved',
    ])
  })

  test('a conflict that is edited again is sent, and then both devices have both sides', async () => {
    const [laptop, phone] = [device({ link: MANUAL }), device({ link: MANUAL })]
    await laptop.edit({ title: 'laptop' })
    await phone.edit({ title: 'phone' })
    await flush(laptop, phone)
    await phone.edit({ title: 'phone again' })
    await flush(phone, laptop)
    expect(laptop.keeper.status.conflicts).toMatchObject([{ mine: 'laptop', theirs: 'phone again' }])
    await laptop.keeper.resolve(laptop.keeper.status.conflicts[0], 'theirs')
    await flush(laptop, phone)
    expect([laptop.state.title, phone.state.title, phone.keeper.status.conflicts]).toEqual([
      'phone again',
      'phone again',
      [],
    ])
  })

  test('an edit over a baseline that has since changed is held, and the value before it stays on the remote', async () => {
    const first = device({ link: MANUAL })
    await first.edit({ title: 'sent' })
    await flush(first)
    await first.edit({ title: 'unsent' })
    const app = restart(first, { link: MANUAL, initial: { ...BLANK, title: 'new default' } })
    await flush(app)
    expect([remote.values(), app.link.status.phase]).toEqual([{ title: 'sent' }, 'conflict'])
  })

  test('a clear reaches other devices, an old device does not revive it, and what it never saw is kept', async () => {
    const [laptop, phone, old] = [device({ link: MANUAL }), device({ link: MANUAL }), device({ link: MANUAL })]
    await laptop.edit({ title: 'draft' })
    await flush(laptop, phone, old)
    await old.edit({ body: 'unseen' })
    await phone.keeper.clear()
    const later = restart(phone, { link: MANUAL })
    await flush(later, laptop)
    expect([laptop.state, laptop.store.list(), later.store.list(), remote.values()]).toEqual([BLANK, [], [], {}])
    await flush(old, laptop)
    expect([old.state, laptop.state]).toEqual([
      { title: '', body: 'unseen' },
      { title: '', body: 'unseen' },
    ])
  })

  test('a push whose reply was lost does not revive what has since been cleared, even after a restart', async () => {
    const [laptop, phone] = [device({ link: MANUAL }), device({ link: MANUAL })]
    await laptop.edit({ body: 'earlier' })
    await flush(laptop)
    laptop.net.faults.push = loseReply
    await laptop.edit({ title: 'draft' })
    await flush(laptop, phone)
    await phone.keeper.clear()
    await flush(phone)
    const later = restart(laptop, { link: MANUAL })
    await flush(later)
    expect([later.state, remote.values()]).toEqual([BLANK, {}])
  })

  test('a clear while a push is under way removes what that push brings', async () => {
    const app = device({ link: MANUAL })
    const slow = gate()
    app.net.faults.push = (call) => slow.opened.then(call)
    await app.edit({ title: 'draft' })
    const flushing = app.link.flush()
    await settle()
    await app.keeper.clear()
    await slow.open()
    await flushing
    expect(remote.values()).toEqual({ title: 'draft' })
    await flush(app)
    expect([remote.values(), savedValues(app.store)]).toEqual([{}, {}])
  })

  test('typing during a push is neither lost nor in conflict', async () => {
    const app = device()
    await app.link.ready
    const slow = gate()
    app.net.faults.push = (call) => slow.opened.then(call)
    await app.edit({ title: 'a' })
    await pass(700)
    expect(app.link.status.phase).toBe('saving')
    await app.edit({ title: 'ab' })
    await slow.open()
    expect(app.link.status.pending).toBe(true)
    await pass(1000)
    expect([remote.values(), app.state.title, app.keeper.status.conflicts, app.link.status.phase]).toEqual([
      { title: 'ab' },
      'ab',
      [],
      'saved',
    ])
  })

  test('forget, eviction and expiry are local', async () => {
    const apps = [
      device({ link: MANUAL, scope: 'user' }),
      device({ link: MANUAL }),
      device({ link: MANUAL, ttl: 1000 }),
    ]
    await apps[0].edit({ title: 'draft' })
    await flush(...apps)
    await forget({ scope: 'user' })
    apps[1].store.erase({})
    await pass(2000)
    await flush(...apps)
    expect([remote.values(), savedValues(apps[1].store)]).toEqual([{ title: 'draft' }, { title: 'draft' }])
    expect([apps[0].state, apps[0].store.list(), apps[2].store.list()]).toEqual([BLANK, [], []])
    await apps[2].edit({ body: 'a new draft' })
    await flush(apps[2])
    expect([savedValues(apps[2].store), remote.values()]).toEqual([{ body: 'a new draft' }, { body: 'a new draft' }])
  })

  test.each(['while the keeper lives', 'after it has ended'])(
    'a sign-out during a pull, %s, is followed by no write',
    async (when) => {
      const other = device({ link: MANUAL })
      await other.edit({ body: 'private' })
      const app = device({ scope: 'user' })
      await app.link.ready
      app.net.watch = undefined
      const slow = gate()
      app.net.faults.pull = (call) => slow.opened.then(call)
      await flush(other)
      await app.edit({ title: 'unsent' })
      if (when.startsWith('after')) await app.keeper.destroy()
      await pass(700)
      await forget({ scope: 'user' })
      await slow.open()
      await pass(5000)
      expect([app.store.list(), remote.values()]).toEqual([[], { body: 'private' }])
    },
  )

  test.each(['keeper', 'link'])('a %s that is destroyed just after an edit still sends it', async (handle) => {
    const app = device()
    await app.link.ready
    app.state = { ...BLANK, title: 'last' }
    await app[handle].destroy()
    // Only the link's own promise waits for the remote.
    if (handle === 'keeper') await pass(0)
    expect([remote.values(), app.link.status.phase]).toEqual([{ title: 'last' }, 'destroyed'])
  })

  describe('a migrated copy is no edit', () => {
    const join = ({ first, last, ...rest }) =>
      first === undefined && last === undefined ? rest : { ...rest, name: `${first} ${last}` }
    const NEXT = { link: MANUAL, version: 1, migrate: join, initial: { title: '', name: '' } }

    async function twoDevices() {
      const [laptop, phone] = [device({ link: MANUAL }), device({ link: MANUAL })]
      await laptop.edit({ title: 'old', first: 'A', last: 'B' })
      await flush(laptop, phone)
      return [laptop, phone]
    }

    test('so it does not revive what was cleared', async () => {
      const [laptop, phone] = await twoDevices()
      await laptop.keeper.clear()
      await flush(laptop)
      const upgraded = restart(phone, NEXT)
      await settle()
      await flush(upgraded)
      expect([upgraded.state, remote.values()]).toEqual([NEXT.initial, {}])
    })

    test('so it gives way to later edits, which are migrated with what they belong with', async () => {
      const [laptop, phone] = await twoDevices()
      await laptop.edit({ title: 'new', first: 'C' })
      await flush(laptop)
      const upgraded = restart(phone, NEXT)
      await settle()
      await flush(upgraded, upgraded)
      const expected = { title: 'new', name: 'C B' }
      expect([upgraded.state, upgraded.keeper.status.conflicts, remote.values()]).toEqual([expected, [], expected])
    })

    test('unless it was made from one that was never sent', async () => {
      const [laptop, phone] = await twoDevices()
      await phone.edit({ title: 'unsent' })
      await laptop.keeper.clear()
      await flush(laptop)
      const upgraded = restart(phone, NEXT)
      await settle()
      await flush(upgraded)
      expect(remote.values()).toEqual({ title: 'unsent' })
    })
  })

  test.each(['deletion', 'edit'])(
    'a record that is deleted here and edited there stays whole, if the %s syncs first',
    async (first) => {
      const options = { link: MANUAL, initial: { todos: {} } }
      const [deleter, editor] = [device(options), device(options)]
      const record = { text: 'Milk', meta: { tags: ['shop'] }, done: false }
      await deleter.edit({ todos: { 1: record, 2: record } })
      await flush(deleter, editor)
      await deleter.edit({ todos: {} })
      await editor.edit({ todos: { 1: { ...record, done: true }, 2: record } })
      await flush(...(first === 'edit' ? [editor, deleter, editor] : [deleter, editor, deleter]))
      for (const { state, keeper } of [deleter, editor])
        expect([state, keeper.status.conflicts]).toEqual([{ todos: { 1: { ...record, done: true } } }, []])
    },
  )

  test('a remote that has lost a document gets it again', async () => {
    const app = device({ link: MANUAL })
    await app.edit({ title: 'draft' })
    await flush(app)
    remote.documents.clear()
    await flush(app)
    expect([app.state.title, remote.values()]).toEqual(['draft', { title: 'draft' }])
  })

  test("a device's clock decides nothing", async () => {
    const options = { link: MANUAL, ttl: 60_000 }
    const now = Date.now()
    const phone = device(options)
    await phone.edit({ title: 'first' })
    await flush(phone)
    vi.setSystemTime(now - 1e12)
    const laptop = device(options)
    await flush(laptop)
    await laptop.edit({ title: 'second' })
    await flush(laptop)
    vi.setSystemTime(now)
    await flush(phone)
    expect([phone.state.title, phone.keeper.status.conflicts, phone.keeper.peek().age < 1000]).toEqual([
      'second',
      [],
      true,
    ])
  })

  test('as a page loads, a view from another device replaces the one that this device had saved', async () => {
    const options = { link: MANUAL, traits: { isView: () => true } }
    const [laptop, phone] = [device(options), device(options)]
    await laptop.edit({ title: 'first' })
    await flush(laptop, phone)
    await phone.edit({ title: 'second' })
    await flush(phone)
    const again = restart(laptop, options)
    await flush(again)
    expect(again.state.title).toBe('second')
  })

  test('a view from another device shows as a page loads but not later, and the last push wins', async () => {
    const options = { link: MANUAL, traits: { isView: () => true } }
    const [laptop, phone] = [device(options), device(options)]
    await laptop.edit({ title: 'one' })
    await flush(laptop, phone)
    expect(phone.state.title).toBe('one')
    await phone.edit({ title: 'phone' })
    await laptop.edit({ title: 'laptop', body: 'laptop' })
    await flush(laptop, phone, laptop)
    expect([laptop.state.title, phone.state, phone.keeper.status.conflicts]).toEqual([
      'laptop',
      { title: 'phone', body: '' },
      [],
    ])
    expect([remote.values(), restart(laptop, options).state]).toEqual([
      { title: 'phone', body: 'laptop' },
      { title: 'phone', body: 'laptop' },
    ])
  })

  test('with whole, defaults that nobody touched do not compete with what is on the remote', async () => {
    const [laptop, phone] = ['laptop', 'phone'].map((body) =>
      device({ link: MANUAL, whole: true, initial: { title: '', body, own: 0 } }),
    )
    await laptop.edit({ title: 'typed' })
    await phone.edit({ own: 1 })
    await flush(laptop, phone, laptop)
    for (const { state, keeper } of [laptop, phone])
      expect([state, keeper.status.conflicts]).toEqual([{ title: 'typed', body: 'laptop', own: 1 }, []])
  })

  test('files and what is dropped stay on the device, and rich values and deletions travel', async () => {
    const [laptop, phone] = [device({ link: MANUAL }), device({ link: MANUAL })]
    await laptop.edit(() => ({ title: new Map([[1n, new Date(5)]]), files: [new File(['private'], 'cv.txt')] }))
    expect(await laptop.link.flush()).toEqual({ ok: true })
    await flush(phone)
    expect(phone.state).toEqual({ title: new Map([[1n, new Date(5)]]) })
    await laptop.keeper.discard()
    await flush(laptop, phone)
    expect([phone.state, remote.values()]).toEqual([BLANK, {}])
    await laptop.keeper.recover()
    await flush(laptop, phone)
    expect(Object.keys(phone.state)).toEqual(['title'])
  })

  test('a large document goes in several pushes, and an entry over the limit holds back nothing else', async () => {
    remote.limits = { entry: 300, push: 600 }
    const app = device({ link: MANUAL })
    await app.edit({ title: 'small' })
    await flush(app)
    await app.edit({
      title: 'x'.repeat(400),
      ...Object.fromEntries([1, 2, 3, 4, 5, 6].map((key) => [key, 'y'.repeat(150)])),
    })
    expect(await app.link.flush()).toMatchObject({ ok: false, error: { code: 'too-large', path: ['title'] } })
    expect([Object.keys(remote.values()).length, remote.values().title, app.link.status.pending]).toEqual([
      7,
      'small',
      true,
    ])
    expect(app.net.calls.filter((call) => call === 'push').length).toBeGreaterThan(3)
  })

  test('failures are tried again with backoff and Retry-After, and reported once', async () => {
    const app = device()
    await app.link.ready
    app.net.faults.push = async () => new Response('', { status: 503, headers: { 'retry-after': '20' } })
    await app.edit({ title: 'a' })
    await pass(19_000)
    expect([app.net.calls.filter((call) => call === 'push').length, app.link.status.phase]).toEqual([1, 'error'])
    await pass(22_000)
    delete app.net.faults.push
    await pass(21_000)
    expect([remote.values(), app.codes(), app.link.status.error]).toEqual([{ title: 'a' }, ['unreachable'], undefined])
  })

  test('a 401 pauses until resume, and another refusal waits for the next edit', async () => {
    const app = device()
    await app.link.ready
    const refuse = (status) => (app.net.faults.push = async () => new Response('', { status }))
    const pushes = () => app.net.calls.filter((call) => call === 'push').length
    refuse(401)
    await app.edit({ title: 'a' })
    await pass(1000)
    await app.edit({ title: 'ab' })
    await pass(100_000)
    expect([pushes(), app.link.status.phase, app.link.status.error.code]).toEqual([1, 'paused', 'unauthorized'])
    refuse(403)
    app.link.resume()
    await pass(100_000)
    expect([pushes(), app.link.status.phase]).toEqual([2, 'error'])
    delete app.net.faults.push
    await app.edit({ title: 'abc' })
    await pass(1000)
    expect([remote.values(), app.codes()]).toEqual([{ title: 'abc' }, ['unauthorized', 'refused']])
  })

  test('manual and paused links make no request by themselves', async () => {
    const [manual, paused] = [device({ link: MANUAL }), device()]
    await paused.link.ready
    paused.link.pause()
    paused.net.calls.length = 0
    await manual.edit({ title: 'manual' })
    await paused.edit({ body: 'paused' })
    await pass(100_000)
    expect([manual.net.calls, paused.net.calls, manual.link.status.phase, paused.link.status.phase]).toEqual([
      [],
      [],
      'pending',
      'paused',
    ])
    await flush(manual)
    paused.link.resume()
    await pass(1000)
    expect([paused.state, remote.values()]).toEqual([
      { title: 'manual', body: 'paused' },
      { title: 'manual', body: 'paused' },
    ])
  })

  test('hooks run before and after loading and saving, and can cancel', async () => {
    const other = device({ link: MANUAL })
    await other.edit({ body: 'theirs' })
    await flush(other)
    const log = []
    let refused
    const hook = (name) => async (values) => (log.push([name, values]), name !== refused)
    const app = device({
      link: {
        ...MANUAL,
        on: Object.fromEntries(['beforeLoad', 'load', 'beforeSave', 'save'].map((name) => [name, hook(name)])),
      },
    })
    await app.edit({ title: 'mine' })
    for (refused of ['beforeLoad', 'beforeSave']) expect((await app.link.flush()).error.code).toBe('cancelled')
    expect(remote.values()).toEqual({ body: 'theirs' })
    refused = undefined
    await flush(app)
    expect(log.slice(1)).toEqual([
      ['beforeLoad', undefined],
      ['load', { body: 'theirs' }],
      ['beforeSave', { title: 'mine' }],
      ['beforeLoad', undefined],
      ['load', {}],
      ['beforeSave', { title: 'mine' }],
      ['save', { title: 'mine' }],
    ])
    expect(app.errors).toEqual([])
  })

  test('a hook that cancels is not asked again until the next edit', async () => {
    const beforeSave = vi.fn(() => false)
    const app = device({ link: { on: { beforeSave } } })
    await app.link.ready
    await app.edit({ title: 'held back' })
    await pass(60_000)
    expect([beforeSave.mock.calls.length, app.link.status.phase]).toEqual([1, 'pending'])
  })

  test('junk from a remote, or a store that reads only in part, removes nothing anywhere', async () => {
    const app = device({ link: MANUAL, store: faultyStore() })
    await app.edit({ title: 'draft' })
    await flush(app)
    app.net.faults.pull = async () => '<html>'
    expect((await app.link.flush()).error.code).toBe('damaged')
    app.net.faults.pull = async (call) => ({ ...(await call()), put: [{ id: 'bad', path: 7 }, null] })
    await flush(app)
    delete app.net.faults.pull
    app.store.faults.read = fail(new Error('down'))
    expect((await app.link.flush()).error.code).toBe('unavailable')
    expect([app.codes(), remote.values(), savedValues(app.store.inner)]).toEqual([
      ['damaged', 'damaged', 'unavailable'],
      { title: 'draft' },
      { title: 'draft' },
    ])
  })

  test("sync's own record is no draft, and cannot be recovered as one", async () => {
    const app = device({ link: MANUAL })
    await app.edit({ title: 'draft' })
    await flush(app)
    await pass(3 * 86_400_000)
    const later = restart(app, { link: MANUAL })
    expect([later.keeper.peek().values, await later.keeper.recover()]).toEqual([{ title: 'draft' }, false])
    expect(later.store.read(DOCUMENT).filter(({ note }) => note)).toHaveLength(1)
  })

  test('bad arguments are refused', () => {
    const app = device()
    expect(() => sync(app.keeper, remote)).toThrow('one autosave or sync')
    expect(() => autosave(app.keeper, { save() {} })).toThrow('one autosave or sync')
    expect(() => sync(app.keeper, 'https://example.com')).toThrow('needs a remote')
    expect(() => versions(app.keeper, { remote: { ...remote, versions: undefined } })).toThrow('does not hold versions')
  })

  test('a version on the remote restores on another device, without its files', async () => {
    const [laptop, phone] = [device({ link: MANUAL }), device({ link: MANUAL })]
    await laptop.edit({ title: 'named', files: [new File(['private'], 'cv.txt')] })
    const { id } = await versions(laptop.keeper, { remote }).create('One')
    await versions(phone.keeper, { remote }).restore(id)
    expect([phone.state, laptop.store.list()]).toEqual([{ title: 'named', body: '' }, [DOCUMENT]])
  })
})

test('a settings file syncs, with what a person edits in it by hand', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'keepstate-sync-'))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  const file = join(folder, 'settings.json')
  remote = memoryRemote()
  writeFileSync(file, '{ "title": "by hand" }')
  const [desktop, phone] = [device({ link: MANUAL, store: fileStore(file) }), device({ link: MANUAL })]
  await phone.edit({ body: 'phone' })
  await flush(desktop, phone, desktop)
  expect([JSON.parse(readFileSync(file, 'utf8')), phone.state]).toEqual(
    Array(2).fill({ title: 'by hand', body: 'phone' }),
  )
  writeFileSync(file, '{ "body": "again" }')
  await flush(desktop, phone)
  expect([phone.state, phone.keeper.status.conflicts]).toEqual([{ title: '', body: 'again' }, []])
  await desktop.keeper.destroy()
})
