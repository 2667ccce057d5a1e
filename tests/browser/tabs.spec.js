import { committed, conflicts, draft, expect, html, ready, records, reload, test, type } from '../support/fixtures.js'

const FORM = '<form id="form"><input name="a"><input name="b"></form>'
const keepWith = (options) =>
  `window.keeper = keepForm('#form', { onError, on: { save: () => window.saves++ }, ${options} }); window.saves = 0`

for (const store of ['indexedDbStore', 'localStore']) {
  test(`with ${store}, a tab follows fast typing, writes nothing back, and both tabs' fields survive`, async ({
    page,
    open,
    site,
  }) => {
    await open(FORM, keepWith(`store: ${store}()`))
    const other = await site.newTab()
    const text = 'The quick brown fox jumps over the lazy dog'
    await type(page, '[name=a]', text)
    await expect(other.locator('[name=a]')).toHaveValue(text)
    expect([await other.evaluate(() => saves), await conflicts(other)]).toEqual([0, []])
    await type(other, '[name=b]', 'other')
    await expect(page.locator('[name=b]')).toHaveValue('other')
    await reload(page)
    expect([await page.evaluate(() => readForm('#form')), await conflicts(page)]).toEqual([{ a: text, b: 'other' }, []])
  })
}

async function typeInBoth(tabs) {
  for (const [index, tab] of tabs.entries()) await type(tab, '[name=a]', ` tab ${index}`)
  for (const tab of tabs) await tab.evaluate(() => keeper.save())
  for (const tab of tabs) await expect.poll(() => conflicts(tab)).toHaveLength(1)
}

test('the same field in two tabs keeps both texts, each on its own screen across reloads, until resolved', async ({
  page,
  open,
  site,
}) => {
  await open(FORM, keepWith('debounce: 60000'))
  const tabs = [page, await site.newTab()]
  await typeInBoth(tabs)
  for (const [index, tab] of tabs.entries()) {
    await reload(tab)
    expect(await conflicts(tab)).toEqual([
      { path: ['a'], origin: 'edit', mine: ` tab ${index}`, theirs: ` tab ${1 - index}` },
    ])
  }
  await page.evaluate(() => keeper.resolve(keeper.status.conflicts[0], 'theirs'))
  for (const tab of tabs) {
    await expect(tab.locator('[name=a]')).toHaveValue(' tab 1')
    await expect.poll(() => conflicts(tab)).toEqual([])
  }
})

test('a duplicated tab is a new writer', async ({ page, open, context }) => {
  await open(FORM, keepWith('debounce: 60000'))
  await type(page, '[name=a]', 'shared')
  await page.evaluate(() => ((sessionStorage['keepstate-tab'] = 'copied'), keeper.save()))
  await reload(page)
  // A window that a page opens starts with a copy of its sessionStorage, as a duplicate does.
  const [copy] = await Promise.all([context.waitForEvent('page'), page.evaluate(() => void window.open(location.href))])
  await ready(copy)
  await typeInBoth([page, copy])
  expect((await records(page)).map(({ value, tab }) => `${tab}: ${value}`).sort()).toEqual([
    'copied: shared tab 0',
    'copied: shared tab 1',
  ])
})

test('with tabs off, an old tab neither follows, replaces newer work nor revives a cleared draft', async ({
  page,
  open,
  site,
}) => {
  await open(FORM, keepWith('tabs: false'))
  await type(page, '[name=a]', 'first')
  const other = await site.newTab()
  await type(other, '[name=a]', ', then newer')
  await type(page, '[name=b]', 'old tab')
  await Promise.all([committed(page), committed(other)])
  expect([await page.inputValue('[name=a]'), await draft(page)]).toEqual([
    'first',
    { a: 'first, then newer', b: 'old tab' },
  ])
  await other.evaluate(() => keeper.clear())
  await reload(page)
  expect(await records(page)).toEqual([])
})

test('following another tab moves neither focus nor caret', async ({ page, open, site }) => {
  await open(FORM)
  await type(page, '[name=a]', 'abcdef')
  await page.evaluate(() => $('input').setSelectionRange(2, 3))
  await type(await site.newTab(), '[name=a]', 'ghi')
  await expect(page.locator('[name=a]')).toHaveValue('abcdefghi')
  expect(
    await page.evaluate(() => [document.activeElement.name, $('input').selectionStart, $('input').selectionEnd]),
  ).toEqual(['a', 2, 3])
})

for (const store of ['indexedDbStore', 'sessionStore']) {
  test(`signing out erases a user from ${store} in every tab, with saves pending`, async ({ page, open, site }) => {
    const keepAs = (scope) => keepWith(`scope: '${scope}', debounce: 60000, store: ${store}()`)
    site.route('/theirs', html(FORM, keepAs('two')))
    site.route('/sign-out', html('', ''))
    await open(FORM, keepAs('one'))
    const tabs = [page, await site.newTab()]
    const bystander = await site.newTab('/theirs')
    for (const tab of [...tabs, bystander]) {
      await type(tab, '[name=a]', 'saved')
      await tab.evaluate(() => keeper.save())
      await type(tab, '[name=b]', 'pending')
    }
    await (await site.newTab('/sign-out')).evaluate(() => forget({ scope: 'one' }))
    for (const tab of tabs) await expect.poll(() => tab.evaluate(() => readForm('#form'))).toEqual({ a: '', b: '' })
    for (const tab of [...tabs, bystander]) await reload(tab)
    for (const tab of tabs)
      expect(await tab.evaluate((name) => listDocuments({ scope: 'one', store: window[name]() }), store)).toEqual([])
    expect(await bystander.evaluate(() => readForm('#form'))).toEqual({ a: 'saved', b: 'pending' })
  })
}

test('forget() erases all of ours and nothing of anybody else', async ({ page, open }) => {
  await open(
    ['idb', 'local', 'session'].map((id) => `<form id="${id}"><input name="a"></form>`).join(''),
    `keepForm('#local', { store: localStore({ prefix: 'app:' }), scope: 1 }); keepForm('#session', { store: sessionStore() }); window.keeper = keepForm('#idb')
     localStorage['app:theme'] = sessionStorage.cart = 'theirs'; indexedDB.open('theirs')`,
  )
  for (const id of ['idb', 'local', 'session']) await type(page, `#${id} input`, 'text')
  await page.evaluate(() => forget())
  await reload(page)
  const left = await page.evaluate(async () => [
    Object.keys(localStorage),
    Object.keys(sessionStorage),
    (await indexedDB.databases()).some(({ name }) => name === 'theirs'),
  ])
  expect([await records(page), left]).toEqual([[], [['app:theme'], ['cart'], true]])
})

test('forgetting one store leaves other tabs’ keepers of another', async ({ page, open, site }) => {
  await open(FORM)
  await type(page, '[name=a]', 'text')
  const other = await site.newTab()
  await other.evaluate(() => forget({ store: localStore() }))
  await type(other, '[name=b]', 'after')
  await expect.poll(() => page.evaluate(() => readForm('#form'))).toEqual({ a: 'text', b: 'after' })
})
