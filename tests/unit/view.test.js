import { memoryStore } from 'keepstate'
import { expect, test, vi } from 'vitest'
import { faultyStore, openApp, savedValues } from '../support/app.js'

const VIEW = { isView: ([key]) => key !== 'text' }
const BLANK = { scroll: 0, width: 100, text: '' }

function openTabs(options, traits = VIEW) {
  const store = memoryStore()
  const open = (initial = BLANK) => {
    const view = faultyStore(store)
    return Object.assign(openApp(initial, { store: view, ...options }, traits), { sync: view.sync })
  }
  return { store, open }
}

test('another tab does not move a view, while it does bring text', async () => {
  const { open } = openTabs()
  const [mine, theirs] = [open(), open()]
  await mine.edit({ scroll: 5 })
  await theirs.sync()
  await theirs.edit({ scroll: 9, width: 300, text: 'hello' })
  await mine.sync()
  await mine.keeper.rebase({ ...BLANK, extra: 1 })
  expect([mine.state, mine.keeper.status.conflicts]).toEqual([{ scroll: 5, width: 100, text: 'hello', extra: 1 }, []])
  await mine.keeper.restore()
  expect(mine.state).toMatchObject({ scroll: 9, width: 300 })
})

test('the last write of a view wins, and the next one leaves a single entry', async () => {
  vi.useFakeTimers({ toFake: ['Date'] })
  const { open, store } = openTabs()
  const [mine, theirs] = [open(), open()]
  await theirs.edit({ scroll: 9 })
  vi.setSystemTime(Date.now() + 1)
  await mine.edit({ scroll: 5 })
  const third = open({ ...BLANK, scroll: 1 })
  expect([third.state.scroll, third.keeper.status.conflicts]).toEqual([5, []])
  await third.edit({ scroll: 6 })
  expect([store.read({ scope: '', key: 'doc' }).length, savedValues(store)]).toEqual([1, { scroll: 6 }])
  vi.useRealTimers()
})

test('with tabs off, a value stays on screen after another tab has replaced it', async () => {
  const { open } = openTabs({ tabs: false }, {})
  const mine = open()
  await mine.edit({ text: 'mine' })
  await open().edit({ text: 'theirs' })
  await mine.sync()
  await mine.keeper.rebase({ ...BLANK, width: 1 })
  expect(mine.state.text).toBe('mine')
})
