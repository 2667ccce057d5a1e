// Paths, and what keepers and add-ons store, in a store of text.
import assert from 'node:assert/strict'
import fc from 'fast-check'
import { listDocuments, storageStore, sync, undo, versions } from 'keepstate'
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest'
import { beyond, patch, pathKey } from '../../dist/core/paths.js'
import { ABSENT, equal, valueAt } from '../../dist/core/values.js'
import { DOCUMENT, mapStorage, openApp, settle, visit } from '../support/app.js'
import {
  anySlip,
  anyState,
  anyText,
  assertExplained,
  BOMBS,
  holds,
  outcomeOf,
  spoil,
  WITH_PROTO,
} from '../support/junk.js'
import { memoryRemote } from '../support/remote.js'

const BLANK = { victim: '', neighbour: '' }
const RICH = [new Date(5), { tags: new Set(['a']) }]
const MANUAL = { trigger: 'manual' }

beforeEach(() => void vi.useFakeTimers({ toFake: ['Date'] }))
afterEach(() => void vi.useRealTimers())

const tick = () => vi.advanceTimersByTime(2000)

/** What one visit leaves in a storage. */
async function written(work) {
  const storage = mapStorage()
  const app = openApp({ ...BLANK }, { store: storageStore(storage), ttl: 1e9 })
  await work(app, async (changes) => (await app.edit(changes), tick()))
  await app.keeper.destroy()
  await settle()
  return storage.items
}

/** Opens a copy of the items, in which `change` has been at the one that holds `mark`. */
function reopen(items, mark, change) {
  const storage = mapStorage()
  const [name, text] = [...items].find(([, item]) => item.includes(mark))
  for (const item of [...items, [name, change(text)]]) storage.items.set(...item)
  const store = storageStore(storage)
  const app = openApp({ ...BLANK }, { store })
  return Object.assign(app, { store, isWhole: () => storage.items.get(name) === change(text) })
}

async function close(app) {
  await app.keeper.destroy()
  app.errors.forEach(assertExplained)
}

const anyPath = fc.array(fc.oneof(anyText, fc.constant('__proto__')), { minLength: 1, maxLength: 4 })

test('a path names one place, whatever its keys are', () =>
  holds(300, [anyPath, anyPath], (path, other) => {
    const before = Object.freeze({ neighbour: 1 })
    const state = patch(before, path, 'value', new Set())
    assert.deepEqual([valueAt(state, path), state.neighbour], ['value', 1])
    assert.equal(valueAt(patch(state, path, ABSENT, new Set()), path), ABSENT)
    assert.equal(pathKey(path) === pathKey(other), equal(path, other))
    assert.equal(beyond([...path, ...other], path.join('.')), other.length)
  }))

describe('entries', () => {
  const edits = async (_app, edit) => (await edit({ victim: RICH }), edit({ neighbour: 'kept' }))

  test('any state comes back exactly, under any key and scope', () =>
    holds(
      150,
      [anyState, anyText, anyText],
      async (state, key, scope) => {
        const options = { store: storageStore(mapStorage()), key: `${key}!`, scope }
        const first = await visit({}, options, () => state)
        const second = await visit({}, options)
        assert.deepEqual([second.state, first.errors, second.errors], [state, [], []])
      },
      [[WITH_PROTO, '__proto__', '__proto__']],
    ))

  test('an id may be any text, as those of hand edits and of rows in Supabase have quotes', () =>
    holds(50, [anyText.filter(Boolean)], (id) => {
      const store = storageStore(mapStorage())
      const entry = { id, format: 1, version: 0, at: 1, tab: '', path: ['a'], value: 1, base: [], replaces: [] }
      store.write(DOCUMENT, [entry], [])
      assert.deepEqual(store.read(DOCUMENT), [entry])
      store.write(DOCUMENT, [], [id])
      assert.deepEqual(store.list(), [])
    }))

  test('a spoilt one costs no neighbour, stays as it is, and saving goes on', async () => {
    const items = await written(edits)
    await holds(400, [anySlip], async (slip) => {
      const app = reopen(items, 'Date', (text) => spoil(text, slip))
      assert.deepEqual([app.state.neighbour, app.isWhole()], ['kept', true])
      await app.edit({ neighbour: 'again' })
      await close(app)
      assert.equal((await visit({ ...BLANK }, { store: app.store })).state.neighbour, 'again')
      assert.equal((await listDocuments({ store: app.store })).length, 1)
    })
  })

  test.each(BOMBS.map((bomb) => [bomb.slice(0, 30), bomb]))('%s is reported as damaged', async (_start, rich) => {
    const app = reopen(await written(edits), 'Date', (text) => JSON.stringify({ ...JSON.parse(text), rich }))
    expect([app.state, app.codes()]).toEqual([{ victim: '', neighbour: 'kept' }, ['damaged']])
  })

  test.each([
    ['paths', '["victim"]\n'],
    ['documents', '["","doc"]'],
  ])('a spoilt list of %s loses no later edit', async (_name, mark) => {
    const items = await written(edits)
    const slips = fc.oneof(anySlip, fc.constant('twice'))
    await holds(60, [slips], async (slip) => {
      const change = (text) => (slip === 'twice' ? `${text}\n${text}` : text.replace(/.*/, (line) => spoil(line, slip)))
      const app = reopen(items, mark, change)
      assert.equal(app.state.neighbour, 'kept')
      await app.edit({ victim: 'new', first: 1, second: 2 })
      await close(app)
      const { first, second, victim } = (await visit({ ...BLANK }, { store: app.store })).state
      assert.deepEqual([first, second, victim], [1, 2, 'new'])
    })
  })

  const nested = (depth) => JSON.parse('['.repeat(depth) + ']'.repeat(depth))

  test.each([
    ['200 levels', nested(200), []],
    ['201 levels', nested(201), ['too-large']],
    ['an array with 100,000 gaps', Array(100_000), []],
    ['an array with 101,000 gaps', Array(101_000), ['too-large']],
  ])('what is written can be read: %s', async (_name, victim, codes) => {
    const store = storageStore(mapStorage())
    const first = openApp({ ...BLANK }, { store })
    await first.edit({ victim, neighbour: 'kept' })
    await outcomeOf(first.keeper.destroy)
    const second = await visit({ ...BLANK }, { store })
    expect([first.codes(), second.codes(), second.state.neighbour]).toEqual([codes, [], 'kept'])
    expect(equal(second.state.victim, codes.length ? '' : victim)).toBe(true)
  })
})

describe('add-ons', () => {
  async function withHistory(app, edit) {
    await undo(app.keeper, { persist: true }).ready
    await edit({ victim: RICH })
    await edit({ neighbour: 'kept' })
  }

  async function withVersions(app, edit) {
    const saved = versions(app.keeper)
    await edit({ victim: RICH })
    await saved.create('Spoilt', { metadata: { by: 'me' } })
    await edit({ victim: '', neighbour: 'kept' })
    await saved.create('Sound')
    await edit({ neighbour: 'later' })
  }

  /** One edit is confirmed, and the reply to the push of another was lost. */
  async function withRecord() {
    const remote = memoryRemote()
    const pushes = []
    const items = await written(async (app, edit) => {
      const push = async (...input) =>
        pushes.push(input) > 1 ? Promise.reject(new Error('lost')) : remote.push(...input)
      const link = sync(app.keeper, { ...remote, push }, { ...MANUAL, onError() {} })
      for (const changes of [{ victim: 'sent' }, { neighbour: 'unsent' }]) await edit(changes).then(link.flush)
    })
    const restart = async () => {
      const fresh = memoryRemote()
      await fresh.push(...pushes[0])
      return fresh
    }
    return { items, restart }
  }

  test('a spoilt step of an undo history costs no other', async () => {
    const items = await written(withHistory)
    await holds(250, [anySlip], async (slip) => {
      const app = reopen(items, '\\"victim\\"', (text) => spoil(text, slip))
      const history = undo(app.keeper, { persist: true })
      await history.ready
      for (let step = 0; step < 2; step++) await history.undo()
      assert.equal(app.state.neighbour, '')
      await app.edit({ neighbour: 'again' })
      await close(app)
    })
  })

  test.each([
    ['description', '"Spoilt"'],
    ['snapshot', '"rich":"[{\\"victim\\"'],
  ])('a version with a spoilt %s costs no other', async (_name, mark) => {
    const items = await written(withVersions)
    await holds(150, [anySlip], async (slip) => {
      const app = reopen(items, mark, (text) => spoil(text, slip))
      const saved = versions(app.keeper)
      const listed = await saved.list()
      for (const { id } of listed) for (const use of [saved.compare, saved.exportFile]) await outcomeOf(() => use(id))
      await saved.restore(listed.find(({ name }) => name === 'Sound').id)
      assert.deepEqual(app.state, { victim: '', neighbour: 'kept' })
      await close(app)
    })
  })

  test('a spoilt sync record loses no unsent edit, and syncing goes on', async () => {
    const { items, restart } = await withRecord()
    await holds(250, [anySlip], async (slip) => {
      const app = reopen(items, '"note":"sync"', (text) => spoil(text, slip))
      const remote = await restart()
      const { error } = await sync(app.keeper, remote, MANUAL).flush()
      if (error?.code === 'version') assert.ok(app.isWhole())
      else assert.deepEqual([error, remote.values().victim, remote.values().neighbour], [undefined, 'sent', 'unsent'])
      assert.deepEqual([app.state.victim, app.state.neighbour], ['sent', 'unsent'])
      await close(app)
    })
  })

  test('what a newer release has stored is refused, and is not removed or expired', async () => {
    const newer = (text) => JSON.stringify({ ...JSON.parse(text), format: 2, rich: 'in a codec of the future' })
    const history = reopen(await written(withHistory), '\\"victim\\"', newer)
    await undo(history.keeper, { persist: true }).ready

    const shelf = reopen(await written(withVersions), '"Spoilt"', newer)
    const listed = await versions(shelf.keeper).list()

    const { items, restart } = await withRecord()
    const record = reopen(items, '"note":"sync"', (text) => text.replace('"value":{"format":1', '"value":{"format":2'))
    const { error } = await sync(record.keeper, await restart(), MANUAL).flush()

    const dropped = await written(async (app, edit) => edit({ victim: RICH }).then(() => app.keeper.discard()))
    vi.advanceTimersByTime(2e9)
    const entry = reopen(dropped, 'Date', newer)

    await settle()
    expect([listed.length, shelf.codes(), error.code, entry.codes()]).toEqual([1, ['version'], 'version', ['version']])
    expect([history, shelf, record, entry].map((app) => app.isWhole())).toEqual([true, true, true, true])
  })
})
