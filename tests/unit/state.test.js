import fc from 'fast-check'
import { memoryStore, storageStore } from 'keepstate'
import { beforeEach, describe, expect, test } from 'vitest'
import { DOCUMENT, faultyStore, mapStorage, openApp, savedValues, settle, visit } from '../support/app.js'

let store
beforeEach(() => {
  store = faultyStore()
})

describe('only edits are stored', () => {
  test('what was never touched follows today’s defaults', async () => {
    await visit({ view: { zoom: 1, grid: false } }, { store }, { view: { zoom: 2, grid: false } })
    expect((await visit({ view: { zoom: 1, grid: true, ruler: 'cm' } }, { store })).state).toEqual({
      view: { zoom: 2, grid: true, ruler: 'cm' },
    })
  })

  test('an emptied value and a deleted key stay so', async () => {
    const initial = () => ({ text: 'default', gone: { deep: 1 } })
    await visit(initial(), { store }, () => ({ text: '' }))
    expect((await visit(initial(), { store })).state).toEqual({ text: '' })
  })

  test('an entry stays when a new default equals it', async () => {
    await visit({ a: 1 }, { store }, { a: 2 })
    await visit({ a: 2 }, { store })
    expect((await visit({ a: 1 }, { store })).state).toEqual({ a: 2 })
  })

  test('keys that came and went leave nothing behind', async () => {
    const app = openApp({ todos: { first: 1 } }, { store })
    for (let id = 0; id < 20; id++) await app.edit({ todos: { first: 1, [id]: true } })
    expect(savedValues(store)).toEqual({ 'todos.19': true })
  })

  test('whole stores the untouched values too, though not before an edit', async () => {
    await visit({ a: 1, b: 1 }, { store, whole: true })
    expect(store.list()).toEqual([])
    await visit({ a: 1, b: 1 }, { store, whole: true }, { a: 2 })
    const app = await visit({ a: 1, b: 5, c: 5 }, { store, whole: true })
    expect([app.state, app.keeper.status.conflicts]).toEqual([{ a: 2, b: 1, c: 5 }, []])
  })

  test('entries of an absent part stay, and are applied when it appears', async () => {
    await visit({ a: 0, late: 0 }, { store }, { late: 1 })
    const app = openApp({ a: 0 }, { store }, (self) => ({
      parts: true,
      restore(state) {
        for (const name in self.state) self.state[name] = state[name]
      },
    }))
    await app.edit({ a: 1 })
    expect([savedValues(store), app.keeper.status.conflicts]).toEqual([{ a: 1, late: 1 }, []])
    await app.edit({ late: 0 })
    expect(app.state).toEqual({ a: 1, late: 1 })
    await app.edit(() => ({ late: 1 }))
    expect(savedValues(store)).toEqual({ a: 1, late: 1 })
  })

  test('an indivisible part is one entry', async () => {
    const app = openApp({ box: { x: 0, y: 0 } }, { store }, { indivisible: (path) => path[0] === 'box' })
    await app.edit({ box: { x: 1, y: 0 } })
    expect(savedValues(store)).toEqual({ box: { x: 1, y: 0 } })
  })
})

describe('values', () => {
  test.each([0, '', false, null, undefined, [1], { a: 1 }, {}])('the whole state can be %j', async (state) => {
    const app = openApp('initial', { store })
    app.state = state
    await app.keeper.destroy()
    expect((await visit('initial', { store })).state).toStrictEqual(state)
  })

  test.each([
    ['a function', () => {}],
    ['a symbol', Symbol('s')],
    [
      'a class instance',
      new (class Money {
        cents = 1
      })(),
    ],
    ['a Buffer', Buffer.from('x')],
    ['a promise in an array', [Promise.resolve()]],
  ])('%s is refused by path, and the rest is saved', async (_name, bad) => {
    const app = openApp({ nested: { ok: 0 } }, { store })
    await app.edit({ nested: { ok: 1, bad } })
    await app.edit({ nested: { ok: 2, bad } })
    expect(savedValues(store)).toEqual({ 'nested.ok': 2 })
    expect(app.errors).toMatchObject([{ code: 'unsupported', message: expect.stringMatching(/^nested\.bad/) }])
    expect(app.keeper.status.error).toBe(app.errors[0])
    await app.edit({ nested: { ok: 2 } })
    expect(app.keeper.status.error).toBeUndefined()
  })

  test('live members and unchanged branches come through a restore as they are', async () => {
    await visit({ a: 0 }, { store }, { a: 1 })
    const initial = { a: 0, act() {}, other: { b: [] } }
    const { state } = await visit(initial, { store })
    expect([state.a, state.act === initial.act, state.other === initial.other, initial.a]).toEqual([1, true, true, 0])
  })

  test.each([
    ['memory', memoryStore],
    ['text', () => storageStore(mapStorage())],
  ])('cycles come back through a %s store', async (_name, create) => {
    const options = { store: create() }
    await visit({ tree: null, other: 0 }, options, (state) => {
      state.tree = { name: 'root', children: [] }
      state.tree.children.push({ parent: state.tree })
    })
    await visit({ tree: null, other: 0 }, options, (state) => void (state.tree.name = 'renamed'))
    const { tree } = (await visit({ tree: null, other: 0 }, options)).state
    expect([tree.name, tree.children[0].parent === tree]).toEqual(['renamed', true])

    await visit({ n: 0 }, { ...options, key: 'root' }, (state) => Object.assign(state, { n: 1, self: state }))
    const { state } = await visit({ n: 0 }, { ...options, key: 'root' })
    expect([state.n, state.self === state]).toEqual([1, true])
  })

  test('a cycle that becomes a longer one is saved', async () => {
    const ring = (length) => {
      const nodes = Array.from({ length }, () => ({}))
      nodes.forEach((node, index) => (node.next = nodes[(index + 1) % length]))
      return nodes[0]
    }
    const app = openApp({ list: [ring(1), 'old'] }, { store })
    await app.edit({ list: [ring(2), 'new'] })
    expect([app.keeper.status.error, savedValues(store).list?.[1]]).toEqual([undefined, 'new'])
  })

  test('mutating after capture or restore changes no saved copy, and is noticed', async () => {
    const first = openApp({ list: [] }, { store, debounce: 10_000 })
    await first.edit((state) => void state.list.push(1))
    first.state.list.push(2)
    await first.keeper.destroy()
    const second = openApp({ list: [] }, { store })
    second.state.list.push(3)
    expect(second.keeper.peek().values).toEqual({ list: [1, 2] })
    await second.keeper.save()
    expect(savedValues(store)).toEqual({ list: [1, 2, 3] })
  })

  test('stored paths never reach a prototype', async () => {
    await visit({ a: 0 }, { store }, { a: 1 })
    const [entry] = store.read(DOCUMENT)
    const paths = [
      ['__proto__', 'polluted'],
      ['constructor', 'prototype', 'polluted'],
    ]
    store.write(
      DOCUMENT,
      paths.map((path) => ({ ...entry, id: path[0], path })),
      [],
    )
    const { state } = await visit({ a: 0 }, { store })
    expect([{}.polluted, state.polluted, Object.getPrototypeOf(state) === Object.prototype, state.a]).toEqual([
      undefined,
      undefined,
      true,
      1,
    ])
  })

  test('any run of states comes back as the last one, with no conflict', async () => {
    const { state } = fc.letrec((tie) => ({
      state: fc.dictionary(fc.constantFrom('a', 'b', 'a.b', '', 'constructor'), tie('value'), {
        maxKeys: 3,
        noNullPrototype: true,
      }),
      value: fc.oneof(
        { maxDepth: 3 },
        fc.constantFrom(0, -0, '', 'x', null, undefined, NaN, 1n, new Date(5), [], [1], new Set([1])),
        tie('state'),
        tie('state'),
      ),
    }))
    const visits = fc.array(fc.array(state, { minLength: 1, maxLength: 4 }), { minLength: 1, maxLength: 3 })
    await fc.assert(
      fc.asyncProperty(state, visits, async (initial, runs) => {
        const options = { store: storageStore(mapStorage()) }
        let expected = initial
        for (const run of [...runs, []]) {
          const app = openApp(structuredClone(initial), options)
          expect([app.state, app.keeper.status.conflicts, app.errors]).toEqual([expected, [], []])
          expect(JSON.stringify(Object.keys(app.state).sort())).toBe(JSON.stringify(Object.keys(expected).sort()))
          for (expected of run) await app.edit(() => structuredClone(expected))
          await app.keeper.destroy()
        }
      }),
      { seed: 1, numRuns: 500 },
    )
  })
})

describe('only, exclude and codecs', () => {
  const initial = () => ({ user: { name: '', token: 'live' }, cards: [], page: 1 })
  const edits = { user: { name: 'N', token: 'secret' }, cards: [{ label: 'L', cvc: 'secret' }], page: 2 }

  test('what is excluded is in no write, also inside an array, and stays live', async () => {
    const options = { store, exclude: ['user.token', 'cards.*.cvc'] }
    await visit(initial(), options, edits)
    expect(JSON.stringify(store.writes)).not.toContain('secret')
    const app = await visit(initial(), options, {})
    expect([app.state, store.writes.length]).toEqual([
      { user: { name: 'N', token: 'live' }, cards: [{ label: 'L' }], page: 2 },
      1,
    ])
  })

  test('only narrows what is saved and what is restored', async () => {
    await visit(initial(), { store, only: ['user.name', 'page'] }, edits)
    expect(savedValues(store)).toEqual({ 'user.name': 'N', page: 2 })
    expect((await visit(initial(), { store, only: ['page'] })).state).toEqual({ ...initial(), page: 2 })
  })

  test('a codec carries a class instance, also inside an array', async () => {
    const codec = { encode: (url) => url.href, decode: (href) => new URL(href) }
    const options = { store, codecs: { home: codec, 'links.*.url': codec } }
    const links = { home: new URL('http://localhost/a'), links: [{ url: new URL('http://localhost/b') }] }
    await visit({ home: null, links: [] }, options, links)
    const app = await visit({ home: null, links: [] }, options, {})
    expect([app.state, app.errors, store.writes.length]).toEqual([links, [], 1])
  })

  test('a codec that cannot decode holds back its entry alone', async () => {
    await visit({ home: null, n: 0 }, { store }, { home: 'no address', n: 1 })
    const app = await visit(
      { home: null, n: 0 },
      { store, codecs: { home: { encode: String, decode: (href) => new URL(href) } } },
    )
    expect([app.state, app.errors[0].code, app.errors[0].path]).toEqual([{ home: null, n: 1 }, 'damaged', ['home']])
  })
})

describe('set and rebase', () => {
  test('set applies part of a state as an edit', async () => {
    const app = openApp({ user: { name: '', city: 'C' }, n: 0 }, { store })
    await app.keeper.set({ user: { name: 'N' } })
    await settle()
    expect([app.state, savedValues(store)]).toEqual([{ user: { name: 'N', city: 'C' }, n: 0 }, { 'user.name': 'N' }])
  })

  test('rebase drops what the new baseline contains, and leaves later edits', async () => {
    const app = openApp({ sent: '', later: '', untouched: '' }, { store })
    await app.edit({ sent: 'a', later: 'ab' })
    const server = { sent: 'a', later: 'a', untouched: 'from server' }
    await app.keeper.rebase(server)
    expect([app.state, savedValues(store), app.keeper.status.conflicts]).toEqual([
      { ...server, later: 'ab' },
      { later: 'ab' },
      [],
    ])
    await app.keeper.destroy()
    expect((await visit(server, { store })).keeper.status.conflicts).toEqual([])
  })

  test('a return to the old baseline while a save is under way survives the rebase', async () => {
    const app = openApp({ a: 'A' }, { store })
    await app.edit({ a: 'B' })
    await app.edit({ a: 'A' })
    await app.keeper.rebase({ a: 'B' })
    expect([app.state, savedValues(store)]).toEqual([{ a: 'A' }, { a: 'A' }])
  })
})

test('a wildcard stands for a key that has dots in it, and such a key can be named', async () => {
  const accounts = { 'a@b.example': { token: 'secret', name: 'A' }, 'c.d': { token: 'secret', name: 'secret' } }
  await visit({}, { store, exclude: ['accounts.*.token', 'accounts.c.d.name'] }, { accounts })
  expect([JSON.stringify(store.writes).includes('secret'), savedValues(store)['accounts.a@b.example.name']]).toEqual([
    false,
    'A',
  ])
})
