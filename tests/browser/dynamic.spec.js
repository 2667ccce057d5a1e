import {
  committed,
  conflicts,
  draft,
  errorCodes,
  expect,
  html,
  records,
  reload,
  test,
  type,
} from '../support/fixtures.js'
import { KEEP } from '../support/site.js'

const form = (fields) => `<form id="form">${fields}</form>`
const values = (page) => page.evaluate(() => readForm('#form'))

test('a late field is filled on arrival, and its entry outlasts visits without it', async ({ page, open }) => {
  const add = () => page.evaluate(() => $('#form').insertAdjacentHTML('beforeend', '<p><input name="late"></p>'))
  await open(form('<input name="a">'))
  await add()
  await type(page, '[name=late]', 'text')
  await reload(page)
  await type(page, '[name=a]', 'x')
  await reload(page)
  await add()
  await expect(page.locator('[name=late]')).toHaveValue('text')
  expect(await conflicts(page)).toEqual([])
})

for (const [when, defer] of [
  ['at once', '(work) => work()'],
  ['later', '(work) => setTimeout(work, 50)'],
]) {
  for (const first of ['', '<option value="">Choose', '<option>Lyon<option>Paris']) {
    test(`options and fields that follow another field's change ${when} are filled, starting from "${first}"`, async ({
      page,
      open,
    }) => {
      await open(
        form(`<select name="city">${first}</select><select name="country"><option>FR<option>DE<option>NO</select>`),
        `$('[name=country]').onchange = ({ target }) => (${defer})(() => {
          $('[name=city]').innerHTML = target.value === 'DE' ? '<option>Berlin<option>Munich' : '<option>Oslo<option>Bergen'
          if (!$('[name=tax]')) $('#form').insertAdjacentHTML('beforeend', '<input name="tax">')
        })
        ${KEEP}`,
      )
      await page.click('body')
      await page.selectOption('[name=country]', 'DE')
      await page.selectOption('[name=city]', 'Munich')
      await type(page, '[name=tax]', '19')
      await reload(page)
      await expect.poll(() => values(page)).toEqual({ country: 'DE', city: 'Munich', tax: '19' })
      await expect.poll(() => conflicts(page)).toEqual([])

      await page.click('[name=tax]')
      await page.selectOption('[name=country]', 'NO')
      await expect(page.locator('[name=city]')).toHaveValue('Oslo')
      await reload(page)
      await expect.poll(() => values(page)).toEqual({ country: 'NO', city: 'Oslo', tax: '19' })
      expect([await conflicts(page), await errorCodes(page)]).toEqual([[], []])
    })
  }
}

test('choices whose boxes and options are not there yet survive other edits and are filled on arrival', async ({
  page,
  open,
}) => {
  const add = () =>
    page.evaluate(() => {
      $('#form').insertAdjacentHTML(
        'beforeend',
        '<input type="checkbox" name="box" value="c"><input type="radio" name="radio" value="c">',
      )
      $('select').add(new Option('c'))
    })
  await open(
    form(
      '<input type="checkbox" name="box" value="a"><input type="checkbox" name="box" value="b"><input type="radio" name="radio" value="a" checked><select name="list" multiple><option>a</select>',
    ),
  )
  await add()
  for (const selector of ['[name=box][value=c]', '[name=radio][value=c]']) await page.check(selector)
  await page.selectOption('select', 'c')
  await reload(page)
  await page.check('[name=box][value=a]')
  await reload(page)
  await add()
  await expect.poll(() => values(page)).toEqual({ box: ['a', 'c'], radio: 'c', list: ['c'] })
  expect(await conflicts(page)).toEqual([])
})

const ROWS = form(
  '<div id="rows"><input name="item[]"></div><button type="button" id="add">Add</button><button type="button" id="remove">Remove</button>',
)
const rowScript = (options) => `
  const addRow = ($('#add').onclick = () => $('#rows').insertAdjacentHTML('beforeend', '<input name="item[]">'))
  const rebuild = (values) => { while ($('#rows').children.length < values['item[]']?.length) addRow() }
  $('#remove').onclick = () => $('#rows').children[1].remove()
  window.keeper = keepForm('#form', { onError, ${options} })`

async function addRows(page) {
  for (const [index, text] of ['one', 'two', 'three'].entries()) {
    if (index) await page.click('#add')
    await type(page, `input >> nth=${index}`, text)
  }
}

for (const event of ['beforeRestore', 'restore']) {
  test(`the app learns of added rows in ${event}, and their values arrive`, async ({ page, open }) => {
    await open(ROWS, rowScript(`on: { ${event}: rebuild }`))
    await addRows(page)
    await reload(page)
    await expect.poll(() => values(page)).toEqual({ 'item[]': ['one', 'two', 'three'] })
    await page.click('#remove')
    await reload(page)
    await expect.poll(() => values(page)).toEqual({ 'item[]': ['one', 'three'] })
    expect(await conflicts(page)).toEqual([])
  })
}

test('rows that the app does not rebuild are not lost by editing the first', async ({ page, open }) => {
  await open(ROWS, rowScript(''))
  await addRows(page)
  await reload(page)
  await type(page, 'input', '!')
  await page.click('#add')
  await page.click('#add')
  expect(await values(page)).toEqual({ 'item[]': ['one!', 'two', 'three'] })
})

for (const [how, again] of [
  ['by itself', ''],
  ['when the app keeps it again', "window.keeper = keepForm('#form', { onError })"],
]) {
  test(`a form that a page swap replaces is restored and saved once, ${how}`, async ({ page, open }) => {
    await open(
      `<main>${form('<input name="a">')}</main>`,
      `${KEEP}; window.swap = async () => { $('main').innerHTML = '${form('<input name="a">')}'; await null; ${again} }`,
    )
    await type(page, 'input', 'one')
    await page.evaluate(() => swap())
    await expect(page.locator('input')).toHaveValue('one')
    await type(page, 'input', ' two')
    await committed(page)
    expect([(await records(page)).map(({ value }) => value), await errorCodes(page), await conflicts(page)]).toEqual([
      ['one two'],
      [],
      [],
    ])
  })
}

test('with real Turbo visits, each record has its own draft from one call', async ({ page, site }) => {
  const head = `<script type="module">import '/modules/@hotwired/turbo/dist/turbo.es2017-esm.js'; import { keepForm } from '/bundles/keepstate.js'; await keepForm('#form').ready; window.isReady = true</script>`
  site.route(
    '/edit',
    ({ url }) =>
      `<!doctype html><head>${head}</head><body><h1>${url.search}</h1>${form('<input name="a">')}<a href="?id=1">1</a> <a href="?id=2">2</a>`,
  )
  await site.visit(page, '/edit?id=1')
  const go = async (id) => {
    await page.evaluate(
      () =>
        void (window.loaded = new Promise((resolve) =>
          addEventListener('turbo:load', () => resolve(), { once: true }),
        )),
    )
    await page.click(`text="${id}"`)
    await page.evaluate(() => loaded)
  }
  await type(page, 'input', 'first')
  await go(2)
  await type(page, 'input', 'second')
  await go(1)
  await expect(page.locator('input')).toHaveValue('first')
  await go(2)
  await expect(page.locator('input')).toHaveValue('second')
  await type(page, 'input', '!')
  await expect.poll(async () => (await records(page)).map(({ value }) => value)).toEqual(['first', 'second!'])
})

test('a value that a script sets with no event is saved after a click, or at the latest on leaving', async ({
  page,
  open,
}) => {
  await open(
    form('<input name="picked" readonly><input name="timed">') +
      `<button onclick="$('[name=picked]').value = '2030-01-01'">Pick</button>`,
  )
  await page.click('button')
  await expect.poll(() => draft(page)).toEqual({ picked: '2030-01-01' })
  await page.evaluate(() => ($('[name=timed]').value = 'later'))
  await reload(page)
  expect(await values(page)).toEqual({ picked: '2030-01-01', timed: 'later' })
})

for (const [how, announce] of [
  ['silently', ''],
  ['with events', "input.dispatchEvent(new Event('input', { bubbles: true }))"],
]) {
  test(`data that the app fills in ${how} before the person acts is baseline, and does not replace a draft`, async ({
    page,
    open,
  }) => {
    await open(
      form('<input name="a"><input name="b">'),
      `${KEEP}; window.fetched = (text) => document.querySelectorAll('input').forEach((input) => { input.value = text; ${announce} })`,
    )
    await page.evaluate(() => fetched('server'))
    await reload(page)
    expect(await records(page)).toEqual([])
    await page.evaluate(() => fetched('server'))
    await type(page, '[name=a]', ' edited')
    await reload(page)
    await page.evaluate(() => fetched('server'))
    await expect.poll(() => values(page)).toEqual({ a: 'server edited', b: 'server' })
    expect([await draft(page), await conflicts(page)]).toEqual([{ a: 'server edited' }, []])
  })
}

test('restoring tells listeners once, saves nothing and leaves the focus', async ({ page, open }) => {
  await open(
    form(
      '<input name="a"><input type="checkbox" name="b"><input type="radio" name="c" value="1" checked><input type="radio" name="c" value="2"><input name="untouched" autofocus>',
    ),
    `window.heard = []
    for (const type of ['input', 'change', 'click', 'focusout']) addEventListener(type, ({ target }) => heard.push(type + ' ' + target.name))
    ${KEEP}`,
  )
  await type(page, '[name=a]', 'x')
  await page.check('[name=b]')
  await page.check('[value="2"]')
  const before = await records(page)
  await reload(page)
  await expect(page.locator('[name=untouched]')).toBeFocused()
  expect(await page.evaluate(() => heard)).toEqual(
    ['a', 'b', 'c'].flatMap((name) => [`input ${name}`, `change ${name}`]),
  )
  await reload(page)
  expect(await records(page)).toEqual(before)
})

test('a new default and a new CSRF token show, and a default that changed under the draft is a conflict', async ({
  page,
  open,
  site,
}) => {
  const fields = (release) =>
    form(
      `<input type="hidden" name="csrf" value="${release}"><input name="untouched" value="${release}"><input name="edited" value="${release}">`,
    )
  await open(fields('old'))
  await type(page, '[name=edited]', ' mine')
  site.route('/', html(fields('new')))
  await reload(page)
  expect(await page.evaluate(() => Object.fromEntries(new FormData($('#form'))))).toEqual({
    csrf: 'new',
    untouched: 'new',
    edited: 'old mine',
  })
  expect(await conflicts(page)).toEqual([{ path: ['edited'], origin: 'baseline', mine: 'old mine', theirs: 'new' }])
})

test('the event for each restored field can cancel it', async ({ page, open }) => {
  await open(
    form('<input name="a"><input name="b">'),
    `window.seen = []; addEventListener('keepstate:beforerestore', (event) => { seen.push(event.detail); if (event.target.name === 'a') event.preventDefault() }); ${KEEP}`,
  )
  for (const name of 'ab') await type(page, `[name=${name}]`, name)
  await reload(page)
  expect([await values(page), await page.evaluate(() => seen)]).toEqual([
    { a: '', b: 'b' },
    [
      { name: 'a', value: 'a' },
      { name: 'b', value: 'b' },
    ],
  ])
  await reload(page)
  expect(await draft(page)).toEqual({ a: 'a', b: 'b' })
})

test('a single field can be saved, restored and set', async ({ page, open }) => {
  await open(
    form('<input name="a"><input name="a2"><input name="c"><input type="password" name="pin">'),
    "window.keeper = keepForm('#form', { trigger: 'manual', restore: 'manual' })",
  )
  for (const name of ['a', 'a2', 'c']) await type(page, `[name=${name}]`, name)
  await page.evaluate(() => keeper.save({ only: ['a', 'c'] }))
  await reload(page)
  await page.evaluate(() => keeper.restore({ only: ['c'] }))
  expect([await values(page), await draft(page)]).toEqual([
    { a: '', a2: '', c: 'c' },
    { a: 'a', c: 'c' },
  ])
  await page.evaluate(() => keeper.set({ a2: 'set', pin: 'secret' }).then(keeper.save))
  expect([await page.inputValue('[name=a2]'), await draft(page)]).toEqual(['set', { a: 'a', a2: 'set', c: 'c' }])
})

test('the events that save can be set for the form and for a field', async ({ page, open }) => {
  await open(
    form('<input name="a"><input name="b" data-keep-events="input">'),
    "window.keeper = keepForm('#form', { events: ['blur'] })",
  )
  await page.focus('[name=a]')
  await page.keyboard.type('a')
  expect(await draft(page)).toEqual({})
  await page.keyboard.press('Tab')
  await page.keyboard.type('b')
  expect(await draft(page)).toEqual({ a: 'a', b: 'b' })
})

test('an offered draft waits for the app, and says what it would change', async ({ page, open }) => {
  await open(form('<input name="a">'), "window.keeper = keepForm('#form', { restore: 'offer' })")
  await type(page, 'input', 'text')
  await reload(page)
  expect(await page.evaluate(() => [$('input').value, keeper.status.phase, keeper.peek().changes])).toEqual([
    '',
    'offered',
    [{ path: ['a'], from: '', to: 'text' }],
  ])
  await page.evaluate(() => keeper.restore())
  await expect(page.locator('input')).toHaveValue('text')
})

test('the default key tells forms, pages and records apart, and ignores tracking', async ({ page, site }) => {
  const body = html(
    '<form><input name="a"></form><form><input name="a"></form>',
    'await Promise.all([...document.forms].map((form) => keepForm(form, { onError }).ready))',
  )
  for (const path of ['/edit', '/other']) site.route(path, body)
  const shown = async (path) =>
    (await site.visit(page, path)).locator('input').evaluateAll((inputs) => inputs.map(({ value }) => value))
  await site.visit(page, '/edit?id=1&tab=2')
  await type(page, 'input >> nth=1', 'text')
  for (const path of ['/edit?id=2&tab=2', '/other?id=1&tab=2', '/edit?id=1&tab=2#/route'])
    expect(await shown(path)).toEqual(['', ''])
  expect([await shown('/edit?utm_source=mail&tab=2&id=1&fbclid=x&gclid=y#top'), await errorCodes(page)]).toEqual([
    ['', 'text'],
    [],
  ])
})

test('the steps of a wizard share one draft, on one page or several', async ({ page, site }) => {
  const step = (name) => `<form id="${name}"><input name="${name}"></form>`
  const script =
    "for (const form of document.forms) await (window.keeper = keepForm(form, { key: 'wizard', onError })).ready"
  site.route('/first', html(step('a') + step('b'), script))
  site.route('/second', html(step('c'), script))
  await site.visit(page, '/first')
  for (const name of 'ab') await type(page, `[name=${name}]`, name)
  await site.visit(page, '/second')
  await type(page, 'input', 'c')
  await site.visit(page, '/first')
  expect(
    await page.evaluate(async () => [readForm('body'), keeper.peek().values, errors, (await listDocuments()).length]),
  ).toEqual([{ a: 'a', b: 'b' }, { a: 'a', b: 'b', c: 'c' }, [], 1])
})

test('two forms that take one key for the same field are reported', async ({ page, open }) => {
  await open(
    '<form><input name="a"></form><form><input name="a"></form>',
    "for (const form of document.forms) keepForm(form, { key: 'same', onError })",
  )
  expect(await errorCodes(page)).toEqual(['clash'])
})

test('a masked field is saved as the mask leaves it', async ({ page, open }) => {
  await open(form('<input name="a" oninput="this.value = this.value.toUpperCase()">'))
  await type(page, 'input', 'abc')
  await expect.poll(() => draft(page)).toEqual({ a: 'ABC' })
})
