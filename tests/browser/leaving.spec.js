import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { committed, draft, expect, html, ready, records, reload, test, type } from '../support/fixtures.js'
import { startKillable } from '../support/killable.js'

const FORM = '<form id="form"><input name="title"><textarea name="body"></textarea></form><a href="/away">Away</a>'
const TEXT = 'Every last keystroke'

test('all text returns after an immediate reload', async ({ page, open }) => {
  await open(FORM)
  await type(page, 'input', TEXT)
  await reload(page)
  await expect(page.locator('input')).toHaveValue(TEXT)
})

test('all text returns after the tab is closed', async ({ page, open, site }) => {
  await open(FORM)
  await type(page, 'textarea', TEXT)
  await page.close()
  await expect((await site.newTab()).locator('textarea')).toHaveValue(TEXT)
})

test('all text returns after the renderer crashes', async ({ page, open, site, context }) => {
  await open(FORM)
  const session = await context.newCDPSession(page)
  await type(page, 'input', TEXT)
  const crashed = page.waitForEvent('crash')
  session.send('Page.crash').catch(() => {})
  await crashed
  await expect((await site.newTab()).locator('input')).toHaveValue(TEXT)
})

test('all text returns after the browser is killed 100 ms after the last key, and no password is on disk', async ({
  site,
}, testInfo) => {
  test.slow()
  const profile = testInfo.outputPath('profile')
  site.route('/', html(FORM.replace('<textarea', '<input type="password" name="pin"><textarea')))
  let expected = ''
  for (const text of [TEXT, ', and again', '']) {
    const { page, kill } = await startKillable(profile)
    try {
      await site.visit(page)
      await expect(page.locator('[name=title]')).toHaveValue(expected)
      await type(page, '[name=pin]', 'hunter2')
      await type(page, '[name=title]', text)
      await sleep(100)
      expected += text
    } finally {
      await kill()
    }
  }
  const files = readdirSync(profile, { recursive: true, withFileTypes: true }).filter(
    (entry) => entry.isFile() && /IndexedDB|Storage/.test(entry.parentPath),
  )
  const bytes = files
    .map((file) => readFileSync(join(file.parentPath, file.name), 'latin1').replaceAll('\0', ''))
    .join()
  expect([bytes.includes(TEXT), bytes.includes('hunter2')]).toEqual([true, false])
})

test('an edit that waits for a hook is saved though the page leaves before its next timer', async ({ page, open }) => {
  await open(FORM, "window.keeper = keepForm('#form', { on: { beforeSave() {} } })")
  await page.evaluate(() => void (window.setTimeout = () => 0))
  await type(page, 'input', 'x')
  await reload(page)
  await expect(page.locator('input')).toHaveValue('x')
})

test('an ordinary save and restore load nothing on demand', async ({ page, open, site }) => {
  await open(FORM + '<div contenteditable form="none"></div>')
  const scripts = () => new Set(site.requests.map(({ path }) => path))
  const atStart = scripts()
  await type(page, 'input', TEXT)
  await reload(page)
  await expect(page.locator('input')).toHaveValue(TEXT)
  expect([scripts(), [...atStart].filter((path) => /purify/.test(path))]).toEqual([atStart, []])
})

test('hiding the page saves what a debounce holds, but not what is saved manually', async ({ page, open }) => {
  await open(
    '<form id="form"><input name="waiting"></form><form id="manual"><input name="manual"></form>',
    "window.keeper = keepForm('#form', { debounce: 60000 }); keepForm('#manual', { trigger: 'manual' })",
  )
  await type(page, '[name=waiting]', TEXT)
  await type(page, '[name=manual]', TEXT)
  expect(await records(page)).toEqual([])
  await reload(page)
  expect(await draft(page)).toEqual({ waiting: TEXT })
})

/** Has each later write abort, and the page never hear of it, as happens to a page that closes too soon. */
const loseWrites = (page) =>
  page.evaluate(() => {
    const { commit } = IDBTransaction.prototype
    IDBTransaction.prototype.commit = function () {
      if (this.mode === 'readonly') return commit.call(this)
      this.onabort = null
      this.abort()
    }
  })

test('writes that the browser aborts as the page closes still arrive, in place of what they replace', async ({
  page,
  open,
}) => {
  await open(FORM)
  await type(page, 'input', 'Every')
  await committed(page)
  await loseWrites(page)
  await type(page, 'input', ' key')
  await reload(page)
  await expect(page.locator('input')).toHaveValue('Every key')
  expect([(await records(page)).length, await page.evaluate(() => localStorage.length)]).toEqual([1, 0])
})

test('of an aborted write with a value that is no JSON, the rest arrives and that value stays as it was', async ({
  page,
  open,
}) => {
  await open(
    '',
    "window.state = {}; window.keeper = keep({ capture: () => state, restore: (saved) => (state = saved) }, { key: 'doc' })",
  )
  await page.evaluate(() => ((state = { text: 'old', when: new Date(1) }), keeper.save()))
  await loseWrites(page)
  await page.evaluate(() => void (state = { text: 'new', when: new Date(2) }))
  await reload(page)
  expect(await page.evaluate(() => state)).toEqual({ text: 'new', when: new Date(1) })
})

test('a clear that the browser aborts as the page closes still holds, and revives no write', async ({ page, open }) => {
  await open(FORM)
  await type(page, 'input', 'Every')
  await committed(page)
  await loseWrites(page)
  await type(page, 'input', ' key')
  await page.evaluate(() => void keeper.clear())
  await reload(page)
  expect([await records(page), await page.evaluate(() => localStorage.length)]).toEqual([[], 0])
})

test('switching away from the tab saves what is waiting', async ({ page, open }) => {
  await open(FORM, "window.keeper = keepForm('#form', { debounce: 60000 })")
  await type(page, 'input', TEXT)
  // Pages under automation are always visible.
  await page.evaluate(() => {
    Object.defineProperty(document, 'hidden', { value: true })
    document.dispatchEvent(new Event('visibilitychange', { bubbles: true }))
  })
  expect(await draft(page)).toEqual({ title: TEXT })
})

test('typing and unmounting saves', async ({ page, open }) => {
  await open(FORM, "window.keeper = keepForm('#form', { debounce: 60000 })")
  await type(page, 'input', TEXT)
  await page.evaluate(() => ($('#form').remove(), keeper.destroy()))
  expect(await draft(page)).toEqual({ title: TEXT })
})

test('after clear, leaving saves nothing', async ({ page, open }) => {
  await open(FORM)
  await type(page, 'input', TEXT)
  await page.evaluate(() => void keeper.clear())
  await reload(page)
  expect(await records(page)).toEqual([])
})

test('the page stays in the back/forward cache, and comes back up to date and saving', async ({ page, open, site }) => {
  site.route('/away', html('Away', ''))
  await open(FORM)
  await type(page, 'input', 'before')
  await page.evaluate(() => (window.isSamePage = true))
  await page.click('a')
  await ready(page)

  const other = await site.newTab()
  await type(other, 'textarea', 'from the other tab')
  await committed(other)

  await page.evaluate(() => history.back())
  // Playwright loses track of a page that comes out of the cache, so this talks to the browser itself.
  const session = await page.context().newCDPSession(page)
  const evaluate = async (expression) =>
    (await session.send('Runtime.evaluate', { expression, returnByValue: true })).result.value
  await expect
    .poll(() => evaluate("[window.isSamePage, document.querySelector('textarea')?.value]"))
    .toEqual([true, 'from the other tab'])
  await evaluate("document.querySelector('input').focus()")
  await page.keyboard.type(' and after')
  await expect(other.locator('input')).toHaveValue('before and after')
})

test('opening, clicking about and reloading writes nothing anywhere', async ({ page, open }) => {
  await open(
    '<form id="form"><input name="a" value="x"><input type="checkbox" checked><select><option>1</select><div contenteditable>Hi</div></form>',
  )
  await page.click('[name=a]')
  await page.keyboard.press('Tab')
  await reload(page)
  expect([
    await records(page),
    await page.evaluate(() => [localStorage.length, sessionStorage.length, keeper.peek()]),
  ]).toEqual([[], [0, 0, undefined]])
})

test('unmounting saves a field that was waiting for its blur', async ({ page, open }) => {
  await open(FORM, "window.keeper = keepForm('#form', { events: ['blur'] })")
  await type(page, 'input', TEXT)
  await page.evaluate(() => keeper.destroy())
  expect(await draft(page)).toEqual({ title: TEXT })
})
