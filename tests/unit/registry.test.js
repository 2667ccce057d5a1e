import { setTimeout as sleep } from 'node:timers/promises'
import { keep, memoryStore, registry, sharedRegistry, undo } from 'keepstate'
import { expect, onTestFinished, test } from 'vitest'
import { fail, faultyStore, gate, savedValues, settle } from '../support/app.js'

function open(store, add, options) {
  const app = { parts: registry(), values: {}, sets: [], errors: [] }
  app.add = (name, value, overrides) => {
    app.values[name] = value
    const set = (next) => void (app.sets.push(name), (app.values[name] = next))
    return app.parts.add(name, { get: () => app.values[name], set, ...overrides?.(set) })
  }
  app.edit = (name, value) => ((app.values[name] = value), app.parts.changed(name), settle())
  add(app)
  app.keeper = keep(app.parts, { key: 'doc', store, onError: (error) => app.errors.push(error), ...options })
  onTestFinished(() => void app.keeper.destroy())
  return app
}

async function storeWith(values) {
  const store = memoryStore()
  const app = open(store, ({ add }) => Object.keys(values).forEach((name) => add(name, undefined)))
  for (const [name, value] of Object.entries(values)) await app.edit(name, value)
  await app.keeper.destroy()
  return store
}

const rivals = ({ keeper }) => keeper.status.conflicts.filter(({ origin }) => origin === 'edit')

test('parts are added, listed and removed, and bad ones are refused by name', () => {
  const parts = registry()
  const part = { get: () => 1, set() {} }
  const removeFirst = parts.add('b', part)
  parts.add('a', part)
  expect(() => parts.add('a', part)).toThrow('there is a part named a already')
  expect(() => parts.add('c', { get: () => 1 })).toThrow('the part c needs get and set')
  expect(() => parts.add('', part)).toThrow('non-empty string')
  expect(() => parts.changed('c')).toThrow('there is no part named c')
  expect([parts.list(), parts.remove('b'), parts.remove('b')]).toEqual([['b', 'a'], true, false])
  parts.add('b', part)
  removeFirst()
  expect(parts.list()).toEqual(['a', 'b'])
})

test('nothing is written until a change or a save, and then the whole state is', async () => {
  const store = memoryStore()
  const app = open(store, ({ add }) => (add('theme', 'light'), add('font', { size: 12 })))
  await settle()
  expect(store.list()).toEqual([])
  await app.edit('theme', 'dark')
  expect(savedValues(store)).toEqual({ theme: 'dark', 'font.size': 12 })
})

test('whole: false stores the edits alone', async () => {
  const store = memoryStore()
  const app = open(store, ({ add }) => (add('theme', 'light'), add('size', 12)), { whole: false })
  await app.edit('theme', 'dark')
  expect(savedValues(store)).toEqual({ theme: 'dark' })
})

test('a named change reads that part alone, and a plain one reads them all', async () => {
  const store = memoryStore()
  let reads = 0
  const app = open(store, ({ add }) => (add('a', 0), add('b', 0, () => ({ get: () => (reads++, 0) }))))
  await settle()
  reads = 0
  await app.edit('a', 1)
  expect(reads).toBe(0)
  app.values.a = 2
  app.parts.changed()
  await settle()
  expect([reads, savedValues(store).a]).toEqual([1, 2])
})

test('restoring goes in the order of registration, awaits each part, and sets only saved names', async () => {
  const store = await storeWith({ a: 1, b: 2, c: 3 })
  const slow = gate()
  const app = open(store, ({ add }) => {
    add('c', 0, (set) => ({ set: (value) => slow.opened.then(() => set(value)) }))
    add('unsaved', 0)
    add('b', 0, () => ({ get: async () => 0 }))
    add('a', 0)
  })
  await settle()
  expect([app.sets, app.keeper.status.phase]).toEqual([[], 'loading'])
  await slow.open()
  expect([app.sets, app.values]).toEqual([['c', 'b', 'a'], { c: 3, unsaved: 0, b: 2, a: 1 }])
})

test('a part that an earlier one resets still gets its saved value', async () => {
  const store = await storeWith({ country: 'PT', city: 'Porto' })
  const app = open(store, ({ add, values, parts }) => {
    const reset = () => ((values.city = 'first'), parts.changed('city'))
    add('country', '', (set) => ({ set: (value) => (set(value), reset()) }))
    add('city', '')
  })
  await settle()
  expect([app.values, rivals(app)]).toEqual([{ country: 'PT', city: 'Porto' }, []])
})

test('an edit made while an earlier part is being restored stays, beside the rest of its part', async () => {
  const store = await storeWith({ slow: 1, note: { title: 'Saved', body: 'Saved' } })
  const slow = gate()
  const app = open(store, ({ add }) => {
    add('slow', 0, (set) => ({ set: (value) => slow.opened.then(() => set(value)) }))
    add('note', { title: '', body: '' })
  })
  await app.edit('note', { title: 'Typed', body: '' })
  await slow.open()
  expect(app.values.note).toEqual({ title: 'Typed', body: 'Saved' })
  expect(rivals(app)).toMatchObject([{ mine: 'Typed', theirs: 'Saved' }])
})

test.each([
  ['synchronous', (values) => values.late],
  ['asynchronous', (values) => sleep(1).then(() => values.late)],
])('a late part with a %s getter gets its value, also when it comes a second time', async (_kind, get) => {
  const store = await storeWith({ late: 'saved', other: 1 })
  const app = open(store, ({ add }) => add('other', 0))
  await app.edit('other', 2)
  const remove = app.add('late', 'default', () => ({ get: () => get(app.values) }))
  await expect.poll(() => app.values.late).toBe('saved')
  await app.keeper.save()
  app.values.late = 'unannounced'
  remove()
  await expect.poll(() => savedValues(store)).toEqual({ late: 'unannounced', other: 2 })
  app.add('late', 'default', () => ({ get: () => get(app.values) }))
  await expect.poll(() => app.values.late).toBe('unannounced')
})

test.each([
  ['setter throws', { set: fail(new Error('broken')) }],
  ['setter rejects', { set: () => Promise.reject(new Error('broken')) }],
  ['getter throws', { get: fail(new Error('broken')) }],
])('a part whose %s is reported once, stops no other, and keeps its saved value', async (_how, broken) => {
  const store = await storeWith({ a: 1, bad: 2, c: 3 })
  const app = open(store, ({ add }) => (add('a', 0), add('bad', 0, () => broken), add('c', 0)))
  await settle()
  await app.edit('c', 4)
  await app.keeper.save()
  expect(app.values).toEqual({ a: 1, bad: 0, c: 4 })
  expect(app.errors).toMatchObject([{ code: 'callback', path: ['bad'] }])
  app.parts.remove('bad')
  expect(app.keeper.status.error).toBeUndefined()
  await app.keeper.destroy()
  expect(open(store, ({ add }) => (add('bad', 0), add('c', 0))).values).toEqual({ bad: 2, c: 4 })
})

test('a failure passes when the part works again', async () => {
  let isBroken = true
  const store = await storeWith({ flaky: 'saved' })
  const app = open(store, ({ add, values }) =>
    add('flaky', '', () => ({ get: () => (isBroken ? values.no.such : values.flaky) })),
  )
  expect(app.keeper.status.error.code).toBe('callback')
  isBroken = false
  app.parts.changed('flaky')
  await settle()
  expect([app.keeper.status.error, app.values.flaky]).toEqual([undefined, 'saved'])
})

test('a whole source is a part, and is watched only while it is kept', async () => {
  const store = memoryStore()
  const source = {
    state: { shape: { x: 0, y: 0 } },
    capture: () => source.state,
    restore: (state) => (source.state = state),
  }
  source.indivisible = (path) => path[0] === 'shape'
  source.watch = (changed) => ((source.changed = changed), () => (source.changed = undefined))
  const app = open(store, ({ parts }) => parts.add('canvas', source))
  source.state = { shape: { x: 1, y: 0 } }
  source.changed.at(['shape'], source.state.shape)
  await app.keeper.destroy()
  expect([savedValues(store), source.changed]).toEqual([{ 'canvas.shape': { x: 1, y: 0 } }, undefined])
})

test('a registry within a registry keeps the values of its own absent parts', async () => {
  const store = await storeWith({ plugin: { early: 1, late: 2 } })
  const values = { early: 0, late: 0 }
  const partFor = (name) => ({ get: () => values[name], set: (value) => (values[name] = value) })
  const inner = registry()
  inner.add('early', partFor('early'))
  const app = open(store, ({ parts }) => parts.add('plugin', inner))
  await app.keeper.save()
  inner.add('late', partFor('late'))
  await settle()
  inner.remove('early')
  await app.keeper.save()
  expect([values, savedValues(store)]).toMatchObject([
    { early: 1, late: 2 },
    { 'plugin.early': 1, 'plugin.late': 2 },
  ])
})

test('tabs and undo work on it', async () => {
  const store = memoryStore()
  const views = [faultyStore(store), faultyStore(store)]
  const [mine, theirs] = views.map((view) => open(view, ({ add }) => add('theme', 'light')))
  const history = undo(mine.keeper)
  await mine.edit('theme', 'dark')
  await views[1].sync()
  expect([theirs.values.theme, views[1].writes]).toEqual(['dark', []])
  await history.undo()
  expect([mine.values.theme, savedValues(store)]).toEqual(['light', { theme: 'light' }])
})

test('a part may be named __proto__', async () => {
  const store = memoryStore()
  const visit = (value) => {
    const box = { value }
    box.app = open(store, ({ parts }) =>
      parts.add('__proto__', { get: () => box.value, set: (next) => (box.value = next) }),
    )
    return box
  }
  const first = visit({})
  first.value = { polluted: true }
  await first.app.keeper.destroy()
  expect([visit({}).value, {}.polluted]).toEqual([{ polluted: true }, undefined])
})

test('the shared registry is one registry for every module', async () => {
  onTestFinished(sharedRegistry.add('sidebar', { get: () => true, set() {} }))
  expect((await import('keepstate')).sharedRegistry.list()).toEqual(['sidebar'])
})

test('defaults are not stored in place of values that could not be migrated', async () => {
  const store = await storeWith({ server: 'mine' })
  const app = open(store, ({ add }) => (add('server', 'localhost'), add('runs', 0)), { version: 1 })
  await app.edit('runs', 1)
  await app.keeper.save()
  expect(store.read({ scope: '', key: 'doc' }).map(({ value }) => value)).toEqual(['mine', 1])
})
