import { expect, FORM, inEach, keepWith, test } from './support/fixtures.js'

const conflictsIn = (tab) => tab.expect(() => keeper.status.conflicts)

inEach(['an ordinary page', 'plain http'], () => {
  for (const store of ['indexedDbStore', 'localStore']) {
    test(`with ${store}, a tab follows fast typing, writes nothing back, and different fields merge`, async ({
      open,
      newTab,
    }) => {
      const first = await open(FORM, `window.saves = 0; ${keepWith(`store: ${store}(), on: { save: () => saves++ }`)}`)
      const second = await newTab()
      const a = 'The quick brown fox jumps over the lazy dog'
      await first.type('[name=a]', a)
      await second.shows({ a, b: '' })
      expect(await second.run(() => [saves, keeper.status.conflicts])).toEqual([0, []])
      await second.type('[name=b]', 'other')
      await first.shows({ a, b: 'other' })
      await first.reload()
      await first.shows({ a, b: 'other' })
      await conflictsIn(first).toEqual([])
    })
  }

  test('the same field in two tabs keeps both texts across a reload, until resolved', async ({ open, newTab }) => {
    const tabs = [await open(FORM, keepWith("trigger: 'manual'")), await newTab()]
    for (const [index, tab] of tabs.entries()) await tab.type('[name=a]', `tab ${index}`)
    for (const tab of tabs) await tab.run(() => keeper.save())
    for (const [index, tab] of tabs.entries()) {
      const both = [{ path: ['a'], origin: 'edit', mine: `tab ${index}`, theirs: `tab ${1 - index}` }]
      await conflictsIn(tab).toEqual(both)
      await conflictsIn(await tab.reload()).toEqual(both)
    }
    await tabs[0].run(() => (keeper.resolve(keeper.status.conflicts[0], 'theirs'), keeper.save()))
    for (const tab of tabs) {
      await tab.shows({ a: 'tab 1', b: '' })
      await conflictsIn(tab).toEqual([])
    }
  })
})

test('following another tab moves neither focus nor caret', async ({ open, newTab }) => {
  const tab = await open(FORM)
  await tab.type('[name=a]', 'abcdef')
  await tab.run(() => $('input').setSelectionRange(2, 3))
  const other = await newTab()
  await other.shows({ a: 'abcdef', b: '' })
  await other.type('[name=a]', 'ghi')
  await other.type('[name=b]', 'jkl')
  await tab.shows({ a: 'abcdefghi', b: 'jkl' })
  const caret = await tab.run(() => [document.activeElement.name, $('input').selectionStart, $('input').selectionEnd])
  expect(caret).toEqual(['a', 2, 3])
})

test('an old tab neither replaces newer work nor revives a cleared draft', async ({ open, newTab }) => {
  const old = await open(FORM, keepWith('tabs: false'))
  await old.type('[name=a]', 'first')
  await old.committed()
  const other = await newTab()
  await other.type('[name=a]', ', then newer')
  await old.type('[name=b]', 'old tab')
  await old.expect(() => draft()).toEqual({ a: 'first, then newer', b: 'old tab' })
  await other.run(() => keeper.clear())
  await old.reload()
  expect(await old.run(() => records())).toEqual([])
})
