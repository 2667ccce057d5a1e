// A large array in an immutable container: its changes share writes, and its unchanged items are not read again.
import { keep, memoryStore, zustandSource } from 'keepstate'
import { afterEach, beforeEach, expect, onTestFinished, test, vi } from 'vitest'
import { createStore } from 'zustand/vanilla'
import { faultyStore, savedValues, settle } from '../support/app.js'

beforeEach(() => vi.useFakeTimers())
afterEach(() => vi.useRealTimers())

const notes = () => Array.from({ length: 100 }, (_, index) => ({ title: `Note ${index}`, body: 'x'.repeat(1000) }))

function open(options, initial = { search: '', folder: { notes: notes() } }) {
  const app = createStore(() => initial)
  const store = faultyStore(memoryStore())
  const errors = []
  const keeper = keep(zustandSource(app), { key: 'doc', store, onError: (error) => errors.push(error), ...options })
  onTestFinished(() => void keeper.destroy())

  function change(index, members) {
    const { notes: list } = app.getState().folder
    app.setState({ folder: { notes: list.with(index, { ...list[index], ...members }) } })
    return settle()
  }

  return { app, store, keeper, errors, change, saved: () => savedValues(store.inner)['folder.notes'] }
}

test('the first change is written at once, and the next ones together within 250 ms', async () => {
  const { app, store, keeper, change, saved } = open()
  await change(7, { title: 'a' })
  expect([saved()[7].title, keeper.status.phase]).toEqual(['a', 'saved'])
  await change(7, { title: 'ab' })
  await change(8, { title: 'c' })
  expect([store.writes.length, keeper.status.phase, keeper.status.dirty]).toEqual([1, 'pending', true])

  app.setState({ search: 'small' })
  await settle()
  expect(savedValues(store.inner).search).toBe('small')
  await vi.advanceTimersByTimeAsync(250)
  expect([saved(), store.writes.length, keeper.status.phase]).toEqual([app.getState().folder.notes, 3, 'saved'])
})

test.each(['save', 'destroy'])('%s() takes a change that is waiting', async (method) => {
  const { keeper, change, saved } = open()
  await change(7, { title: 'a' })
  await change(7, { title: 'ab' })
  await keeper[method]()
  expect([saved()[7].title, keeper.status.dirty]).toEqual(['ab', false])
})

test('a change that is waiting does not outlive clear(), nor a later change around it', async () => {
  const { app, store, keeper, change } = open()
  await change(7, { title: 'a' })
  await change(7, { title: 'ab' })
  await keeper.clear()
  await vi.advanceTimersByTimeAsync(100)
  expect(savedValues(store.inner)).toEqual({})

  await change(7, { title: 'abc' })
  app.setState({ folder: null })
  await vi.advanceTimersByTimeAsync(1000)
  expect([savedValues(store.inner), keeper.status.dirty]).toEqual([{ folder: null, 'folder.notes': 'removed' }, false])
})

test('an item that is the same object is not read again', async () => {
  let reads = 0
  const watched = {
    get title() {
      return ++reads && 'same'
    },
  }
  const { change, saved } = open({ only: ['folder.notes'] }, { folder: { notes: [...notes(), watched, {}] } })
  await change(101, { title: 'a' })
  reads = 0
  await change(101, { title: 'ab' })
  await vi.advanceTimersByTimeAsync(250)
  expect([saved().slice(100), reads]).toEqual([[{ title: 'same' }, { title: 'ab' }], 0])
})

test('a mutation in place does not reach the saved copy, and stays saved once it has been noticed', async () => {
  const { app, keeper, change, saved } = open()
  await change(7, { title: 'a' })
  app.getState().folder.notes[3].title = 'mutated'
  expect(keeper.peek().values.folder.notes[3].title).toBe('Note 3')
  await keeper.save()
  await change(7, { title: 'ab' })
  await vi.advanceTimersByTimeAsync(250)
  expect([saved()[3].title, saved()[7].title]).toEqual(['mutated', 'ab'])
})

test('exclude and codecs apply inside the array', async () => {
  const { change, saved } = open({ exclude: ['folder.notes.*.body'] })
  await change(0, { title: 'a' })
  expect(saved()[0]).toEqual({ title: 'a' })

  const codec = { encode: (title) => title.toUpperCase(), decode: (title) => title.toLowerCase() }
  const coded = open({ codecs: { 'folder.notes.*.title': codec } })
  await coded.change(0, { title: 'a' })
  expect(coded.saved()[0].title).toBe('A')
})

test('an item that cannot be kept is refused at every change, not just the first', async () => {
  const { keeper, change, saved, errors } = open()
  await change(99, { onClick() {} })
  await change(7, { title: 'a' })
  await vi.advanceTimersByTimeAsync(250)
  expect([saved(), keeper.status.error?.code, errors[0].path.join('.')]).toEqual([
    undefined,
    'unsupported',
    'folder.notes.99.onClick',
  ])
})
