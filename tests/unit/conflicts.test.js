import fc from 'fast-check'
import { memoryStore } from 'keepstate'
import { beforeEach, expect, test } from 'vitest'
import { DOCUMENT, faultyStore, openApp, savedValues, settle, visit } from '../support/app.js'

let disk
beforeEach(() => {
  disk = memoryStore()
})

const blank = () => ({ a: '', b: '' })

function openTab(options, initial = blank()) {
  const store = faultyStore(disk)
  return Object.assign(openApp(initial, { store, ...options }), { store })
}

async function inConflict() {
  const [left, right] = [openTab(), openTab()]
  await left.edit({ a: 'left' })
  await right.edit({ a: 'right' })
  await Promise.all([left.store.sync(), right.store.sync()])
  return [left, right]
}

test('different paths merge, and a follower writes nothing back', async () => {
  const [left, right] = [openTab(), openTab()]
  await left.edit({ a: 'left' })
  await right.edit({ b: 'right' })
  await Promise.all([left.store.sync(), right.store.sync()])
  await right.edit({})
  expect([left.state, right.state, right.store.writes.length]).toEqual([
    { a: 'left', b: 'right' },
    { a: 'left', b: 'right' },
    1,
  ])
})

test('on one path each tab shows its own side, through further typing', async () => {
  const [left, right] = await inConflict()
  await left.edit({ a: 'left again' })
  await right.store.sync()
  expect(left.keeper.status.conflicts).toEqual([{ path: ['a'], origin: 'edit', mine: 'left again', theirs: 'right' }])
  expect([right.state.a, right.keeper.status.conflicts[0].theirs]).toEqual(['right', 'left again'])
})

test.each([
  ['mine', 'left'],
  ['theirs', 'right'],
])('resolving for %s ends the conflict in both tabs', async (side, text) => {
  const [left, right] = await inConflict()
  await left.keeper.resolve(left.keeper.status.conflicts[0], side)
  await right.store.sync()
  for (const tab of [left, right]) expect([tab.state.a, tab.keeper.status.conflicts]).toEqual([text, []])
  expect(disk.read(DOCUMENT)).toHaveLength(1)
})

test('two tabs that resolve at once lose neither choice', async () => {
  for (const tab of await inConflict()) await tab.keeper.resolve(tab.keeper.status.conflicts[0], 'mine')
  expect(disk.read(DOCUMENT).map(({ value }) => value)).toEqual(['left', 'right'])
})

test('the same text in two tabs is no conflict', async () => {
  const [left, right] = [openTab(), openTab()]
  await Promise.all([left.edit({ a: 'same' }), right.edit({ a: 'same' })])
  await left.store.sync()
  await left.edit({ a: 'same, and more' })
  expect([left.keeper.status.conflicts, disk.read(DOCUMENT).length]).toEqual([[], 1])
})

test('replacing an object while another tab edits inside it keeps both', async () => {
  const [left, right] = [openTab({}, { box: { x: 0 } }), openTab({}, { box: { x: 0 } })]
  await left.edit({ box: null })
  await right.edit({ box: { x: 1 } })
  await Promise.all([left.store.sync(), right.store.sync()])
  expect([left.state, right.state]).toEqual([{ box: null }, { box: { x: 1 } }])
  expect([left, right].map((tab) => tab.keeper.status.conflicts[0].theirs)).toEqual([1, null])
})

test.each([
  ['mine', 'draft'],
  ['theirs', 'new default'],
])('a baseline that changed under a draft is a conflict, resolved for %s', async (side, text) => {
  await visit({ a: 'old default' }, { store: disk }, { a: 'draft' })
  const tab = openTab({}, { a: 'new default' })
  expect(tab.keeper.status.conflicts).toEqual([
    { path: ['a'], origin: 'baseline', mine: 'draft', theirs: 'new default' },
  ])
  await tab.keeper.resolve(tab.keeper.status.conflicts[0], side)
  const next = openTab({}, { a: 'new default' })
  expect([tab.state.a, next.state.a, next.keeper.status.conflicts]).toEqual([text, text, []])
})

test('a tab that does not follow keeps its screen, replaces no newer work and revives no cleared draft', async () => {
  await visit(blank(), { store: disk }, { a: 'first' })
  const [old, fresh] = [openTab({ tabs: false }), openTab()]
  await fresh.edit({ a: 'newer' })
  await old.store.sync()
  await old.edit({ b: 'old tab' })
  expect([old.state.a, savedValues(disk)]).toEqual(['first', { a: 'newer', b: 'old tab' }])
  await fresh.keeper.clear()
  await old.store.sync()
  await old.keeper.destroy()
  expect([old.state.b, disk.list()]).toEqual(['old tab', []])
})

test('a clear reaches a following tab, and edits that it never saw stay', async () => {
  const [left, right] = [openTab(), openTab({ debounce: 10_000 })]
  await left.edit({ a: 'text' })
  await right.store.sync()
  await right.edit({ b: 'unseen' })
  await left.keeper.clear()
  await right.store.sync()
  await right.keeper.save()
  expect([right.state, savedValues(disk)]).toEqual([{ a: '', b: 'unseen' }, { b: 'unseen' }])
})

test('through any edits, delays, failures and reloads, each edit is shown, in a conflict, or typed over by someone who saw it', async () => {
  const step = fc.tuple(
    fc.nat(2),
    fc.constantFrom('a', 'a', 'b', 'sync', 'sync', 'deliver', 'deliver', 'fail', 'reload'),
  )
  await fc.assert(
    fc.asyncProperty(fc.array(step, { minLength: 10, maxLength: 60 }), async (steps) => {
      disk = memoryStore()
      const alive = new Set()
      function openSlowTab() {
        const tab = openTab()
        const calls = []
        const queue = (call, put) =>
          new Promise((resolve, reject) =>
            calls.push((fails) => (fails && put ? reject(new Error('disk')) : resolve(call()))),
          )
        tab.store.faults = { read: queue, write: queue }
        tab.deliver = (fails) => (calls.shift()?.(fails), settle())
        tab.drain = async () => {
          do {
            tab.keeper.save()
            await tab.deliver()
          } while (calls.length || tab.keeper.status.dirty)
        }
        return tab
      }
      const tabs = [openSlowTab(), openSlowTab(), openSlowTab()]
      for (const [index, [number, action]] of steps.entries()) {
        const tab = tabs[number]
        if (action === 'sync') await tab.store.sync()
        else if (action === 'deliver' || action === 'fail') await tab.deliver(action === 'fail')
        else if (action === 'reload') {
          await tab.drain()
          await tab.keeper.destroy()
          tabs[number] = openSlowTab()
        } else {
          alive.delete(tab.state[action])
          alive.add(`edit ${index}`)
          await tab.edit({ [action]: `edit ${index}` })
        }
      }
      for (const tab of tabs) await tab.drain()
      for (const tab of [...tabs, openSlowTab()]) {
        await tab.store.sync()
        await tab.drain()
        const visible = [tab.state.a, tab.state.b, ...tab.keeper.status.conflicts.map(({ theirs }) => theirs)]
        expect(visible.filter(Boolean).sort()).toEqual([...alive].sort())
        await tab.keeper.destroy()
      }
    }),
    { seed: 2, numRuns: 400 },
  )
})

test('with whole, a new baseline replaces a value that was stored without being edited', async () => {
  const app = openApp({ a: 0, b: 0 }, { store: faultyStore(), whole: true })
  await app.edit({ a: 1 })
  await app.keeper.rebase({ a: 0, b: 5 })
  expect([app.state, app.keeper.status.conflicts]).toEqual([{ a: 1, b: 5 }, []])
})
