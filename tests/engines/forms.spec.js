import { writeFileSync } from 'node:fs'
import { expect, FORM, keepWith, test } from './support/fixtures.js'

const CONTROLS = `<form id="form">
<input name="emptied" value="abc"><textarea name="lines"></textarea><input type="number" name="number">
<input type="email" name="email"><input type="date" name="date"><input type="range" name="range" value="10">
<input type="checkbox" name="ticked" checked>
<input type="checkbox" name="boxes" value="x"><input type="checkbox" name="boxes" value="y">
<input type="radio" name="radio" value="one" checked><input type="radio" name="radio" value="two">
<select name="size"><option>S<option>L</select><select name="many" multiple><option>p<option>q<option>r</select>
<input name="tags[]"><input name="tags[]" id="second"><input name="elements"><input name="action"><input name="a.b">
</form>`

// A visit, and no reload, so that the browser's own refilling cannot pass for ours.
const revisit = async (tab) => (await tab.goto('/away'), tab.goto('/'))

test.beforeEach(({ site }) => site.route('/away', site.other('Away')))

test('every kind of control returns, telling listeners once and saving nothing', async ({ open }) => {
  const tab = await open(
    CONTROLS,
    `window.heard = []; addEventListener('change', ({ target }) => heard.push(target.name))
    ${keepWith("on: { save: () => heard.push('a save') }")}`,
  )
  const typed = { number: '42', email: 'ann@example.com', lines: 'one\ntwo', elements: 'e', action: 'é', 'a.b': 'dot' }
  for (const [name, text] of Object.entries({ ...typed, emptied: '\b\b\b' })) await tab.type(`[name="${name}"]`, text)
  await tab.type('#second', 'tag')
  for (const selector of ['[name=ticked]', '[value=y]', '[value=two]', '[name=range]']) await tab.click(selector)
  // These open a picker, which is the system's and differs with it.
  await tab.run(() => {
    for (const [name, value] of Object.entries({ size: 'L', many: 'q', date: '2030-01-02' })) {
      $(`[name=${name}]`).value = value
      $(`[name=${name}]`).dispatchEvent(new Event('change', { bubbles: true }))
    }
  })
  const range = await tab.run(() => $('[name=range]').value)
  await revisit(tab)
  const chosen = { ticked: false, boxes: ['y'], radio: 'two', size: 'L', many: ['q'], date: '2030-01-02', range }
  const expected = { ...typed, ...chosen, emptied: '', 'tags[]': ['', 'tag'] }
  await tab.shows(expected)
  expect((await tab.run(() => heard)).sort()).toEqual(Object.keys(expected).sort())
})

for (const sanitiser of ['the browser’s best sanitiser', 'DOMPurify']) {
  test(`contenteditable returns through ${sanitiser}, with formatting and nothing that runs`, async ({
    open,
    site,
  }) => {
    const tab = await open(
      '<form id="form"><div id="rich" contenteditable></div></form>',
      `${sanitiser === 'DOMPurify' ? 'delete Element.prototype.setHTML' : ''}; ${keepWith()}`,
    )
    await tab.run(() => {
      $('#rich').innerHTML =
        '<b class="loud">bold</b><a href="javascript:ran=1" onclick="ran=1">link</a><style></style><script></script><p>.</p>'
    })
    await tab.type('#rich p', 'typed')
    await revisit(tab)
    await tab.expect(() => $('#rich').innerHTML).toBe('<b class="loud">bold</b><a>link</a><p>.typed</p>')
    const hasOwn = await tab.run(() => 'setHTML' in Element.prototype)
    expect(site.requests.some(({ path }) => path.includes('purify'))).toBe(!hasOwn)
  })
}

// WebKit under WebDriver is a private window. killing.spec.js has a file return in an ordinary one.
test('a picked file returns whole, or in WebKit’s private window the app is told', async ({
  open,
  engine,
}, testInfo) => {
  const path = testInfo.outputPath('notes.txt')
  writeFileSync(path, 'attached')
  const tab = await open('<form id="form"><input type="file" name="file"><input name="a"></form>')
  await tab.type('[name=a]', 'text')
  await tab.pickFile('[name=file]', path)
  const failure = await tab.run(() => keeper.save().catch(String))
  if (engine === 'webkit') {
    expect([failure, await tab.errorCodes()]).toEqual([expect.stringContaining('File'), ['unsupported']])
    await tab.type('[name=a]', ' more')
    return (await revisit(tab)).shows({ file: [], a: 'text more' })
  }
  await tab.committed()
  expect([failure, await tab.errorCodes()]).toEqual([undefined, []])
  await revisit(tab)
  const shown = async () => {
    const [file] = $('[name=file]').files
    return [file.name, file.type, await file.text(), $('[name=a]').value, errors]
  }
  await tab.expect(shown).toEqual(['notes.txt', 'text/plain', 'attached', 'text', []])
})

test('a field and an option that arrive late are filled, and the focus stays', async ({ open }) => {
  const tab = await open('<form id="form"><input name="a"><select name="size"><option>S</select></form>')
  const arrive = () => {
    $('select').append(new Option('L'))
    $('#form').append(Object.assign(document.createElement('input'), { name: 'late' }))
  }
  await tab.run(arrive)
  await tab.type('[name=late]', 'text')
  await tab.type('select', 'L')
  await revisit(tab)
  await tab.type('[name=a]', 'first')
  await tab.run(arrive)
  await tab.shows({ a: 'first', size: 'L', late: 'text' })
  expect(await tab.run(() => document.activeElement.name)).toBe('a')
})

test('a revealed password, a marked card and code, and an unmarked card number are not stored', async ({ open }) => {
  const tab = await open(`<form id="form"><input type="password" name="p"><input autocomplete="cc-number" name="c">
    <input autocomplete="section-x one-time-code" name="o"><input name="note"><input name="order"></form>`)
  await tab.type('[name=p]', 'hunter')
  await tab.run(() => void ($('[name=p]').type = 'text'))
  const typed = { p: '2', c: '5555', o: '987654', note: '4242424242424242', order: '1234567890123' }
  for (const [name, text] of Object.entries(typed)) await tab.type(`[name=${name}]`, text)
  await revisit(tab)
  const values = await tab.run(async () => (await records()).map(({ value }) => value))
  expect(values.filter(Boolean)).toEqual([typed.order])
})

test('a reset button drops the draft, recoverably', async ({ open }) => {
  const tab = await open(FORM.replace('</form>', '<button type="reset">Reset</button></form>'))
  await tab.type('[name=a]', 'text')
  await tab.click('button')
  await tab.expect(() => draft()).toEqual({})
  await tab.run(() => keeper.recover())
  await tab.shows({ a: 'text', b: '' })
})
