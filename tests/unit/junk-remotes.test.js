// The protocol in both directions, and the rows of Supabase.
import assert from 'node:assert/strict'
import fc from 'fast-check'
import { httpRemote, memoryStore, storageStore, sync, versions } from 'keepstate'
import { createHandler } from 'keepstate/server'
import { supabaseRemote } from 'keepstate/supabase'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { mapStorage, openApp } from '../support/app.js'
import { anySlip, anyState, anyText, assertExplained, holds, outcomeOf, spoil } from '../support/junk.js'
import { entry, pushOf } from '../support/sync-server.js'

const BLANK = { victim: '', neighbour: '' }
const RICH = [new Date(5), { tags: new Set(['a']) }]
const VERSION = { id: 'one', kind: 'named', name: 'One', metadata: { rich: '[["Date","2026-01-01"]]' } }

/** The real handler, called without a socket. `change(route, text)` may alter an answer on its way. */
async function serve() {
  const logs = []
  const handler = await createHandler({
    db: ':memory:',
    authenticate: ({ headers }) => headers.get('authorization'),
    limits: { rate: Infinity },
    log: (record) => record.level === 'error' && logs.push(record),
  })
  onTestFinished(handler.close)
  let users = 0

  function signUp() {
    const user = { token: `user${users++}`, change: (_route, text) => text }
    const fetch = async (url, init) => {
      const response = await handler.fetch(new Request(url, init))
      return new Response(user.change(url.split('/v1/')[1], await response.text()), response)
    }
    const headers = { authorization: `Bearer ${user.token}`, 'content-type': 'application/json' }
    user.post = (route, body) => fetch(`http://127.0.0.1/v1/${route}`, { method: 'POST', headers, body })
    user.remote = httpRemote('http://127.0.0.1', { token: user.token, fetch })
    return user
  }

  return { signUp, logs }
}

function device(remote, state = { ...BLANK }, key = 'doc') {
  const app = openApp(state, { store: storageStore(mapStorage()), key })
  app.link = sync(app.keeper, remote, { trigger: 'manual' })
  app.saved = versions(app.keeper, { remote })
  app.send = (changes) => app.edit(changes).then(app.link.flush)
  app.close = async () => {
    app.link.destroy()
    await app.keeper.destroy()
    app.errors.forEach(assertExplained)
  }
  return app
}

test('any state reaches another device exactly, under any key, and so does a version of it', async () => {
  const { signUp } = await serve()
  await holds(50, [anyState, anyText], async (state, key) => {
    const { remote } = signUp()
    const [laptop, phone] = [device(remote, {}, `${key}!`), device(remote, {}, `${key}!`)]
    assert.deepEqual([await laptop.send(() => state), await phone.link.flush()], [{ ok: true }, { ok: true }])
    const { id } = await laptop.saved.create('One', { metadata: state })
    const [{ metadata }] = await phone.saved.list()
    assert.deepEqual([phone.state, await phone.saved.preview(id), metadata], [state, state, state])
    for (const app of [laptop, phone]) await app.close()
  })
})

test.each([
  ['is too deep', JSON.parse('['.repeat(300) + ']'.repeat(300))],
  ['devalue refuses', [JSON.parse('{"__proto__":1}'), undefined]],
])('a value that %s stays on the device, and holds back no other', async (_name, victim) => {
  const { remote } = (await serve()).signUp()
  const app = openApp({ ...BLANK }, { store: memoryStore() })
  await app.edit({ victim, neighbour: 'sent' })
  const { error } = await sync(app.keeper, { ...remote, limits: undefined }, { trigger: 'manual' }).flush()
  const { put } = await remote.pull('doc', null)
  expect([error.code, error.path, put.map(({ value }) => value)]).toEqual(['too-large', ['victim'], ['sent']])
})

test('a spoilt request is served or refused by name, and costs no other document or entry', async () => {
  const { signUp, logs } = await serve()
  const bodiesAt = (revision) => ({
    pull: { since: revision },
    push: pushOf(revision, [entry('new'), { ...entry('rich'), value: undefined, rich: '[[-1]]' }], ['old']),
    'versions/list': {},
    'versions/read': { id: 'one' },
    'versions/create': { version: { ...VERSION, id: 'two' }, snapshot: { value: {}, version: 0 } },
    'versions/rename': { id: 'one', name: 'Renamed' },
    'versions/delete': { id: 'two' },
  })
  const routes = fc.constantFrom('push', 'push', 'versions/create', ...Object.keys(bodiesAt(null)))
  await holds(200, [routes, anySlip], async (route, slip) => {
    const { remote, post } = signUp()
    const { revision } = await remote.push('doc', pushOf(null, [entry('old'), entry('neighbour')]))
    await remote.versions.create('doc', VERSION, { value: 'kept', version: 0 })
    const response = await post(route, spoil(JSON.stringify({ key: 'doc', ...bodiesAt(revision)[route] }), slip))
    const answer = await response.json()
    const after = await remote.pull('doc', null)
    assert.deepEqual(logs, [])
    if (!response.ok) assert.ok(response.status < 500 && answer.error.message && after.revision === revision)
    assert.deepEqual(
      after.put.find(({ id }) => id === 'neighbour'),
      entry('neighbour'),
    )
    assert.equal((await remote.versions.read('doc', 'one')).value, 'kept')
  })
})

describe('a spoilt answer', () => {
  test('to a pull or a push loses no unsent edit, and the next round sends it', async () => {
    const { signUp } = await serve()
    await holds(120, [fc.constantFrom('pull', 'pull', 'push'), anySlip], async (spoilt, slip) => {
      const user = signUp()
      const [laptop, phone] = [device(user.remote), device(user.remote)]
      await laptop.send({ victim: RICH })
      user.change = (route, text) => (route === spoilt ? spoil(text, slip) : text)
      await phone.send({ neighbour: 'unsent' })
      assert.equal(phone.state.neighbour, 'unsent')
      user.change = (_route, text) => text
      // A revision that is spoilt in its first letters is another owner's, which only a new sign-in ends.
      if ((await phone.link.flush()).error?.code !== 'unauthorized') {
        await laptop.link.flush()
        assert.equal(laptop.state.neighbour, 'unsent')
      }
      for (const app of [laptop, phone]) await app.close()
    })
  })

  test('with an entry that cannot be read leaves the copy that the device has', async () => {
    const { remote } = (await serve()).signUp()
    const whole = async (key) => {
      const changes = await remote.pull(key, null)
      return { ...changes, put: changes.put.map((each) => ({ ...each, rich: '?' })) }
    }
    const app = device({ ...remote, pull: whole })
    await app.send({ victim: RICH })
    await app.link.flush()
    expect([app.state.victim, app.codes()]).toEqual([RICH, ['damaged']])
  })

  test('about versions is refused, or costs only the version concerned', async () => {
    const { signUp } = await serve()
    const routes = fc.constantFrom('versions/list', 'versions/list', 'versions/read', 'versions/create')
    await holds(100, [routes, anySlip], async (spoilt, slip) => {
      const user = signUp()
      const app = device(user.remote, { victim: RICH })
      user.change = (route, text) => (route === spoilt ? spoil(text, slip) : text)
      for (const name of ['One', 'Two']) await outcomeOf(() => app.saved.create(name, { metadata: RICH }))
      const listed = await outcomeOf(app.saved.list)
      for (const { id } of listed.code ? [] : listed) await outcomeOf(() => app.saved.compare(id))
      if (listed.length === 1) assert.ok(app.codes().includes('damaged') || slip.junk === undefined)
      await app.close()
    })
    const user = signUp()
    const app = device(user.remote)
    for (const name of ['One', 'Two']) await app.saved.create(name, { metadata: name })
    user.change = (_route, text) => text.replace('{"value":"One"}', '{"rich":"?"}')
    expect([await app.saved.list(), app.codes()]).toMatchObject([[{ name: 'Two' }], ['damaged']])
  })

  test('to a refused request is still a refusal', () =>
    holds(60, [anySlip], async (slip) => {
      const fetch = async () => new Response(spoil('{"error":{"message":"no"}}', slip), { status: 403 })
      await assert.rejects(httpRemote('http://127.0.0.1', { fetch }).pull('doc', null), { code: 'refused' })
    }))
})

describe('an event stream', () => {
  const change = (data) => `event: change\ndata: ${data}\n\n`

  /** Resolves to what a watcher hears until a change to `last`. The first stream has the chunks given. */
  async function heardAfter(chunks) {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] })
    const streams = [chunks]
    async function* bytes() {
      for (const list of [streams.shift() ?? [], [change('{"key":"doc","revision":"last"}')]])
        for (const chunk of list) yield Buffer.from(chunk)
    }
    const heard = []
    const fetch = async () => new Response(bytes())
    const stop = httpRemote('http://127.0.0.1', { fetch }).watch('doc', (revision) => heard.push(revision))
    try {
      while (!heard.includes('last')) await vi.advanceTimersByTimeAsync(250)
    } finally {
      stop()
      vi.useRealTimers()
    }
    return heard
  }

  test('with a spoilt event gives a watcher only revisions, and goes on or is replaced', () =>
    holds(100, [anySlip, anySlip], async (first, second) => {
      const ready = `event: ready\ndata: ${spoil('{"heartbeat":15000}', first)}\n\n`
      const heard = await heardAfter([ready, change(spoil('{"key":"doc","revision":"r"}', second))])
      for (const revision of heard) assert.equal(typeof (revision ?? ''), 'string')
    }))

  test.each(['no end of line', 'data: no end of event\n'])('with %j is given up', async (text) => {
    let count = 0
    function* endless() {
      while (++count < 1000) yield text.repeat(1000)
    }
    await heardAfter(endless())
    expect(count).toBeLessThan(20)
  })
})

describe('Supabase', () => {
  /** Rows as the functions give them. The tests with PostgreSQL show that, and here they can hold anything. */
  function tables() {
    const held = { row: { state: null, notes: null, revision: null }, versions: [] }
    const answers = {
      read: () => ({ owner: 'ann', revision: held.row.revision, age: 0, row: held.row }),
      write: ({ state, notes, revision }) => (
        (held.row = { state: JSON.parse(state), notes, revision }),
        { isWritten: true }
      ),
      list_versions: () => ({ versions: held.versions }),
      read_version: ({ id }) => ({ version: held.versions.find((version) => version.id === id) }),
      create_version: ({ id, name, state, notes }) =>
        held.versions[held.versions.push({ id, name, state: JSON.parse(state), notes, createdAt: 1 }) - 1],
    }
    function rpc(name, parameters) {
      const reply = Promise.resolve({ data: answers[name.slice('keepstate_states_'.length)](parameters), status: 200 })
      return Object.assign(reply, { abortSignal: () => reply })
    }
    return Object.assign(held, { connect: () => supabaseRemote({ rpc }) })
  }

  const parsed = (text) => {
    try {
      return JSON.parse(text)
    } catch {
      return text
    }
  }

  test('any state reaches another device exactly', () =>
    holds(60, [anyState], async (state) => {
      const { connect } = tables()
      const [laptop, phone] = [device(connect(), {}), device(connect(), {})]
      await laptop.send(() => state)
      await phone.link.flush()
      assert.deepEqual([phone.state, await phone.saved.preview((await laptop.saved.create('One')).id)], [state, state])
      for (const app of [laptop, phone]) await app.close()
    }))

  test('a spoilt row takes the next edit, or is refused and left as it is', () =>
    holds(
      150,
      [fc.constantFrom('notes', 'notes', 'state', 'revision'), anySlip],
      async (column, slip) => {
        const held = tables()
        const laptop = device(held.connect())
        await laptop.send({ victim: RICH })
        const { row } = held
        if (column === 'notes') row.notes = spoil(row.notes, slip)
        else if (column === 'revision') row.revision = spoil(JSON.stringify(row.revision), slip).slice(1, -1)
        else
          Object.assign(row, { state: parsed(spoil(JSON.stringify(row.state), slip)), revision: `${row.revision}+1` })
        const phone = device(held.connect())
        const { error } = await phone.send({ neighbour: 'unsent' })
        if (error) assert.ok(/^(damaged|too-large|version)$/.test(error.code) && held.row === row, error)
        else assert.ok(held.row.notes.includes('"value":"unsent"'))
        assert.equal(phone.state.neighbour, 'unsent')
        for (const app of [laptop, phone]) await app.close()
      },
      [['notes', { at: 71_409, junk: 20 }]],
    ))

  test('a version with spoilt notes costs no other', () =>
    holds(100, [anySlip], async (slip) => {
      const held = tables()
      const app = device(held.connect(), { victim: RICH })
      const spoilt = await app.saved.create('Spoilt', { metadata: RICH })
      const sound = await app.saved.create('Sound')
      held.versions[0].notes = parsed(spoil(JSON.stringify(held.versions[0].notes), slip))
      await outcomeOf(() => app.saved.compare(spoilt.id))
      assert.deepEqual(await app.saved.preview(sound.id), { victim: RICH })
      await app.close()
    }))
})
