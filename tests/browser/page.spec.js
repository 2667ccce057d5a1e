import {
  committed,
  conflicts,
  draft,
  errorCodes,
  expect,
  html,
  ready,
  records,
  reload,
  test,
  type,
} from '../support/fixtures.js'
import { centreOf, drag } from '../support/layouts.js'

const KEEP = 'window.keeper = keepPage(undefined, { onError })'
const LIST = '<div class="list" style="height: 100px; overflow: auto"><div style="height: 1000px"></div></div>'
const TALL = '<div style="height: 3000px"></div><p id="end">End</p>'
const JQUERY = `<script src="/modules/jquery/dist/jquery.min.js"></script><script src="/modules/jquery-ui/dist/jquery-ui.min.js"></script>
<link rel="stylesheet" href="/modules/jquery-ui/dist/themes/base/jquery-ui.min.css">`

const scrollOf = (page, selector) => page.evaluate((found) => $(found)?.scrollTop, selector)
const names = async (page) => Object.keys(await draft(page)).sort()

async function wheel(page, selector, by) {
  await page.hover(selector, { position: { x: 20, y: 20 } })
  await page.mouse.wheel(0, by)
  await expect.poll(() => scrollOf(page, selector)).toBe(by)
}

/** A new visit, so that the browser restores nothing by itself. */
const revisit = async (page, site, path) => (await page.goto('about:blank'), site.visit(page, path))

test('controls outside forms, details and scroll positions return, and nothing else is stored', async ({
  page,
  open,
  site,
}) => {
  await open(
    `<input><input type="password"><form><input name="inside"><details><summary>In a form</summary></details></form>
    <details open><summary>Open</summary><select><option>a<option>b</select></details><details id="more"><summary>More</summary>More</details>
    <section>${LIST}</section><div data-keep-ignore>${LIST.replace('list', 'ignored')}</div>${TALL}`,
    KEEP,
  )
  await reload(page)
  expect(await records(page)).toEqual([])
  await type(page, 'body > input:first-child', 'loose')
  await type(page, '[type=password]', 'hunter2')
  await type(page, '[name=inside]', 'inside')
  await page.selectOption('select', 'b')
  for (const summary of await page.locator('summary').all()) await summary.click()
  await wheel(page, '.list', 300)
  await wheel(page, '.ignored', 300)
  await page.evaluate(() => scrollTo(0, 900))
  await expect
    .poll(() => names(page))
    .toEqual([
      '@view.details #more',
      '@view.details :scope>body:nth-of-type(1)>details:nth-of-type(1)',
      '@view.details :scope>body:nth-of-type(1)>form:nth-of-type(1)>details:nth-of-type(1)',
      '@view.scroll :scope',
      '@view.scroll :scope>body:nth-of-type(1)>section:nth-of-type(1)>div:nth-of-type(1)',
      'input:1',
      'select:1',
    ])

  const stored = await records(page)
  await revisit(page, site)
  const read = () =>
    page.evaluate(() => [
      [...document.querySelectorAll('input, select')].map(({ value }) => value),
      [...document.querySelectorAll('details')].map(({ open: isOpen }) => isOpen),
      [$('.list').scrollTop, scrollY],
    ])
  expect(await read()).toEqual([
    ['loose', '', '', 'b'],
    [true, false, true],
    [300, 900],
  ])
  await page.evaluate(() => new Promise(requestAnimationFrame).then(() => keeper.save()))
  expect(await records(page)).toEqual(stored)
  await page.evaluate(() => keeper.discard())
  expect(await read()).toEqual([
    ['', '', '', 'a'],
    [false, true, false],
    [0, 0],
  ])
  expect(await errorCodes(page)).toEqual([])
})

test('a scroll made just before leaving is saved', async ({ page, open }) => {
  await open(LIST, KEEP)
  await page.clock.install()
  await page.clock.pauseAt(Date.now() + 60_000)
  await page.evaluate(
    () => new Promise((resolve) => Object.assign($('.list'), { onscroll: () => resolve(), scrollTop: 260 })),
  )
  await reload(page)
  expect(await scrollOf(page, '.list')).toBe(260)
})

test('a scroll position waits for its element, to be shown and for its content, and survives a redraw', async ({
  page,
  open,
  site,
}) => {
  const named = LIST.replace('class', 'data-keep-name="my &quot;list&quot;" class')
  await open(`<main>${named}</main>`, KEEP)
  await wheel(page, '.list', 600)
  await expect.poll(() => records(page)).toHaveLength(1)
  await open('<aside hidden></aside>', KEEP)
  await page.evaluate((markup) => ($('aside').innerHTML = markup.replace('1000px', '300px')), named)
  await page.evaluate(() => ($('aside').hidden = false))
  await expect.poll(() => scrollOf(page, '.list')).toBe(200)
  await page.evaluate(() => keeper.save())
  await page.evaluate(() => ($('.list > div').style.height = '1000px'))
  await expect.poll(() => scrollOf(page, '.list')).toBe(600)
  await page.evaluate((markup) => ($('aside').innerHTML = markup), named)
  await expect.poll(() => scrollOf(page, '.list')).toBe(600)

  site.route('/', html(named.replace('1000px', '300px'), KEEP))
  await revisit(page, site)
  await page.hover('.list')
  await page.mouse.wheel(0, -150)
  await expect.poll(async () => Object.values(await draft(page))).toEqual([[0, 50]])
})

test('a link to a place in the page beats the saved scroll position', async ({ page, open, site }) => {
  await open(TALL, KEEP)
  await wheel(page, 'html', 200)
  await expect.poll(() => records(page)).toHaveLength(1)
  await revisit(page, site, '/#end')
  await expect(page.locator('#end')).toBeInViewport()
})

test('an element resized by its corner returns at that size, also if it was hidden meanwhile', async ({
  page,
  open,
}) => {
  await open('<textarea id="notes" style="width: 200px; height: 100px"></textarea>', KEEP)
  const { x, y, width, height } = await page.locator('#notes').boundingBox()
  const corner = { x: x + width - 4, y: y + height - 4 }
  await drag(page, corner, { x: corner.x + 100, y: corner.y + 50 })
  await expect.poll(() => names(page)).toEqual(['@view.size #notes'])
  await page.evaluate(() => (($('#notes').hidden = true), keeper.save()))
  await open('<textarea id="notes" hidden></textarea>', KEEP)
  await page.evaluate(() => ($('#notes').hidden = false))
  expect(await page.locator('#notes').boundingBox()).toMatchObject({ width: width + 100, height: height + 50 })
})

test("jQuery UI's resizable and draggable return, once they have started", async ({ page, open }) => {
  const start = () => page.evaluate(() => void jQuery('.box').resizable().draggable())
  await open(`${JQUERY}<div class="box" style="width: 200px; height: 100px; background: #ddd"></div>`, KEEP)
  await start()
  const corner = await centreOf(page.locator('.ui-resizable-se'))
  await drag(page, corner, { x: corner.x + 80, y: corner.y + 40 })
  await drag(page, await centreOf(page.locator('.box')), { x: 500, y: 300 })
  const box = await page.locator('.box').boundingBox()
  expect(box).toMatchObject({ width: 280, height: 140, x: 360 })
  await reload(page)
  await start()
  await expect.poll(() => page.locator('.box').boundingBox()).toEqual(box)
})

test('the focus and caret return when asked for, but not from a password or over what the person has done', async ({
  page,
  open,
}) => {
  const body = '<input id="text"><div contenteditable>one <b>two</b></div><input type="password">'
  const caret = () =>
    page.evaluate(({ id, selectionStart, selectionEnd, selectionDirection } = document.activeElement) => [
      id,
      selectionStart,
      selectionEnd,
      selectionDirection,
    ])
  await open(body, 'window.keeper = keepPage(undefined, { focus: true, onError, waitFor: window.hold })')
  await type(page, '#text', 'hello')
  for (const key of ['ArrowLeft', 'Shift+ArrowLeft', 'Shift+ArrowLeft']) await page.keyboard.press(key)
  await expect.poll(async () => (await draft(page))['@view.focus :scope']?.caret).toEqual([4, 2])
  await reload(page)
  await expect.poll(caret).toEqual(['text', 2, 4, 'backward'])

  await type(page, 'div', '')
  await page.keyboard.press('Shift+ArrowLeft')
  await expect.poll(async () => (await draft(page))['@view.focus :scope'].caret).toEqual([7, 6])
  await reload(page)
  expect(await page.evaluate(() => String(getSelection()))).toBe('o')

  await type(page, '[type=password]', 'hunter2')
  await expect.poll(async () => (await draft(page))['@view.focus :scope'].caret).toBeNull()
  await page.addInitScript(() => (window.hold = new Promise((resolve) => (window.proceed = resolve))))
  await page.reload()
  await page.waitForFunction(() => window.keeper)
  await page.click('div')
  await page.evaluate(() => proceed())
  await ready(page)
  await expect(page.locator('div')).toBeFocused()
})

test('restoring waits for waitFor, while typing is saved meanwhile', async ({ page, open, site }) => {
  const body = '<input id="early"><input id="late">'
  await open(body, KEEP)
  await type(page, '#late', 'saved')
  site.route(
    '/',
    html(
      body,
      'window.waiting = keepPage(undefined, { waitFor: new Promise((resolve) => (window.proceed = resolve)) })',
    ),
  )
  await reload(page)
  await type(page, '#early', 'typed')
  await expect.poll(() => draft(page)).toEqual({ early: 'typed', late: 'saved' })
  await expect(page.locator('#late')).toHaveValue('')
  await page.evaluate(() => (proceed(), waiting.ready))
  await expect(page.locator('#late')).toHaveValue('saved')
})

test('adapters add controls and views, and one that throws stops nothing else', async ({ page, open }) => {
  await open(
    '<div class="tabs" data-tab="1"><button>Next</button><input id="within"></div><p class="stars">0</p><p class="broken"></p>',
    `$('button').onclick = ({ target }) => ($('.tabs').dataset.tab++, target.dispatchEvent(new Event('switch', { bubbles: true })))
    $('.stars').onclick = ({ target }) => (target.textContent++, target.dispatchEvent(new Event('rate')))
    window.keeper = keepPage(undefined, { onError, adapters: [
      { selector: '.tabs', view: true, get: ({ dataset }) => dataset.tab, set: ({ dataset }, tab) => (dataset.tab = tab), events: ['switch'] },
      { selector: '.stars', get: (element) => element.textContent, set: (element, stars) => (element.textContent = stars), events: ['rate'] },
      { selector: '.broken', view: true, get: () => null.value, set() {} },
    ] })`,
  )
  for (const selector of ['button', '.stars']) await page.click(selector)
  await type(page, '#within', 'text')
  await reload(page)
  expect(await page.evaluate(() => [$('.tabs').dataset.tab, $('.stars').textContent, $('#within').value])).toEqual([
    '2',
    '1',
    'text',
  ])
  expect(await errorCodes(page)).toEqual(['callback'])
})

test('state is per address, and a key shares all of it but the scroll of the page', async ({ page, site }) => {
  const script = "window.keeper = keepPage(undefined, { key: 'site', exclude: 'main' }); await keepPage('main').ready"
  for (const path of ['/a', '/b'])
    site.route(path, html(`<nav><details><summary>Menu</summary></details></nav><main><input></main>${TALL}`, script))
  const read = () => page.evaluate(() => [$('details').open, $('input').value, scrollY])
  await site.visit(page, '/a?id=1')
  await page.click('summary')
  await type(page, 'input', 'one')
  await wheel(page, 'html', 200)
  await expect.poll(() => records(page)).toHaveLength(3)
  for (const [path, expected] of [
    ['/b', [true, '', 0]],
    ['/a?id=2', [true, '', 0]],
    ['/a?id=1&utm_source=x', [true, 'one', 200]],
  ]) {
    await site.visit(page, path)
    expect(await read()).toEqual(expected)
  }
})

test('another tab brings its text, but does not scroll or open anything', async ({ page, open, site }) => {
  await open(`<input><details><summary>More</summary></details>${LIST}`, KEEP)
  await wheel(page, '.list', 100)
  await expect.poll(() => records(page)).toHaveLength(1)
  const other = await site.newTab()
  await other.click('summary')
  await other.evaluate(() => ($('.list').scrollTop = 400))
  await expect.poll(async () => Object.values(await draft(other))).toContainEqual([0, 400])
  await type(other, 'input', 'text')
  await committed(other)
  await expect(page.locator('input')).toHaveValue('text')
  expect([await scrollOf(page, '.list'), await page.evaluate(() => $('details').open), await conflicts(page)]).toEqual([
    100,
    false,
    [],
  ])
})

test('undo takes back typing, and passes over scrolling', async ({ page, open }) => {
  await open(`<input>${LIST}`, `${KEEP}; window.steps = undo(keeper, { groupWithin: 0 })`)
  await type(page, 'input', 'a')
  await wheel(page, '.list', 100)
  await expect.poll(() => records(page)).toHaveLength(2)
  await page.evaluate(() => steps.undo())
  expect([await page.inputValue('input'), await scrollOf(page, '.list')]).toEqual(['', 100])
})

test("a router's next page gets nothing of this one, though the app cleans up late", async ({ page, open }) => {
  const view = (height) =>
    `<textarea id="note"></textarea><a href="#" style="position: fixed">Go</a><div style="height: ${height}px"></div>`
  await open(
    `<main>${view(3000)}</main>`,
    `${KEEP}
    onclick = (event) => {
      if (event.target.localName !== 'a') return
      event.preventDefault()
      history.pushState(null, '', '/next')
      $('main').innerHTML = ${JSON.stringify(view(10))}
    }`,
  )
  await type(page, '#note', 'for the first')
  await page.evaluate(() => new Promise((resolve) => ((onscroll = () => resolve()), scrollTo(0, 1000))))
  await page.click('a')
  await page.waitForFunction(() => keeper.status.phase === 'destroyed' && !keeper.status.dirty)
  await expect(page.locator('#note')).toHaveValue('')
  expect(await draft(page)).toEqual({ note: 'for the first', '@view.scroll :scope': [0, 1000] })
})

for (const order of ['before', 'after']) {
  test(`controls that have a keeper of their own, made ${order} the page's, are left to it`, async ({ page, open }) => {
    const own = "keepForm('#note', { scope: 'ann' })"
    await open(
      '<div id="note"><input name="private"></div><input name="search">',
      order === 'before' ? `${own}; ${KEEP}` : `${KEEP}; ${own}`,
    )
    await type(page, '[name=private]', 'by Ann')
    await type(page, '[name=search]', 'shared')
    await committed(page)
    await page.evaluate(() => forget({ scope: 'ann' }))
    await expect.poll(() => draft(page)).toEqual({ search: 'shared' })
  })
}

test('with ignoreQuery, state outlasts a filter that writes to the address', async ({ page, open }) => {
  await open(
    `<input oninput="history.replaceState(null, '', '?q=' + value)"><details><summary>More</summary></details>`,
    'window.keeper = keepPage(undefined, { ignoreQuery: true })',
  )
  await type(page, 'input', 'abc')
  await page.click('summary')
  await reload(page)
  await expect(page).toHaveURL(/q=abc/)
  await expect(page.locator('input')).toHaveValue('abc')
  await expect(page.locator('details')).toHaveAttribute('open')
})

test("a hash router's root is the same page as the bare address", async ({ page, open }) => {
  await open('<input>', `${KEEP}; history.replaceState(null, '', '#/')`)
  await type(page, 'input', 'abc')
  await reload(page)
  await expect(page.locator('input')).toHaveValue('abc')
})
