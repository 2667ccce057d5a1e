import { expect, FORM, keepWith, test } from './support/fixtures.js'

const TEXT = 'Every last keystroke'
const WAITING = keepWith('debounce: 60000')

for (const [when, script] of Object.entries({ 'written through': keepWith(), 'held by a debounce': WAITING })) {
  test(`text that is ${when} returns after an immediate reload, and after the tab is closed`, async ({
    open,
    newTab,
  }) => {
    const tab = await open(FORM, script)
    await tab.type('[name=a]', TEXT)
    await tab.reload()
    await tab.shows({ a: TEXT, b: '' })
    await tab.type('[name=b]', TEXT)
    await tab.close()
    const next = await newTab()
    await next.shows({ a: TEXT, b: TEXT })
    expect(await next.run(() => [errors, keeper.status.conflicts])).toEqual([[], []])
  })
}

test('a page that leaves in the handler of the last key keeps that key', async ({ open }) => {
  const tab = await open(
    FORM,
    `${keepWith()}; addEventListener('input', ({ data }) => data === '!' && location.reload())`,
  )
  await tab.leaveBy(() => tab.type('[name=a]', `${TEXT}!`))
  await tab.shows({ a: `${TEXT}!`, b: '' })
})

test('a value that a script sets with no event is saved on leaving', async ({ open }) => {
  const tab = await open(FORM)
  await tab.type('[name=a]', 'x')
  await tab.run(() => void ($('[name=b]').value = 'picked'))
  await tab.reload()
  expect(await tab.run(() => draft())).toEqual({ a: 'x', b: 'picked' })
})

test('unmounting saves, and switching to another key leaves that one untouched', async ({ open }) => {
  const tab = await open(FORM, keepWith("key: 'first', debounce: 60000"))
  await tab.type('[name=a]', TEXT)
  await tab.run(async () => {
    keeper.destroy()
    $('#form').reset()
    await keepForm('#form', { key: 'second' }).ready
  })
  await tab.reload()
  await tab.shows({ a: TEXT, b: '' })
  expect(await tab.run(async () => (await listDocuments()).map(({ key }) => key))).toEqual(['first'])
})

test('an untouched page writes nothing, and a cleared draft does not return', async ({ open }) => {
  const tab = await open(FORM.replace('name="b"', 'name="b" value="default"'))
  const stored = () => tab.run(async () => [await records(), localStorage.length, sessionStorage.length])
  await tab.click('[name=b]')
  await tab.reload()
  expect(await stored()).toEqual([[], 0, 0])
  await tab.type('[name=a]', TEXT)
  await tab.run(() => void keeper.clear())
  // Firefox refills a reloaded form by itself, which must not become a draft either.
  await tab.reload()
  await tab.click('[name=b]')
  await tab.reload()
  expect(await stored()).toEqual([[], 0, 0])
})

test('the page stays in the back/forward cache, and comes back up to date and saving', async ({
  open,
  site,
  newTab,
}) => {
  site.route('/away', site.other('Away'))
  const tab = await open(`${FORM}<a href="/away">Away</a>`)
  await tab.type('[name=a]', 'before')
  await tab.committed()
  await tab.leaveBy(() => tab.click('a'))
  const other = await newTab()
  await other.type('[name=b]', 'meanwhile')
  await other.committed()

  await tab.leaveBy(() => tab.go(-1))
  expect(await tab.run(() => window.isFromCache)).toBe(true)
  await tab.shows({ a: 'before', b: 'meanwhile' })
  await tab.type('[name=a]', ' and after')
  await other.shows({ a: 'before and after', b: 'meanwhile' })
})

test('a write that ends while the page is in the back/forward cache counts as saved', async ({ open, site }) => {
  site.route('/away', site.other('Away'))
  const tab = await open(`${FORM}<a href="/away">Away</a>`, WAITING)
  for (const a of ['x', 'xx']) {
    await tab.type('[name=a]', 'x')
    await tab.leaveBy(() => tab.click('a'))
    await tab.leaveBy(() => tab.go(-1))
    await tab.expect(() => [window.isFromCache, keeper.status.phase]).toEqual([true, 'saved'])
    expect(await tab.run(async () => [await draft(), errors.map(String)])).toEqual([{ a }, []])
  }
})

test('signing out erases a user in every tab, with saves pending', async ({ open, newTab }) => {
  const first = await open(FORM, keepWith("scope: 'ann', debounce: 60000"))
  await first.type('[name=a]', 'saved')
  await first.run(() => keeper.save())
  const second = await newTab()
  await first.type('[name=b]', 'pending')
  await second.type('[name=a]', ' pending')
  await second.run(() => forget({ scope: 'ann' }))
  for (const tab of [first, second]) await tab.shows({ a: '', b: '' })
  for (const tab of [first, second]) {
    await tab.reload()
    await tab.shows({ a: '', b: '' })
  }
  expect(await first.run(async () => [await records(), localStorage.length])).toEqual([[], 0])
})
