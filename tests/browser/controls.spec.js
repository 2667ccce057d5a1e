import { rmSync, writeFileSync } from 'node:fs'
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

const form = (fields) => `<form id="form">${fields}</form>`
const values = (page) => page.evaluate(() => readForm('#form'))

test('every input type comes back', async ({ page, open }) => {
  const typed = {
    text: 'é 😀 "x"',
    search: 's',
    url: 'http://localhost/',
    tel: '+47 1',
    email: 'a@b.example',
    number: '1.5',
  }
  const picked = {
    date: '2030-02-03',
    month: '2030-02',
    week: '2030-W05',
    time: '13:45',
    'datetime-local': '2030-02-03T13:45',
    range: '7',
    color: '#12ab34',
  }
  const all = { ...picked, ...typed }
  await open(
    form(
      Object.keys(all)
        .map((name) => `<input type="${name}" name="${name}">`)
        .join('') + '<textarea name="lines"></textarea><input type="submit" name="go">',
    ),
  )
  for (const [name, value] of Object.entries(picked)) await page.fill(`[name=${name}]`, value)
  for (const [name, value] of Object.entries(typed)) await type(page, `[name=${name}]`, value)
  await type(page, 'textarea', 'one\ntwo')
  await reload(page)
  for (const [name, value] of Object.entries({ ...all, lines: 'one\ntwo' }))
    await expect(page.locator(`[name=${name}]`)).toHaveValue(value)
})

test('defaults that the person undid stay undone, and groups keep their choices', async ({ page, open }) => {
  await open(
    form(`<input type="checkbox" name="news" checked><input name="text" value="default">
      ${['a', 'b', 'c'].map((value) => `<input type="checkbox" name="boxes" value="${value}" ${value === 'a' ? 'checked' : ''}><input type="radio" name="radio" value="${value}" ${value === 'a' ? 'checked' : ''}>`).join('')}
      <input type="checkbox" name="bare"><input type="checkbox" name="bare" id="second-bare">
      <input type="hidden" name="rails" value="0"><input type="checkbox" name="rails" value="1">
      <select name="one"><option>x<option>y</select><select name="many" multiple><option selected>x<option>y<option>z</select>`),
  )
  await page.selectOption('[name=one]', 'y')
  await page.selectOption('[name=many]', ['y', 'z'])
  await page.fill('[name=text]', '')
  for (const selector of [
    '[name=news]',
    '[name=boxes][value=a]',
    '[name=boxes][value=c]',
    '#second-bare',
    '[name=rails][value="1"]',
  ])
    await page.click(selector)
  for (const value of 'bcab') await page.click(`[name=radio][value=${value}]`)
  await reload(page)
  expect(await values(page)).toEqual({
    news: false,
    text: '',
    boxes: ['c'],
    radio: 'b',
    bare: [false, true],
    rails: true,
    one: 'y',
    many: ['y', 'z'],
  })
  expect([await page.isChecked('[name=radio][value=b]'), await conflicts(page)]).toEqual([true, []])
})

test('names may repeat, nest or be anything', async ({ page, open }) => {
  const names = [
    'tags[]',
    'tags[]',
    'twice',
    'twice',
    'a[b]',
    'a.b',
    'a',
    '__proto__',
    'constructor',
    'elements',
    'action',
    'id',
    'name',
    'method',
    'contains',
    'getAttribute',
    'querySelectorAll',
    'closest',
    'matches',
    'parentNode',
    'isConnected',
    'ownerDocument',
    'nodeType',
    'localName',
    'shadowRoot',
    "x&quot;'\\]",
  ]
  await open(form(names.map((name) => `<input name="${name}">`).join('')))
  await page.evaluate(() => document.querySelector('input').focus())
  for (const index of names.keys()) {
    await page.keyboard.type(`value ${index}`)
    await page.keyboard.press('Tab')
  }
  await reload(page)
  expect(await page.evaluate(() => [...document.querySelectorAll('input')].map(({ value }) => value))).toEqual(
    names.map((_, index) => `value ${index}`),
  )
  expect(await errorCodes(page)).toEqual([])
})

test('a field is known by data-keep-name, name, id or position, whatever is added around it', async ({
  page,
  open,
  site,
}) => {
  await open(
    form(
      '<input data-keep-name="stable" name="random1"><input name="named" id="random2"><input id="by-id"><input><input>',
    ),
  )
  for (let index = 0; index < 5; index++) await type(page, `input >> nth=${index}`, `v${index}`)
  site.route(
    '/',
    html(
      form(
        '<input name="new"><p><input id="by-id"><input name="named" id="other"></p><textarea></textarea><input data-keep-name="stable" name="x"><div><input><input></div>',
      ),
    ),
  )
  await reload(page)
  expect(await page.locator('input').evaluateAll((inputs) => inputs.map(({ value }) => value))).toEqual([
    '',
    'v2',
    'v1',
    'v0',
    'v3',
    'v4',
  ])
})

test('controls tied by form= are kept, and those tied elsewhere are not', async ({ page, open }) => {
  await open(
    `<input name="before" form="form">${form('<input name="stranger" form="other">')}<form id="other"></form><input name="loose">`,
  )
  await page.evaluate(() => document.body.insertAdjacentHTML('beforeend', '<p><input name="late" form="form"></p>'))
  for (const name of ['before', 'stranger', 'loose', 'late']) await type(page, `[name=${name}]`, 'x')
  expect(await draft(page)).toEqual({ before: 'x', late: 'x' })
  await reload(page)
  await expect(page.locator('[name=before]')).toHaveValue('x')
})

test('controls in open shadow roots are kept apart, also when the element is defined late', async ({ page, open }) => {
  const define = () =>
    customElements.define(
      'my-field',
      class extends HTMLElement {
        connectedCallback() {
          this.attachShadow({ mode: 'open' }).innerHTML =
            '<input id="inner"><select id="pick"><option>a<option>b</select>'
        }
      },
    )
  await open(form('<my-field id="one"></my-field><my-field id="two"></my-field>'))
  await page.evaluate(define)
  await type(page, '#one input', 'first')
  await type(page, '#two input', 'second')
  await page.selectOption('#two select', 'b')
  await reload(page)
  await page.evaluate(define)
  await expect
    .poll(() => values(page))
    .toEqual({ 'one/inner': 'first', 'one/pick': 'a', 'two/inner': 'second', 'two/pick': 'b' })
})

test('a form-associated custom element is one field', async ({ page, open }) => {
  await open(
    form('<my-input name="city"></my-input><my-input name="pin" kind="password"></my-input>'),
    `customElements.define('my-input', class extends HTMLElement {
      static formAssociated = true
      internals = this.attachInternals()
      input = this.attachShadow({ mode: 'open' }).appendChild(Object.assign(document.createElement('input'), { type: this.getAttribute('kind') ?? 'text' }))
      connectedCallback() { this.input.oninput = () => this.internals.setFormValue(this.value) }
      get value() { return this.input.value }
      set value(text) { this.internals.setFormValue(this.input.value = text) }
    })
    window.keeper = keepForm('#form')`,
  )
  await type(page, '[name=city] input', 'Oslo')
  await type(page, '[name=pin] input', '1234')
  await reload(page)
  expect([await page.evaluate(() => new FormData($('#form')).get('city')), await draft(page)]).toEqual([
    'Oslo',
    { city: 'Oslo' },
  ])
})

test('text composed through an IME is kept, even before it is confirmed', async ({ page, open, context }) => {
  await open(form('<input name="a">'))
  const session = await context.newCDPSession(page)
  await page.click('input')
  const compose = (text) =>
    session.send('Input.imeSetComposition', { text, selectionStart: text.length, selectionEnd: text.length })
  await compose('に')
  await compose('にほん')
  await session.send('Input.insertText', { text: '日本' })
  await compose('ご')
  await reload(page)
  await expect(page.locator('input')).toHaveValue('日本ご')
})

for (const [sanitiser, setUp] of [
  ['setHTML', ''],
  ['DOMPurify', 'delete Element.prototype.setHTML;'],
]) {
  test(`contenteditable comes back through ${sanitiser}, with its formatting and nothing live`, async ({
    page,
    open,
  }) => {
    await open(form('<div id="note" contenteditable></div>'), `${setUp} window.keeper = keepForm('#form', { onError })`)
    await type(page, '#note', 'plain ')
    await page.keyboard.press('ControlOrMeta+b')
    await page.keyboard.type('bold')
    await reload(page)
    expect(await page.innerHTML('#note')).toMatch(/^plain(&nbsp;| )<b>bold<\/b>$/)

    const hostile =
      '<p class="c" style="color: red">ok</p><img src="/none" onerror="window.ran = 1"><script>window.ran = 1</script><a href="javascript:ran=1">link</a><style>*{display:none}</style><iframe srcdoc="x"></iframe><form><button>x</button></form><meta http-equiv="refresh" content="0">'
    await committed(page)
    await page.evaluate(async (value) => {
      const document = { scope: '', key: keeper.key }
      const [entry] = await indexedDbStore().read(document)
      await indexedDbStore().write(document, [{ ...entry, value }], [])
    }, hostile)
    await reload(page)
    expect((await page.innerHTML('#note')).replace(/x$/, '')).toBe(
      '<p class="c" style="color: red">ok</p><img src="/none"><a>link</a>',
    )
    expect([await page.evaluate(() => window.ran), await errorCodes(page), (await draft(page)).note]).toEqual([
      undefined,
      [],
      hostile,
    ])
  })
}

test('if the sanitiser cannot load, the other fields restore and typing does not replace the saved HTML', async ({
  page,
  open,
}) => {
  await open(
    form('<div id="note" contenteditable></div><input name="a">'),
    "delete Element.prototype.setHTML; window.keeper = keepForm('#form', { onError })",
  )
  await type(page, '#note', 'saved')
  await type(page, 'input', 'text')
  await page.route(/purify/, (route) => route.abort())
  await reload(page)
  expect([await values(page), await errorCodes(page)]).toEqual([{ note: '', a: 'text' }, ['callback']])
  await type(page, '#note', 'typed')
  await type(page, 'input', '!')
  await committed(page)
  expect((await records(page)).map(({ value }) => value).sort()).toEqual(['saved', 'text!', 'typed'])
})

test('attached files come back whole, even once the originals are gone', async ({ page, open }, testInfo) => {
  const bytes = Buffer.from(Array.from({ length: 2_000_000 }, (_, index) => index % 251))
  const paths = [testInfo.outputPath('big.bin'), testInfo.outputPath('note.txt')]
  writeFileSync(paths[0], bytes)
  writeFileSync(paths[1], 'note')
  await open(
    form('<input type="file" name="files[]" multiple>'),
    "window.saves = 0; window.keeper = keepForm('#form', { onError, on: { save: () => saves++ } })",
  )
  await page.setInputFiles('input', paths)
  // The files are saved as picked, and again once their bytes are read.
  await page.waitForFunction(() => saves === 2)
  for (const path of paths) rmSync(path)
  await reload(page)
  await reload(page)
  const files = await page.evaluate(() =>
    Promise.all(
      [...$('input').files].map(async (file) => [
        file.name,
        file.type,
        file.size,
        new Uint8Array(await file.arrayBuffer()).reduce((sum, byte) => sum + byte, 0),
      ]),
    ),
  )
  expect(files).toEqual([
    ['big.bin', 'application/octet-stream', bytes.length, bytes.reduce((sum, byte) => sum + byte, 0)],
    ['note.txt', 'text/plain', 4, 438],
  ])
  expect([await errorCodes(page), await conflicts(page), (await records(page)).length]).toEqual([[], [], 1])
})

test('a file over the limit leaves the field empty, and the app is told then and on the next visit', async ({
  page,
  open,
}) => {
  await open(form('<input type="file" name="cv">'), "window.keeper = keepForm('#form', { maxFileSize: 10, onError })")
  const attach = (name, size) =>
    page.setInputFiles('input', { name, mimeType: 'text/plain', buffer: Buffer.alloc(size) })
  const told = () => page.evaluate(() => errors.map(({ code, message }) => [code, message]))
  await attach('small.txt', 10)
  await attach('large.txt', 11)
  const expected = [['too-large', 'cv: large.txt not kept: over 10 bytes']]
  expect(await told()).toEqual(expected)
  await reload(page)
  expect([await page.inputValue('input'), await told()]).toEqual(['', expected])
  await attach('small.txt', 10)
  expect(await page.evaluate(() => keeper.status.error)).toBeUndefined()
})

test('readForm and fillForm copy one form to another, secrets aside', async ({ page, open }) => {
  const fields =
    '<input name="city"><input type="checkbox" name="gift"><input name="lines[]"><input name="lines[]"><input type="password" name="pin">'
  await open(`${form(fields)}<form id="copy" oninput="window.heard = true">${fields}</form>`, '')
  for (const index of [0, 3, 4]) await type(page, `#form input >> nth=${index}`, 'x')
  await page.check('#form [name=gift]')
  await page.evaluate(() => fillForm('#copy', readForm('#form')))
  expect(await page.evaluate(() => [readForm('#copy', { allow: '[name=pin]' }), heard])).toEqual([
    { city: 'x', gift: true, 'lines[]': ['', 'x'], pin: '' },
    true,
  ])
})

test('bad arguments are refused with the cause', async ({ page, open }) => {
  await open(form('<input>'), '')
  const refusals = await page.evaluate(() =>
    [
      () => keepForm('#missing'),
      () => keepForm(null),
      () => keepForm('##'),
      () => keepForm('#form', { exclude: '[' }),
      () => keepForm('#form', { adapters: [{ selector: 'x' }] }),
    ].map((call) => {
      try {
        return call()
      } catch (error) {
        return `${error.code}: ${error.message}`
      }
    }),
  )
  expect(refusals).toEqual(
    [/^usage: .*#missing/, /^usage: .*null/, /^usage: .*##/, /^usage: .*\[/, /^usage: .*get and set/].map((pattern) =>
      expect.stringMatching(pattern),
    ),
  )
})
