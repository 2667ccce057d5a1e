// Imports into a state. zustand's persist and redux-persist write the data themselves.
import { combineReducers, configureStore } from '@reduxjs/toolkit'
import { forget, keep, listDocuments, memoryStore, reduxEnhancer, reduxSource } from 'keepstate'
import { fromReduxPersist, fromSaveform, fromZustandPersist, importDraft } from 'keepstate/import'
import { persistReducer, persistStore } from 'redux-persist'
import { expect, test } from 'vitest'
import { z } from 'zod'
import { createJSONStorage, persist } from 'zustand/middleware'
import { createStore } from 'zustand/vanilla'
import { fail, faultyStore, gate, mapStorage, openApp, savedValues, settle } from '../support/app.js'

const MARK = 'keepstate-imported:old'

function persisted(state, version = 0) {
  const storage = mapStorage()
  createStore(persist(() => ({}), { name: 'old', version, storage: createJSONStorage(() => storage) })).setState(state)
  return storage
}

/** Opens an app and begins to import into it. */
function switchOver(storage, initial, options = {}, importOptions) {
  const { store = memoryStore() } = options
  const app = openApp(initial, { ...options, store })
  app.importing = importDraft(app.keeper, fromZustandPersist('old', { storage }), importOptions)
  app.saved = () => savedValues(store.inner ?? store)
  return app
}

const leftIn = (storage) => JSON.parse(storage.items.get('old')).state

test('only edits come along, with the types that JSON has lost', async () => {
  const initial = { font: { size: 1, family: 'serif' }, due: new Date(0), seen: new Set([1]), user: null, list: [1] }
  const old = { ...initial, font: { size: 2, family: 'serif' }, due: new Date(5), user: { name: 'Ada' }, list: [] }
  const app = switchOver(persisted(old), { ...initial, added: true })
  expect(await app.importing).toBe(true)
  expect(app.state).toEqual({ ...old, added: true })
  expect(app.saved()).toEqual({ 'font.size': 2, due: new Date(5), user: {}, 'user.name': 'Ada', list: [] })
})

test('a state that equals the defaults leaves no document', async () => {
  const store = memoryStore()
  const app = switchOver(persisted({ a: { b: 1 } }), { a: { b: 1 } }, { store })
  expect([await app.importing, await listDocuments({ store }), store.list()]).toEqual([false, [], []])
})

test('secrets are in no write unless allowed, and go from the old storage with the rest', async () => {
  const card = '4242424242424242'
  const user = { name: 'Ada', password: 'SECRET', showPassword: true, csrfToken: 'SECRET', token: 'session' }
  const storage = persisted({ user, otp: ['SECRET'], cards: [{ cvc: 'SECRET', note: `Use ${card}` }], order: card })
  const app = switchOver(storage, { otp: [''] }, { store: faultyStore() }, { allow: ['order'], remove: true })
  await app.importing
  expect(app.state).toEqual({
    user: { name: 'Ada', showPassword: true, token: 'session' },
    otp: [''],
    cards: [{ note: 'Use ' }],
    order: card,
  })
  expect(JSON.stringify([app.saved(), ...storage.items])).not.toContain('SECRET')
  expect([...storage.items.keys()]).toEqual([MARK])
})

test('two keepers of one old state each take their part, and remove no more', async () => {
  const storage = persisted({ a: 1, b: 2, c: 3 })
  const first = switchOver(storage, { a: 0, b: 0 }, { only: ['a'] }, { remove: true })
  await first.importing
  const second = switchOver(storage, { a: 0, b: 0 }, { key: 'other', exclude: ['c'] }, { remove: true })
  await second.importing
  expect([first.state, second.state, leftIn(storage)]).toEqual([{ a: 1, b: 0 }, { a: 0, b: 2 }, { c: 3 }])
})

test('an edit above or below an old value wins over it', async () => {
  const store = memoryStore()
  const initial = { above: { x: 0 }, below: { x: 0 }, beside: { x: 0, y: 0 } }
  const app = switchOver(persisted({ above: { x: 1 }, below: null, beside: { x: 1, y: 1 } }), initial, { store })
  app.edit({ above: 'typed', below: { x: 2 }, beside: { x: 2, y: 0 } })
  await app.importing
  expect(app.state).toEqual({ above: 'typed', below: { x: 2 }, beside: { x: 2, y: 1 } })
  expect(app.keeper.status.conflicts).toEqual([])
})

test('defaults that the whole option has stored do not win', async () => {
  const store = memoryStore()
  const app = openApp({ a: 0, b: 0 }, { store, key: 'whole', whole: true })
  await app.edit({ b: 5 })
  await importDraft(app.keeper, fromZustandPersist('old', { storage: persisted({ a: 1, b: 1 }) }))
  expect([app.state, app.keeper.status.conflicts]).toEqual([{ a: 1, b: 5 }, []])
})

test('nothing is marked or removed before the commit, or after a failed one', async () => {
  const storage = persisted({ a: 1, b: 1 })
  const before = new Map(storage.items)
  const store = faultyStore()
  const { opened, open } = gate()
  store.faults.write = () => opened.then(fail(new DOMException('full', 'QuotaExceededError')))
  const app = switchOver(storage, { a: 0, b: 0 }, { store }, { remove: true })
  await settle()
  expect([store.writes.length, storage.items]).toEqual([1, before])
  open()
  await expect(app.importing).rejects.toMatchObject({ code: 'quota' })
  expect([storage.items, app.state, app.codes(), app.keeper.status.dirty]).toEqual([
    before,
    { a: 0, b: 0 },
    ['quota'],
    false,
  ])

  store.faults.write = undefined
  expect(await importDraft(app.keeper, fromZustandPersist('old', { storage }), { remove: true })).toBe(true)
  expect([app.saved(), [...storage.items.keys()], app.keeper.status.error]).toEqual([{ a: 1, b: 1 }, [MARK], undefined])
})

test('a store that cannot be read may hold a newer draft, so nothing is imported', async () => {
  const storage = persisted({ a: 1 })
  const store = faultyStore()
  store.faults.read = fail(new Error('down'))
  const app = switchOver(storage, { a: 0 }, { store })
  await expect(app.importing).rejects.toMatchObject({ code: 'unavailable' })
  expect([store.writes, storage.items.has(MARK), app.codes()]).toEqual([[], false, ['unavailable']])
})

test('an old storage with no room for the mark is reported, and the draft is there all the same', async () => {
  const storage = { ...persisted({ a: 1 }), setItem: fail(new DOMException('full', 'QuotaExceededError')) }
  const app = switchOver(storage, { a: 0 })
  await expect(app.importing).rejects.toMatchObject({ code: 'quota' })
  expect([app.state, app.saved(), app.codes()]).toEqual([{ a: 1 }, { a: 1 }, ['quota']])
})

test('at whatever moment the user signs out, nothing is left for them or for the next', async () => {
  for (let turns = 0; turns < 120; turns++) {
    const storage = persisted({ a: 1 })
    const store = memoryStore()
    const first = switchOver(storage, { a: 0 }, { store, scope: 'ada' })
    for (let turn = 0; turn < turns; turn++) await undefined
    await forget({ scope: 'ada', store })
    await first.importing
    const next = ['bob', 'ada'].map((scope) => switchOver(storage, { a: 0 }, { store, scope }))
    await Promise.all(next.map(({ importing }) => importing))
    expect([turns, store.list(), ...[first, ...next].map(({ state }) => state.a)]).toEqual([turns, [], 0, 0, 0])
  }
})

test('at whatever moment a keeper is destroyed, the next has the draft', async () => {
  for (let turns = 0; turns < 120; turns++) {
    const storage = persisted({ a: 1 })
    const store = memoryStore()
    const first = switchOver(storage, { a: 0 }, { store }, { remove: true })
    for (let turn = 0; turn < turns; turn++) await undefined
    first.keeper.destroy()
    const next = switchOver(storage, { a: 0 }, { store })
    await Promise.all([first.importing, next.importing, settle()])
    expect([turns, next.state, store.read({ scope: '', key: 'doc' }).length]).toEqual([turns, { a: 1 }, 1])
  }
})

test('remove can be turned on later, and imports nothing again', async () => {
  const storage = persisted({ a: 1 })
  await switchOver(storage, { a: 0 }).importing
  const later = switchOver(storage, { a: 0 }, { key: 'other' }, { remove: true })
  expect([await later.importing, [...storage.items.keys()]]).toEqual([false, [MARK]])
})

test('an older version is migrated, and one that cannot be is left for a later release', async () => {
  const storage = persisted({ colour: 'dark' }, 2)
  for (const options of [
    {},
    { version: 3 },
    { version: 3, migrate() {} },
    { version: 3, migrate: fail(new Error()) },
  ]) {
    const app = switchOver(storage, { theme: 'light' }, options, { remove: true })
    await expect(app.importing).rejects.toMatchObject({ code: 'version' })
    expect([app.codes(), app.saved(), [...storage.items.keys()]]).toEqual([['version'], {}, ['old']])
    await app.keeper.destroy()
  }
  const migrate = ({ colour }, version) => ({ theme: `${colour} ${version}` })
  const app = switchOver(storage, { theme: 'light' }, { version: 3, migrate, only: ['theme'] })
  await app.importing
  expect([app.state, app.errors]).toEqual([{ theme: 'dark 2' }, []])
})

test('what the schema or a codec rejects is reported once and stays, and the rest comes along', async () => {
  const storage = persisted({ age: 'old', name: 'Ada', home: new URL('https://a.example/'), site: 'no address' })
  const codec = { encode: (url) => url.href, decode: (href) => new URL(href) }
  const options = { schema: z.object({ age: z.number() }), codecs: { home: codec, site: codec } }
  const initial = { age: 0, name: '', home: null, site: null }
  const app = switchOver(storage, initial, options, { remove: true })
  await app.importing
  await importDraft(app.keeper, fromZustandPersist('old', { storage }), { remove: true })
  expect(app.state).toEqual({ ...initial, name: 'Ada', home: new URL('https://a.example/') })
  expect([app.codes().sort(), leftIn(storage)]).toEqual([['damaged', 'invalid'], { age: 'old', site: 'no address' }])
})

test('an object that the schema rejects in part leaves no entry to fail on later loads', async () => {
  const storage = persisted({ user: { name: 5, age: 1 }, theme: 'dark' })
  const schema = z.object({
    user: z.object({ name: z.string(), age: z.number() }).nullable(),
    title: z.string().min(1),
  })
  const app = switchOver(storage, { user: null, theme: '', title: '' }, { schema }, { remove: true })
  await app.importing
  expect([app.saved(), app.codes(), app.keeper.status.error]).toEqual([{ theme: 'dark' }, ['invalid'], undefined])
  expect(leftIn(storage)).toEqual({ user: { name: 5, age: 1 } })
})

test('a manual restore waits, and beforeSave sees what is imported', async () => {
  const on = { beforeSave: ({ a }) => ({ a }) }
  const app = switchOver(persisted({ a: 1, b: 1 }), { a: 0, b: 0 }, { restore: 'manual', on })
  await app.importing
  expect([app.state, app.saved()]).toEqual([{ a: 0, b: 0 }, { a: 1 }])
  await app.keeper.restore()
  expect(app.state).toEqual({ a: 1, b: 0 })
})

test('a nested redux-persist in an asynchronous storage, for a slice that is added later', async () => {
  const storage = mapStorage({ delay: () => Promise.resolve() })
  const cart = (state = { count: 0 }, { type }) => (type === 'add' ? { count: state.count + 1 } : state)
  const reducer = { cart: persistReducer({ key: 'cart', keyPrefix: 'app/', storage }, cart) }
  const before = configureStore({ reducer, middleware: () => [] })
  const persistor = await new Promise((resolve) => {
    const made = persistStore(before, null, () => resolve(made))
  })
  before.dispatch({ type: 'add' })
  await persistor.flush()

  const other = (state = 0) => state
  const store = configureStore({ reducer: { other }, enhancers: (defaults) => defaults().concat(reduxEnhancer()) })
  const keeper = keep(reduxSource(store), { key: 'app', store: memoryStore() })
  await importDraft(keeper, fromReduxPersist('cart', { storage, prefix: 'app/', slice: 'cart' }), { remove: true })
  store.replaceReducer(combineReducers({ other, cart }))
  await settle()
  expect([store.getState(), [...storage.items.keys()]]).toEqual([
    { other: 0, cart: { count: 1 } },
    ['keepstate-imported:app/cart'],
  ])
  await keeper.destroy()
})

test('a call that cannot work throws, and a server has nothing to import', async () => {
  const { keeper } = openApp({}, { store: memoryStore() })
  for (const call of [
    () => importDraft(undefined, fromZustandPersist('old')),
    () => importDraft(keeper, fromZustandPersist),
    () => importDraft(keeper, fromSaveform()),
    () => importDraft(keeper, fromZustandPersist('old'), { allow: 'pin' }),
    () => fromReduxPersist(),
  ])
    expect(call).toThrow(expect.objectContaining({ code: 'usage' }))
  expect(await importDraft(keeper, fromZustandPersist('old'))).toBe(false)
})
