import { autosave, forget, listDocuments, memoryStore, undo } from 'keepstate'
import { afterEach, beforeEach, expect, test, vi } from 'vitest'
import { faultyStore, openApp, savedValues, settle } from '../support/app.js'

let store
beforeEach(() => {
  vi.useFakeTimers()
  store = memoryStore()
})
afterEach(() => vi.useRealTimers())

function openPage(options, initial = { text: '', other: '' }, keepOptions = {}, overrides = {}) {
  const app = openApp(initial, { store, ...keepOptions }, overrides)
  app.history = undo(app.keeper, options)
  app.type = async (keys) => {
    for (const key of keys) await app.edit({ text: key === '\b' ? app.state.text.slice(0, -1) : app.state.text + key })
  }
  app.editLater = (changes) => (vi.advanceTimersByTime(1000), app.edit(changes))
  app.undoAll = async (read = () => app.state.text) => {
    const seen = []
    while (await app.history.undo()) seen.push(read())
    return seen
  }
  return app
}

test('undo and redo say when they are possible, and a new edit ends redo', async () => {
  const app = openPage()
  const seen = []
  app.history.subscribe(({ canUndo, canRedo }) => seen.push([canUndo, canRedo]))
  await app.type('one')
  expect([await app.history.undo(), app.state.text, await app.history.undo()]).toEqual([true, '', false])
  expect([await app.history.redo(), app.state.text]).toEqual([true, 'one'])
  await app.history.undo()
  await app.type('two')
  expect([await app.history.redo(), app.state.text]).toEqual([false, 'two'])
  expect(seen).toEqual([
    [false, false],
    [true, false],
    [false, true],
    [true, false],
    [false, true],
    [true, false],
  ])
})

test('typing is grouped by word, by turning to deletion, by pause, by paste and by field', async () => {
  const app = openPage()
  await app.type('one two\b\bo')
  vi.advanceTimersByTime(1000)
  await app.type('p')
  await app.edit({ text: 'one top, and a paste' })
  await app.edit({ other: 'x' })
  expect(await app.undoAll()).toEqual(['one top, and a paste', 'one top', 'one to', 'one t', 'one two', 'one ', ''])
})

test('typing in a list is grouped by word and by row, and removing a row is a step of its own', async () => {
  const app = openPage({}, { rows: [{ text: '' }, { text: '' }] })
  for (const [index, text] of ['red apple', 'pear'].entries())
    for (const key of text) await app.edit((state) => void (state.rows[index].text += key))
  await app.edit((state) => void state.rows.shift())
  expect(await app.undoAll(() => app.state.rows.map(({ text }) => text).join())).toEqual([
    'red apple,pear',
    'red apple,',
    'red ,',
    ',',
  ])
})

test('a drag is one step, each toggle is its own, and one change of many paths is one', async () => {
  const app = openPage({}, { size: 0, isOn: false })
  for (const changes of [
    { size: 1 },
    { size: 2 },
    { isOn: true },
    { isOn: false },
    { size: 9, added: { deep: new Date(0) } },
  ])
    await app.edit(changes)
  expect(await app.undoAll(() => app.state)).toEqual([
    { size: 2, isOn: false },
    { size: 2, isOn: true },
    { size: 2, isOn: false },
    { size: 0, isOn: false },
  ])
  while (await app.history.redo());
  expect(app.state).toEqual({ size: 9, isOn: false, added: { deep: new Date(0) } })
})

test('undos that are not awaited each take a step', async () => {
  const app = openPage()
  await app.type('a b c')
  await Promise.all([app.history.undo(), app.history.undo()])
  expect([app.state.text, await app.history.redo(), app.state.text]).toEqual(['a ', true, 'a b '])
})

test.each([
  ['maxSteps', { maxSteps: 2 }],
  ['size', { maxSize: 5000 }],
])('the oldest steps go at the bound on %s', async (_name, options) => {
  const app = openPage(options)
  for (const letter of 'abcde') await app.editLater({ text: letter.repeat(1000) })
  expect(await app.undoAll(() => app.state.text[0])).toEqual(['d', 'c'])
})

test('an undo is saved and sent', async () => {
  const app = openPage()
  const save = vi.fn()
  const saver = autosave(app.keeper, { save })
  await app.type('one ')
  await app.type('two')
  await saver.flush()
  await app.history.undo()
  await settle()
  expect(savedValues(store)).toEqual({ text: 'one ' })
  await vi.advanceTimersByTimeAsync(600)
  expect(save.mock.calls.map(([changes]) => changes.text)).toEqual(['one two', 'one '])
})

test('it never takes back a change from another tab', async () => {
  const [left, right] = [faultyStore(store), faultyStore(store)].map((view) =>
    Object.assign(openPage({}, { text: '', other: '' }, { store: view }), { view }),
  )
  await left.editLater({ other: 'mine' })
  await left.editLater({ text: 'left' })
  await left.editLater({ box: { mine: 1 } })
  await right.view.sync()
  expect(right.history.status.canUndo).toBe(false)
  await right.edit({ text: 'left right', box: { mine: 1, theirs: 1 } })
  await left.view.sync()
  await left.type('!')
  await left.undoAll()
  expect(left.state).toEqual({ text: 'left right', other: '', box: { theirs: 1 } })
})

test('a source that shows the undone value late can still redo', async () => {
  const app = openPage({}, undefined, {}, (self) => ({
    restore: (state) => void setTimeout(() => self.edit(state), 10),
  }))
  await app.type('one')
  await app.history.undo()
  await vi.advanceTimersByTimeAsync(10)
  expect([app.state.text, app.history.status]).toEqual(['', { canUndo: false, canRedo: true }])
})

test('restoring an offered draft can be undone', async () => {
  const first = openPage()
  await first.type('draft')
  await first.keeper.destroy()
  const app = openPage({}, undefined, { restore: 'offer' })
  await app.keeper.restore()
  expect([app.state.text, await app.history.undo(), app.state.text]).toEqual(['draft', true, ''])
  expect([await app.history.redo(), app.state.text]).toEqual([true, 'draft'])
})

test.each([
  [true, ['one ', ''], true],
  [false, [], false],
])('with persist %s the history after a reload is %j', async (persist, texts, canRedo) => {
  const first = openPage({ persist })
  await first.type('one two three')
  await first.history.undo()
  await first.keeper.destroy()
  const app = openPage({ persist })
  await app.history.ready
  expect([app.history.status.canRedo, await app.undoAll(), (await listDocuments({ store })).length]).toEqual([
    canRedo,
    texts,
    1,
  ])
})

test.each([
  ['clear', (app) => app.keeper.clear()],
  ['forget', () => forget()],
])('%s erases the history, the stored one too', async (_name, erase) => {
  const app = openPage({ persist: true })
  await app.type('private words')
  await erase(app)
  await settle()
  expect([app.history.status.canUndo, store.list()]).toEqual([false, []])
})
