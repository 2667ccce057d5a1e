import { committed, draft, expect, records, reload, test, type } from '../support/fixtures.js'

const FORM =
  '<form id="form"><input name="a"><input type="checkbox" name="b"><input type="password" name="pin"></form><input id="outside">'
const script = (options) =>
  `window.keeper = keepForm('#form', { onError }); window.steps = undo(keeper, { ${options} }); await steps.ready`
const values = (page) => page.evaluate(() => readForm('#form'))

test('the keys undo and redo across fields, and leave other elements and secrets to the browser', async ({
  page,
  open,
}) => {
  await open(FORM, script('shortcuts: true, groupWithin: 60000'))
  await type(page, '[name=a]', 'one two')
  await page.check('[name=b]')
  for (const selector of ['#outside', '[name=pin]']) {
    await type(page, selector, 'x')
    await page.keyboard.press('Control+z')
    expect([await page.inputValue(selector), await values(page)]).toEqual(['', { a: 'one two', b: true }])
  }
  await page.click('[name=a]')
  for (const [keys, expected] of [
    ['Control+z', { a: 'one two', b: false }],
    ['Meta+z', { a: 'one ', b: false }],
    ['Control+Shift+Z', { a: 'one two', b: false }],
    ['Control+y', { a: 'one two', b: true }],
  ]) {
    await page.keyboard.press(keys)
    expect([await values(page), await draft(page)]).toEqual([expected, expected])
  }
})

test('after a redo the caret is at the end of what came back', async ({ page, open }) => {
  await open(FORM, script('shortcuts: true, groupWithin: 60000'))
  await type(page, '[name=a]', 'one two')
  await page.keyboard.press('Control+z')
  await page.keyboard.press('Control+y')
  await page.keyboard.type('!')
  await expect(page.locator('[name=a]')).toHaveValue('one two!')
})

test('a persisted history outlasts a reload, and belongs to its tab alone', async ({ page, open, site }) => {
  await open(FORM, script('persist: true, groupWithin: 60000'))
  await type(page, '[name=a]', 'one two')
  await reload(page)
  expect(await (await site.newTab()).evaluate(() => steps.status.canUndo)).toBe(false)
  await page.evaluate(() => steps.undo())
  await expect(page.locator('[name=a]')).toHaveValue('one ')
})

test('the first digits of a card number do not stay in the history', async ({ page, open }) => {
  await open(FORM, script('persist: true'))
  await type(page, '[name=a]', '4111 1111 1111 1111')
  await committed(page)
  expect([
    JSON.stringify(await records(page)).includes('4111 1'),
    await page.evaluate(() => steps.status.canUndo),
  ]).toEqual([false, false])
})

test('the shortcut leaves a card number in its text', async ({ page, open }) => {
  await open(FORM, script('shortcuts: true'))
  await page.fill('[name=a]', 'Pay 4111 1111 1111 1111 ')
  await page.keyboard.press('Home')
  await page.keyboard.type('!')
  await page.keyboard.press('ControlOrMeta+z')
  await expect(page.locator('[name=a]')).toHaveValue('Pay 4111 1111 1111 1111 ')
})
