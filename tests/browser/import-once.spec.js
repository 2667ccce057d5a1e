// What an import into a form promises, whichever library it is from.
import { committed, conflicts, draft, errorCodes, expect, html, records, reload, type } from '../support/fixtures.js'
import { imported, importing, items, SAVEFORM, shown, test, withImporters } from '../support/switching.js'

const FORM = '<form id="form" method="post" action="/send"><input name="a"><input name="b"><button>Send</button></form>'
const OLD = { saveform_form: { a: 'old a', b: 'old b', late: 'old late' } }
const script = (given) => importing('fromSaveform()', given)
const add = (page, markup) => page.evaluate((more) => $('#form').insertAdjacentHTML('beforeend', more), markup)
const again = (page) => page.evaluate(() => importDraft(keeper, fromSaveform()))

const ENDINGS = {
  async submitted(page, site) {
    site.route('POST /send', { redirect: '/seed' })
    await page.click('button')
    await page.waitForURL('**/seed')
  },
  async 'submitted days ago'(page) {
    await page.evaluate(() => trackSubmit(keeper, Promise.resolve()))
    await committed(page)
    await page.clock.setFixedTime(Date.now() + 3 * 86_400_000)
  },
  cleared: (page) => page.evaluate(() => keeper.clear()),
  expired: (page) => page.clock.setFixedTime(Date.now() + 31 * 86_400_000),
  async 'forgotten on another page'(page, site) {
    await site.visit(page, '/seed')
    await page.evaluate(() => forget())
  },
}

for (const [name, end] of Object.entries(ENDINGS)) {
  test(`nothing comes back once the draft is ${name}, not even a late field`, async ({ page, site, seed, deploy }) => {
    await seed(OLD)
    await deploy(FORM, script({ keep: 'scope: 1' }))
    expect(await shown(page)).toEqual(['old a', 'old b'])
    await end(page, site)
    await deploy(FORM.replace('<button', '<input name="late">$&'), script({ keep: 'scope: 1' }))
    await committed(page)
    expect([await imported(page), await shown(page), await draft(page)]).toEqual([false, ['', '', ''], {}])
    expect(JSON.parse((await items(page)).saveform_form)).toEqual(OLD.saveform_form)
  })
}

test('a second user gets nothing, under any key, and the mark holds no value', async ({ page, seed, deploy }) => {
  await seed(OLD)
  await deploy(FORM, script({ keep: "scope: 'ada'" }))
  await page.evaluate(() => forget({ scope: 'ada' }))
  await deploy(FORM.replace('<button', '<input name="late">$&'), script({ keep: "scope: 'bob', key: 'his'" }))
  expect([await imported(page), await shown(page), await records(page)]).toEqual([false, ['', '', ''], []])
  expect((await items(page))['keepstate-imported:saveform_form']).not.toMatch(/old|ada/)
})

for (const [name, setup] of [
  ['with Web Locks', ''],
  ['without', 'delete Navigator.prototype.locks'],
]) {
  test(`two tabs that import together end with one draft and no conflict, ${name}`, async ({ page, site, seed }) => {
    await seed(OLD)
    site.route('/', html(FORM, withImporters(`${setup}\nwindow.keeper = keepForm('#form', { onError })`)))
    const tabs = [await site.visit(page), await site.newTab()]
    const start = "new BroadcastChannel('go').onmessage = () => (window.done = importDraft(keeper, fromSaveform()))"
    for (const tab of tabs) await tab.evaluate(`void (${start})`)
    await page.evaluate(() => new BroadcastChannel('go').postMessage(''))
    for (const tab of tabs) await tab.waitForFunction(() => window.done?.then(() => true))
    for (const tab of tabs) await expect.poll(() => shown(tab)).toEqual(['old a', 'old b'])
    if (!setup) expect((await records(page)).filter(({ dropped }) => !dropped)).toHaveLength(2)
    await page.evaluate(() => keeper.restore())
    await type(page, '[name=a]', '!')
    await expect.poll(() => shown(tabs[1])).toEqual(['old a!', 'old b'])
    for (const tab of tabs) expect([await conflicts(tab), await errorCodes(tab)]).toEqual([[], []])
  })
}

test('a newer draft and what is being typed both stay, also where they are empty', async ({ page, seed, deploy }) => {
  await seed({ saveform_form: { a: 'old', b: 'old', c: 'old' } })
  const body = '<form id="form"><input name="a" value="default"><input name="b"><input name="c"></form>'
  await deploy(body)
  await page.fill('[name=a]', '')
  await committed(page)
  await deploy(body, withImporters("window.keeper = keepForm('#form', { onError, trigger: 'manual' })"))
  await type(page, '[name=b]', 'typed')
  expect([await again(page), await shown(page), await conflicts(page)]).toEqual([true, ['', 'typed', 'old'], []])
  expect(await draft(page)).toEqual({ a: '', c: 'old' })
})

test('an imported draft is offered like any other, and declining it is final', async ({ page, seed, deploy }) => {
  await seed(OLD)
  await deploy(FORM, script({ keep: "restore: 'offer', on: { offer: ({ values }) => (window.offered = values) }" }))
  expect([await shown(page), await page.evaluate(() => [keeper.status.phase, offered])]).toEqual([
    ['', ''],
    ['offered', { a: 'old a', b: 'old b' }],
  ])
  await page.evaluate(() => keeper.discard())
  await add(page, '<input name="late">')
  expect([await again(page), await draft(page)]).toEqual([false, {}])
  await page.evaluate(() => keeper.recover())
  expect(await shown(page)).toEqual(['old a', 'old b', ''])
})

test('secrets that the old library stored are neither shown nor stored, also in late fields', async ({
  page,
  deploy,
}) => {
  const late = '<input name="pin" type="password"><input name="stamp" type="hidden" value="STALE"><input name="more">'
  const fields = `<input name="a" type="password"><input name="b" autocomplete="cc-csc"><input name="otp">
    <input name="c" type="hidden" value="STALE"><input name="d" class="private"><input name="e" autocomplete="off">
    <textarea name="text"></textarea><input name="id2" type="hidden" value="old id" data-keep-allow>`
  await deploy(`<form id="form">${fields}${late}</form>`, `${SAVEFORM}saveform('#form', { exclude: '' })`)
  for (const name of ['a', 'b', 'otp', 'd', 'e', 'pin']) await type(page, `[name=${name}]`, 'SECRET')
  await type(page, '[name=text]', 'Pay 4242 4242 4242 4242 now')
  await type(page, '[name=more]', 'more')
  expect((await items(page)).saveform_form.match(/SECRET|STALE/g)).toHaveLength(8)

  const fresh = (markup) => markup.replace(/STALE|old id/g, 'fresh')
  await deploy(
    `<form id="form">${fresh(fields)}</form>`,
    script({ keep: "exclude: '.private'", options: '{ remove: true }' }),
  )
  expect(JSON.stringify(await records(page))).not.toMatch(/SECRET|STALE|4242 |more/)
  await add(page, fresh(late))
  await expect(page.locator('[name=more]')).toHaveValue('more')
  expect(await shown(page)).toEqual(['', '', '', 'fresh', '', '', 'Pay  now', 'old id', '', 'fresh', 'more'])
  await expect.poll(async () => Object.keys(await items(page))).toEqual(['keepstate-imported:saveform_form'])
  expect((await records(page)).map(({ value }) => value).sort()).toEqual(['Pay  now', 'more', 'old id'])
})

test('a field that first appears on a later visit gets its value then, and once', async ({ page, seed, deploy }) => {
  await seed(OLD)
  await deploy(FORM, script({ options: '{ remove: true }' }))
  expect((await items(page)).saveform_form).toBe('{"late":"old late"}')
  await deploy(FORM, script())
  await add(page, '<input name="late">')
  await expect(page.locator('[name=late]')).toHaveValue('old late')
  await page.fill('[name=late]', '')
  await committed(page)
  await reload(page)
  await add(page, '<input name="late">')
  expect([await again(page), await shown(page)]).toEqual([false, ['old a', 'old b', '']])
})

test("a wizard's second step gets its old draft after the first was submitted", async ({ page, seed, deploy }) => {
  await seed({ ...OLD, second: { c: 'old c' } })
  await deploy(FORM, script({ keep: "key: 'wizard'" }))
  await page.evaluate(() => trackSubmit(keeper, Promise.resolve()))
  await deploy(
    '<form id="form"><input name="c"></form>',
    importing("fromFormStorage('second')", { keep: "key: 'wizard'" }),
  )
  expect([await shown(page), await draft(page)]).toEqual([['old c'], { c: 'old c' }])
})

test('text that the browser has put back is not taken for a default', async ({ page, site, deploy }) => {
  await deploy(FORM, `${SAVEFORM}saveform('#form'); new BroadcastChannel('evict').onmessage = () => {}`)
  await type(page, '[name=a]', 'typed')
  // A message throws the first page out of the back/forward cache.
  site.route('/away', html('', "new BroadcastChannel('evict').postMessage('')"))
  await site.visit(page, '/away')
  const refilled = "while (!$('[name=a]').value) await new Promise(requestAnimationFrame)\n"
  site.route('/', html(FORM, `setTimeout(async () => { ${refilled}${script()} })`))
  await page.evaluate(() => fetch('/', { cache: 'reload' }))
  await page.goBack({ waitUntil: 'commit' })
  await expect.poll(() => imported(page)).toBe(true)
  expect(await draft(page)).toEqual({ a: 'typed' })
})

test('hostile names and values stay text, and their neighbours come along', async ({ page, seed, deploy }) => {
  const name = 'x"],*[name="a'
  const html = '<img src="x:" onerror="window.hacked = true">'
  const hostile = { [name]: 'odd', a: html, b: { nested: 1 }, editor: `${html}<b>bold</b>`, constructor: 'fine' }
  await seed({ saveform_form: JSON.stringify(hostile).replace('{', '{"__proto__":{"hacked":true},') })
  const more = `<input name='${name}'><input name="constructor"><input name="elements"><input name="closest">
    <textarea name="editor"></textarea><div id="editor"></div>`
  const keep = `adapters: [{ selector: 'textarea', html: true, get: () => $('#editor').innerHTML,
    set: (_, html) => ($('#editor').innerHTML = html) }]`
  await deploy(
    FORM.replace('<button', `${more}$&`),
    importing("fromFormStorage('saveform_form')", { keep, options: '{ remove: true }' }),
  )
  expect([await shown(page), await errorCodes(page)]).toEqual([[html, '', 'odd', 'fine', '', '', ''], ['damaged']])
  await expect(page.locator('#editor b')).toHaveText('bold')
  expect(await page.innerHTML('#editor')).not.toContain('onerror')
  expect(await page.evaluate(() => [window.hacked, {}.hacked])).toEqual([undefined, undefined])
  expect((await items(page)).saveform_form).toBe('{"__proto__":{"hacked":true},"b":{"nested":1}}')
})

test('where storage is denied there is nothing to import, and no error', async ({ page, deploy }) => {
  const deny =
    "Object.defineProperty(window, 'localStorage', { get() { throw new DOMException('', 'SecurityError') } })\n"
  await deploy(FORM, deny + script({ keep: 'store: memoryStore()' }))
  expect([await imported(page), await errorCodes(page)]).toEqual([false, []])
})
