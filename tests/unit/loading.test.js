import * as valibot from 'valibot'
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest'
import { z } from 'zod'
import { DOCUMENT, fail, faultyStore, gate, openApp, savedValues, settle, visit } from '../support/app.js'

let store
beforeEach(() => {
  vi.useFakeTimers()
  store = faultyStore()
})
afterEach(() => vi.useRealTimers())

const blank = () => ({ a: '', b: '' })

function holdReads() {
  const answer = gate()
  store.faults.read = (call) => {
    const found = call()
    return answer.opened.then(() => found)
  }
  return answer
}

describe('the first load', () => {
  test('mounting twice shows the draft and leaves the store as it was', async () => {
    await visit(blank(), { store }, { a: 'draft' })
    const before = store.read(DOCUMENT)
    const first = openApp(blank(), { store })
    first.keeper.destroy()
    const second = openApp(first.state, { store })
    await second.edit({})
    await second.keeper.destroy()
    expect([second.state.a, store.read(DOCUMENT), second.errors]).toEqual(['draft', before, []])
  })

  test('opening and leaving untouched writes nothing and offers nothing', async () => {
    const app = openApp(blank(), { store, restore: 'offer' })
    await vi.advanceTimersByTimeAsync(60_000)
    expect([app.keeper.status.phase, app.keeper.peek(), app.restores]).toEqual(['idle', undefined, 0])
    await app.keeper.destroy()
    expect(store.writes).toEqual([])
  })

  test('an edit during a slow read stays, and so does all that was saved', async () => {
    await visit(blank(), { store }, { a: 'saved a', b: 'saved b' })
    const answer = holdReads()
    const app = openApp(blank(), { store })
    await app.edit({ a: 'typed' })
    expect(app.keeper.status.phase).toBe('loading')
    await answer.open()
    expect(app.state).toEqual({ a: 'typed', b: 'saved b' })
    expect(app.keeper.status.conflicts).toEqual([{ path: ['a'], origin: 'edit', mine: 'typed', theirs: 'saved a' }])
  })

  test('an edit that the source has not announced yet survives the restore', async () => {
    await visit(blank(), { store }, { a: 'saved' })
    const answer = holdReads()
    const app = openApp(blank(), { store })
    app.state = { a: 'silent', b: '' }
    await answer.open()
    expect(app.state.a).toBe('silent')
  })

  test('a stalled read is reported, edits are saved meanwhile, and its late answer is used', async () => {
    await visit(blank(), { store }, { b: 'saved' })
    const answer = holdReads()
    const app = openApp(blank(), { store })
    await vi.advanceTimersByTimeAsync(5000)
    await app.keeper.ready
    await app.edit({ a: 'typed' })
    expect([app.keeper.status.error.code, savedValues(store.inner)]).toEqual([
      'unavailable',
      { a: 'typed', b: 'saved' },
    ])
    await answer.open()
    expect([app.state, app.keeper.status.error]).toEqual([{ a: 'typed', b: 'saved' }, undefined])
  })

  test('a failed read is not taken for empty, and is tried again', async () => {
    await visit(blank(), { store }, { a: 'saved' })
    store.faults.read = fail(new Error('disk'))
    const app = openApp(blank(), { store, whole: true })
    await app.keeper.ready
    expect(app.keeper.status).toMatchObject({ phase: 'error', error: { code: 'unavailable' } })
    await app.edit({ b: 'typed' })
    delete store.faults.read
    await vi.advanceTimersByTimeAsync(1000)
    expect([app.state, app.keeper.status.error, app.codes()]).toEqual([
      { a: 'saved', b: 'typed' },
      undefined,
      ['unavailable'],
    ])
  })

  test('a restore that throws loses nothing, even once the path is edited', async () => {
    await visit(blank(), { store }, { a: 'saved' })
    const app = openApp(blank(), { store }, { restore: fail(new Error('no')) })
    await app.edit({ a: 'typed' })
    expect([store.read(DOCUMENT).map(({ value }) => value), app.codes()]).toEqual([['saved', 'typed'], ['callback']])
  })

  test('a source that shows restored values late causes no write', async () => {
    await visit(blank(), { store }, { a: 'saved' })
    const app = openApp(blank(), { store }, (self) => ({
      restore: (state) => void setTimeout(() => self.edit(state), 10),
    }))
    await vi.advanceTimersByTimeAsync(10)
    expect([app.state.a, store.writes.length]).toEqual(['saved', 1])
  })

  test('two live sources with one key are reported, until one ends', async () => {
    const first = openApp(blank(), { store })
    const second = openApp(blank(), { store })
    expect([second.codes(), openApp(blank(), { store, scope: 'other' }).codes()]).toEqual([['clash'], []])
    await first.keeper.destroy()
    expect(second.keeper.status.error).toBeUndefined()
  })
})

describe('versions', () => {
  const migrate = ({ name, ...rest }, from) => ({ ...rest, ...(name && { person: { name: `${name} from ${from}` } }) })
  const second = () => ({ person: { name: '', age: 0 }, note: '' })

  test('older data is migrated once, and today’s defaults fill the rest', async () => {
    await visit({ name: '', note: '' }, { store, version: 1 }, { name: 'N', note: 'kept' })
    const spy = vi.fn(migrate)
    for (let visits = 0; visits < 2; visits++) {
      const app = openApp(second(), { store, version: 2, migrate: spy })
      expect(app.state).toEqual({ person: { name: 'N from 1', age: 0 }, note: 'kept' })
      await settle()
      expect([app.errors, app.keeper.status.conflicts]).toEqual([[], []])
      await app.keeper.destroy()
    }
    expect([spy.mock.calls.length, savedValues(store)]).toEqual([1, { 'person.name': 'N from 1', note: 'kept' }])
  })

  test('both sides of a conflict, and a deleted key, come through a migration', async () => {
    const [one, other] = [faultyStore(store.inner), faultyStore(store.inner)].map((tab) =>
      openApp({ name: '', note: '' }, { store: tab }),
    )
    await one.edit(() => ({ name: 'one' }))
    await other.edit({ name: 'other' })
    const app = await visit(second(), { store, version: 1, migrate: async (...input) => migrate(...input) })
    const [{ mine, theirs }] = app.keeper.status.conflicts
    expect([[mine, theirs].sort(), 'note' in app.state]).toEqual([['one from 0', 'other from 0'], false])
  })

  test('the old data stays if the migrated data cannot be written', async () => {
    await visit({ name: '' }, { store }, { name: 'N' })
    store.faults.write = fail(new Error('full'))
    const app = await visit(second(), { store, version: 1, migrate }).catch(() => {})
    expect([app, savedValues(store)]).toEqual([undefined, { name: 'N' }])
  })

  test.each([
    ['newer', { version: 2, migrate }, 3],
    ['older with no migrate', { version: 2 }, 1],
    ['older and migrate throws', { version: 2, migrate: fail(new Error('bug')) }, 1],
    ['older and migrate returns nothing', { version: 2, migrate() {} }, 1],
  ])('data that is %s is reported and left whole', async (_name, options, version) => {
    await visit(blank(), { store, version }, { a: 'saved' })
    const [before] = store.read(DOCUMENT)
    const app = openApp(blank(), { store, ...options })
    expect([app.state, app.codes()]).toEqual([blank(), ['version']])
    await app.edit({ a: 'typed' })
    expect(store.read(DOCUMENT)).toEqual([before, expect.objectContaining({ value: 'typed' })])
  })

  test('a newer stored format is reported and never expires', async () => {
    store.write(DOCUMENT, [{ id: 'future', format: 2 }], [])
    const app = await visit(blank(), { store, ttl: 1 }, { a: 'typed' })
    await vi.advanceTimersByTimeAsync(5000)
    await visit(blank(), { store, ttl: 1 })
    expect([app.codes(), store.read(DOCUMENT)[0]]).toEqual([['version'], { id: 'future', format: 2 }])
  })

  test('an open tab of the old release keeps its screen when the new one migrates', async () => {
    const old = openApp({ name: '' }, { store })
    await old.edit({ name: 'N' })
    await visit(second(), { store: faultyStore(store.inner), version: 1, migrate })
    await store.sync()
    expect([old.state, old.codes()]).toEqual([{ name: 'N' }, ['version']])
  })
})

describe.each([
  ['zod', z.object({ age: z.number(), name: z.string(), required: z.string().min(1) })],
  [
    'valibot',
    valibot.objectAsync({
      age: valibot.number(),
      name: valibot.string(),
      required: valibot.pipe(valibot.string(), valibot.minLength(1)),
    }),
  ],
])('a %s schema', (_name, schema) => {
  test('holds back just the entries that it rejects', async () => {
    const initial = { age: 0, name: '', required: '' }
    await visit(initial, { store }, { age: 'old', name: 'N' })
    const app = await visit(initial, { store, schema })
    expect([app.state, savedValues(store)]).toEqual([
      { ...initial, name: 'N' },
      { age: 'old', name: 'N' },
    ])
    expect(app.errors).toMatchObject([{ code: 'invalid', path: ['age'] }])
  })
})

describe('restoring on request', () => {
  beforeEach(() => visit(blank(), { store }, { a: 'saved a', b: 'saved b' }))

  test('an offer shows the draft and what it would change, and waits', async () => {
    vi.advanceTimersByTime(600_000)
    const offer = vi.fn()
    const app = openApp(blank(), { store, restore: 'offer', on: { offer } })
    await settle()
    const draft = {
      values: { a: 'saved a', b: 'saved b' },
      savedAt: Date.now() - 600_000,
      age: 600_000,
      changes: ['a', 'b'].map((name) => ({ path: [name], from: '', to: `saved ${name}` })),
    }
    expect([app.state, app.keeper.status.phase, app.keeper.peek(), offer.mock.calls]).toEqual([
      blank(),
      'offered',
      draft,
      [[draft]],
    ])
    await app.keeper.restore()
    expect([app.state, app.keeper.status.phase]).toEqual([draft.values, 'saved'])
  })

  test('an offer can be accepted from its own event', async () => {
    const app = openApp(blank(), { store, restore: 'offer', on: { offer: () => app.keeper.restore() } })
    await settle()
    expect([app.state.a, app.errors]).toEqual(['saved a', []])
  })

  test('typing before the answer loses neither side', async () => {
    const app = openApp(blank(), { store, restore: 'offer' })
    await app.edit({ a: 'typed' })
    await app.keeper.restore()
    expect(app.keeper.status.conflicts).toMatchObject([{ mine: 'saved a', theirs: 'typed' }])
  })

  test('discarding an offer keeps what was typed, and can be taken back', async () => {
    const app = openApp({ ...blank(), c: '' }, { store, restore: 'offer' })
    await app.edit({ c: 'typed' })
    await app.keeper.discard()
    expect([savedValues(store), app.keeper.status.phase]).toEqual([{ c: 'typed' }, 'saved'])
    expect([await app.keeper.recover(), app.state]).toEqual([true, { a: 'saved a', b: 'saved b', c: 'typed' }])
  })

  test.each(['answered', 'never made'])('once an offer is %s, another tab is followed, not offered', async (how) => {
    const [key, offer] = [how === 'answered' ? 'doc' : 'other', vi.fn()]
    const app = openApp(blank(), { store, key, restore: 'offer', on: { offer } })
    await settle()
    await app.keeper.discard()
    offer.mockClear()
    await visit(blank(), { store: store.inner, key }, { a: 'live' })
    await store.sync()
    expect([app.state.a, offer.mock.calls]).toEqual(['live', []])
  })

  test('manual restoring can take one path at a time', async () => {
    const app = openApp(blank(), { store, restore: 'manual' })
    expect(app.keeper.status.phase).toBe('saved')
    await app.keeper.restore({ only: ['b'] })
    await store.sync()
    expect(app.state).toEqual({ a: '', b: 'saved b' })
  })

  test('beforeRestore may change and leave out values, with no write', async () => {
    const app = await visit(blank(), { store, on: { beforeRestore: async ({ a }) => ({ a: a.toUpperCase() }) } })
    expect([app.state, savedValues(store)]).toEqual([
      { a: 'SAVED A', b: '' },
      { a: 'saved a', b: 'saved b' },
    ])
  })

  test('beforeRestore may cancel, and is not asked again until restore is called', async () => {
    const beforeRestore = vi.fn().mockResolvedValueOnce(false)
    const app = openApp(blank(), { store, on: { beforeRestore } })
    await settle()
    await store.sync()
    expect([app.state, beforeRestore.mock.calls.length]).toEqual([blank(), 1])
    await app.keeper.restore()
    expect(app.state.a).toBe('saved a')
  })

  test('edits are saved, and win, while beforeRestore waits', async () => {
    const answer = gate()
    const app = openApp(blank(), { store, on: { beforeRestore: () => answer.opened } })
    await app.edit({ a: 'typed' })
    expect(store.read(DOCUMENT)).toHaveLength(3)
    await answer.open()
    expect(app.state).toEqual({ a: 'typed', b: 'saved b' })
  })
})

test('discard during the first load drops what that load brings', async () => {
  await visit(blank(), { store }, { a: 'saved' })
  const answer = holdReads()
  const app = openApp(blank(), { store })
  const discarding = app.keeper.discard()
  await answer.open()
  await discarding
  expect([app.state, savedValues(store.inner)]).toEqual([blank(), {}])
})
