import { committed, draft, expect, html, reload, test, type } from '../support/fixtures.js'

const ELEMENTS = "Object.assign(window, await import('/bundles/elements.js'));"
const FIELDS =
  '<label>Title <input name="title"></label><label>Size <select name="size"><option>S<option>L</select></label>'
const MARKUP = '<img src=x onerror="window.ran=1">'

const inPage = (body) =>
  `<style>:root { color-scheme: light dark; font-family: system-ui }</style><main><h1>Test</h1>${body}</main>`

/** Runs axe in both colour schemes, and leaves a screenshot of each. */
async function expectAccessible(page, testInfo, name) {
  await page.addScriptTag({ url: '/modules/axe-core/axe.min.js' })
  for (const colorScheme of ['light', 'dark']) {
    await page.emulateMedia({ colorScheme })
    await page.evaluate(() => (document.body.style.background = 'Canvas'))
    await page.locator('main').screenshot({ path: testInfo.outputPath(`${name}-${colorScheme}.png`) })
    const violations = await page.evaluate(async () =>
      (await axe.run()).violations.map(({ id, nodes }) => [id, nodes.map((node) => node.html)]),
    )
    expect(violations).toEqual([])
  }
}

test.use({ viewport: { width: 620, height: 700 } })

test.describe('keep-state', () => {
  const shown = (page) => page.locator('input').evaluateAll((inputs) => inputs.map(({ value }) => value))

  test('keeps controls with no script, and several on a page do not collide', async ({ page, site }) => {
    const box = (attributes, inner = '') => `<keep-state ${attributes}><input name="same">${inner}</keep-state>`
    site.route(
      '/',
      `<script src="/dist/keepstate.global.js"></script><script>addEventListener('keepstate:error', ({ detail }) => { throw detail })</script>
      ${box('')}${box('')}${box('key="one" type="session"')}${box('key="two" type="local"', box('key="inner"'))}
      <form data-keep><input name="same"></form><form data-keep="named" data-keep-type="local"><input name="same"></form><form><input name="same"></form>`,
    )
    await page.goto(site.origin)
    await page.evaluate(() =>
      document.body.insertAdjacentHTML('beforeend', '<form id="late" data-keep><input name="same"></form>'),
    )
    for (let index = 0; index < 9; index++) await type(page, `input >> nth=${index}`, `v${index}`)
    await page.reload()
    await page.evaluate(() =>
      document.body.insertAdjacentHTML('beforeend', '<form id="late" data-keep><input name="same"></form>'),
    )
    await expect.poll(() => shown(page)).toEqual(['v0', 'v1', 'v2', 'v3', 'v4', 'v5', 'v6', '', 'v8'])
    expect(
      await page.evaluate(() => [
        sessionStorage.length,
        localStorage.length,
        keepstate.keeperOf('[data-keep=named]').key,
      ]),
    ).toEqual([1, 2, 'named'])
  })

  test('tells of saving, restoring and reset, and reset brings back the defaults', async ({ page, open }) => {
    await open(
      '<keep-state key="k" type="session"><input name="a" value="default"></keep-state>',
      `window.log = []; for (const name of ['save', 'restore', 'reset']) addEventListener('keepstate:' + name, ({ detail }) => log.push([name, detail])); ${ELEMENTS}`,
    )
    await type(page, 'input', '!')
    await expect.poll(() => page.evaluate(() => log)).toEqual([['save', { a: 'default!' }]])
    await reload(page)
    await page.evaluate(() => $('keep-state').reset())
    expect(await page.evaluate(() => log)).toEqual([
      ['restore', { a: 'default!' }],
      ['restore', { a: 'default' }],
      ['reset', null],
    ])
    await reload(page)
    await expect(page.locator('input')).toHaveValue('default')
  })

  test('follows a new key, and stays as it is when moved', async ({ page, open }) => {
    await open('<keep-state key="a"><input name="text"></keep-state><div></div>', ELEMENTS)
    const setKey = (key) => page.evaluate((value) => $('keep-state').setAttribute('key', value), key)
    await type(page, 'input', 'for a')
    await page.evaluate(() => $('div').append($('keep-state')))
    await setKey('b')
    await expect(page.locator('input')).toHaveValue('')
    await type(page, 'input', 'for b')
    await setKey('a')
    await expect(page.locator('input')).toHaveValue('for a')
  })

  test('names a bad attribute in an error event', async ({ page, open }) => {
    await open(
      '<keep-state type="cookie"></keep-state>',
      `addEventListener('keepstate:error', (event) => (event.preventDefault(), onError(event.detail.message))); ${ELEMENTS}`,
    )
    expect(await page.evaluate(() => errors)).toEqual(['type must be indexeddb, local or session'])
  })
})

test.describe('keep-status', () => {
  test('shows saving, saved, offline and failed, retries by keyboard, and announces only trouble and its end', async ({
    page,
    open,
    site,
    context,
  }, testInfo) => {
    let answer
    site.route('/api', () => new Promise((resolve) => (answer = resolve)))
    await open(
      inPage(`<form id="form">${FIELDS}</form><keep-status for="form"></keep-status>`),
      `${ELEMENTS} window.keeper = keepForm('#form', { onError }); autosave(keeper, { debounce: 20, save: () => fetch('/api', { method: 'POST' }) })`,
    )
    const [text, spoken] = [page.locator('[part=text]'), page.getByRole('status')]
    async function reply(status) {
      await expect(text).toHaveText('Saving…')
      await expect.poll(() => answer).toBeDefined()
      answer({ status })
      answer = undefined
    }
    await page.fill('input', 'a')
    await reply(200)
    await expect(text).toHaveText('Saved')
    await expect(spoken).toHaveText('')

    await context.setOffline(true)
    await page.fill('input', 'ab')
    await expect(spoken).toHaveText('Offline. Your changes are kept on this device.')
    await context.setOffline(false)
    await reply(400)
    await expect(spoken).toHaveText('Not saved')
    await expectAccessible(page, testInfo, 'status')

    await page.getByRole('button', { name: 'Retry' }).press('Enter')
    await reply(200)
    await expect(spoken).toHaveText('Saved')
    await expect(text).toBeFocused()
  })

  test('shows the device’s own saving, with texts and styles that can be replaced', async ({ page, open }) => {
    await open(
      `<style>#styled { --keep-accent: rgb(1, 2, 3) } #styled::part(text) { font-size: 33px }</style>
      <keep-state><input name="a"><keep-status id="styled" text-saved="Lagret"></keep-status><keep-status></keep-status></keep-state><keep-status id="handed"></keep-status>`,
      `$('#handed').texts = { saved: '${MARKUP}' }; ${ELEMENTS} KeepStatusElement.texts.saved = 'Gespeichert'; $('#handed').keeper = $('keep-state').keeper`,
    )
    await type(page, 'input', 'x')
    await expect(page.locator('[part=text]')).toHaveText(['Lagret', 'Gespeichert', MARKUP])
    await expect(page.locator('#styled [part=dot]')).toHaveCSS('background-color', 'rgb(1, 2, 3)')
    await expect(page.locator('#styled [part=text]')).toHaveCSS('font-size', '33px')
  })
})

test.describe('keep-recovery', () => {
  const body = inPage(`<keep-recovery for="form"></keep-recovery><form id="form">${FIELDS}</form>`)

  async function leaveDraft(page, open) {
    await open(body, `${ELEMENTS} window.keeper = keepForm('#form', { restore: 'offer' })`)
    await expect(page.locator('keep-recovery')).toHaveAttribute('state', 'none')
    await page.selectOption('select', 'L')
    await page.fill('input', MARKUP)
    await committed(page)
    await page.clock.setFixedTime(Date.now() + 610_000)
    await reload(page)
  }

  test('offers a draft with its age and its changes as text, and restores by keyboard', async ({
    page,
    open,
  }, testInfo) => {
    await leaveDraft(page, open)
    await expect(page.getByRole('status')).toHaveText('You have a draft from 10 minutes ago.')
    for (const key of ['Tab', 'Enter']) await page.keyboard.press(key)
    expect((await page.locator('tbody tr').allInnerTexts()).sort()).toEqual(['Size\tS\tL', `Title\t(empty)\t${MARKUP}`])
    await expectAccessible(page, testInfo, 'draft')
    for (const key of ['Tab', 'Enter']) await page.keyboard.press(key)
    await expect(page.locator('input')).toHaveValue(MARKUP)
    await expect(page.locator('input')).toBeFocused()
    expect(await page.evaluate(() => [window.ran, $('keep-recovery').getAttribute('state')])).toEqual([
      undefined,
      'none',
    ])
  })

  test('discards it', async ({ page, open }) => {
    await leaveDraft(page, open)
    await page.getByRole('button', { name: 'Discard' }).click()
    await expect(page.getByRole('group')).toHaveCount(0)
    expect([await page.inputValue('input'), await draft(page)]).toEqual(['', {}])
  })

  test('shows a conflict side by side, and resolves it', async ({ page, open, site }, testInfo) => {
    await open(body, `${ELEMENTS} window.keeper = keepForm('#form', { debounce: 60000 })`)
    const other = await site.newTab()
    await page.fill('input', 'My own title')
    await other.fill('input', MARKUP)
    for (const tab of [page, other]) await tab.evaluate(() => keeper.save())
    await expect(
      page.getByRole('group', { name: 'There are two versions of “Title”.' }).locator('[part=value]'),
    ).toHaveText(['My own title', MARKUP])
    await expectAccessible(page, testInfo, 'conflict')
    await page.getByRole('button', { name: 'Use the other' }).press('Space')
    await expect(page.locator('input')).toHaveValue(MARKUP)
    await expect(other.getByRole('group')).toHaveCount(0)
  })
})

test.describe('keep-versions', () => {
  test.beforeEach(({ open }) =>
    open(
      inPage(`<form id="form">${FIELDS}<keep-versions></keep-versions></form>`),
      `${ELEMENTS} window.keeper = keepForm('#form'); window.saved = versions(keeper)`,
    ),
  )

  test('saves, lists, compares, restores and deletes, by keyboard', async ({ page }, testInfo) => {
    await expect(page.getByText('No versions yet.')).toBeVisible()
    await page.getByLabel('Title').fill('First title')
    await page.getByLabel('Name this version').fill(MARKUP)
    await page.keyboard.press('Enter')
    await expect(page.locator('[part=title]')).toHaveText([MARKUP])
    await page.getByLabel('Title', { exact: true }).fill('Second title')

    await page.getByRole('button', { name: 'Compare' }).press('Enter')
    await expect(page.locator('tbody tr')).toHaveText(['TitleSecond titleFirst title'])
    await expectAccessible(page, testInfo, 'versions')
    for (const key of ['Tab', 'Enter']) await page.keyboard.press(key)
    await expect(page.locator('[name=title]')).toHaveValue('First title')
    await expect(page.locator('[part=title]')).toHaveText(['Before a restore', MARKUP])
    await expect(page.getByRole('status')).toHaveText(`Restored “${MARKUP}”.`)

    for (const key of ['Tab', 'Enter']) await page.keyboard.press(key)
    await expect(page.locator('[part=title]')).toHaveCount(2)
    await page.keyboard.press('Enter')
    await expect(page.locator('[part=title]')).toHaveText(['Before a restore'])
    expect([await page.evaluate(() => window.ran), await draft(page)]).toMatchObject([
      undefined,
      { title: 'First title' },
    ])
  })

  test('pages through a long list, which outlasts a reload', async ({ page }) => {
    await page.evaluate(() => Promise.all(Array.from({ length: 12 }, (_, index) => saved.create(`v${index}`))))
    await reload(page)
    await expect(page.getByRole('listitem')).toHaveCount(10)
    await page.getByRole('button', { name: 'Show older' }).click()
    await expect(page.locator('[part=title]')).toHaveText(Array.from({ length: 12 }, (_, index) => `v${11 - index}`))
  })

  test('keeps the name that was typed when saving fails, and says why', async ({ page }) => {
    await page.getByLabel('Name this version').fill('  ')
    await page.keyboard.press('Enter')
    await expect(page.getByRole('status')).toContainText('1 to 200 characters')
    await expect(page.getByLabel('Name this version')).toHaveValue('  ')
  })
})

test('a version of a form has no secret, and an import cannot add one', async ({ page, site }) => {
  site.route(
    '/',
    html(
      '<form id="form"><input name="a"><input type="password" name="pin"></form>',
      "window.keeper = keepForm('#form'); window.saved = versions(keeper)",
    ),
  )
  await site.visit(page)
  await type(page, '[name=pin]', 'secret')
  const states = await page.evaluate(async () => {
    const own = await saved.create('Own')
    const imported = await saved.import('{"keepstate":1,"version":0,"state":{"a":"shared","pin":"planted"}}')
    await saved.restore(imported.id)
    return [await saved.preview(own.id), await saved.preview(imported.id), $('[name=a]').value, $('[name=pin]').value]
  })
  expect(states).toEqual([{ a: '' }, { a: 'shared' }, 'shared', 'secret'])
})

test('nothing of one user stays in the elements after a switch of scope or a sign-out', async ({ page, open }) => {
  await open(
    '<keep-state key="k" scope="one"><input name="a"><input type="password" name="pin"><keep-versions></keep-versions></keep-state>',
    ELEMENTS,
  )
  for (const leave of [() => $('keep-state').setAttribute('scope', 'two'), () => forget({ scope: 'two' })]) {
    await type(page, '[name=a]', 'private')
    await page.getByLabel('Name this version').fill('Private')
    await page.keyboard.press('Enter')
    await page.getByRole('button', { name: 'Compare' }).click()
    await page.evaluate(leave)
    await expect(page.getByText('Private')).toHaveCount(0)
    await expect(page.locator('[name=a]')).toHaveValue('')
  }
})
