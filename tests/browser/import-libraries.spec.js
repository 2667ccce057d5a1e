// Each library's own format. Those that install from npm write their data here, through real key presses.
import { draft, errorCodes, expect, reload, type } from '../support/fixtures.js'
import { example, imported, importing, items, SAVEFORM, shown, test, withImporters } from '../support/switching.js'

const JQUERY = '<script src="/modules/jquery/dist/jquery.min.js"></script>'
const GARLIC = `${JQUERY}<script src="/modules/garlicjs/garlic.js"></script>`
const JQUERY_UI = `${JQUERY}<script src="/modules/jquery-ui/dist/jquery-ui.min.js"></script>`

const options = '<option>red<option>green<option>blue'
const FIELDS = `<input name="title"><input name="city" value="Oslo"><textarea id="notes"></textarea>
  <p><label><input type="checkbox" name="agree" checked></label></p>
  <p><input type="radio" name="size" value="s"><input type="radio" name="size" value="m"></p>
  <select name="colour">${options}</select><select name="tags" multiple>${options}</select>`
const FILLED = ['Dear "you" <b>', 'Oslo', 'one\ntwo', false, false, true, 'green', ['red', 'blue']]
const EDITS = { title: FILLED[0], notes: 'one\ntwo', agree: false, size: 'm', colour: 'green', tags: ['red', 'blue'] }
const form = (fields = FIELDS, attributes = '') => `<form id="form" ${attributes}>${fields}</form>`

async function fill(page) {
  await type(page, '[name=title]', FILLED[0])
  await page.click('[name=city]')
  await type(page, '#notes', FILLED[2])
  await page.click('[name=agree]')
  await page.click('[value=m]')
  await page.selectOption('[name=colour]', 'green')
  await page.selectOption('[name=tags]', ['red', 'blue'])
}

async function expectImported(page, values = FILLED, edits = EDITS) {
  expect([await imported(page), await shown(page), await draft(page), await errorCodes(page)]).toEqual([
    true,
    values,
    edits,
    [],
  ])
}

/** An example from the manual, which the page waits for before it is ready. */
const awaited = (text) => example(text).replace(/^importDraft/m, 'await $&')

const oldItems = async (page, storage) =>
  Object.fromEntries(Object.entries(await items(page, storage)).filter(([name]) => !name.startsWith('keepstate')))

test('saveform, as the manual shows it: edits come along, and the old item stays', async ({ page, deploy }) => {
  const body = `<form id="application">${FIELDS}<input type="submit" name="go" value="Go"></form>`
  await deploy(body, `${SAVEFORM}saveform('#application')`)
  await fill(page)
  const before = await items(page)
  await deploy(body, withImporters(awaited('fromSaveform()')))
  expect([await shown(page), await draft(page), await oldItems(page)]).toEqual([[...FILLED, 'Go'], EDITS, before])
  await reload(page)
  await expect.poll(() => shown(page)).toEqual([...FILLED, 'Go'])
})

test('saveform with its own prefix and storage, for forms named by place and by a field called name', async ({
  page,
  deploy,
}) => {
  const body = '<div id="form"><form><input name="a"></form><form><input name="name"></form></div>'
  const given = "{ prefix: 'app_', storage: sessionStorage }"
  await deploy(body, `${SAVEFORM}for (const form of document.forms) saveform(form, ${given})`)
  await type(page, '[name=a]', 'first')
  await type(page, '[name=name]', 'second')
  await deploy(body, importing(`fromSaveform(${given})`, { options: '{ remove: true }' }))
  await expectImported(page, ['first', 'second'], { a: 'first', name: 'second' })
  expect(await oldItems(page, 'sessionStorage')).toEqual({})
})

test('Garlic.js: two forms of a page each get their own, with boxes that share a name', async ({ page, deploy }) => {
  const boxes = ['a', 'b', 'c'].map((value) => `<label><input type="checkbox" name="x" value="${value}"></label>`)
  const body = `${form(FIELDS + boxes.join(''), 'name="main"')}<form id="other"><input name="second" id="second"></form>`
  await deploy(GARLIC + body, "jQuery('form').garlic()")
  await fill(page)
  await page.click('[value=a]')
  await page.click('[value=c]')
  await type(page, '#second', '42')

  await deploy(body, importing('fromGarlic()', { options: '{ remove: true }' }))
  await expectImported(page, [...FILLED, true, false, true, ''], { ...EDITS, x: ['a', 'c'] })
  expect(Object.values(await oldItems(page))).toEqual(['"42"'])
  await page.evaluate(() => importDraft(keepForm('#other'), fromGarlic(), { remove: true }))
  expect([await page.inputValue('#second'), await oldItems(page)]).toEqual(['42', {}])
})

test('Garlic.js for a whole domain: what it would have let expire stays out', async ({ page, deploy }) => {
  const body = form('<input name="a" data-expires="60"><input name="b"><input name="c" data-expires="9000">')
  await deploy(GARLIC + body, "jQuery('form').garlic({ domain: true, expires: 600 })")
  for (const name of 'abc') await type(page, `[name=${name}]`, name)
  await page.clock.setFixedTime(Date.now() + 1_000_000)
  await deploy(body, importing('fromGarlic({ domain: true })', { options: '{ remove: true }' }))
  await expectImported(page, ['', '', 'c'], { c: 'c' })
  expect(await oldItems(page)).toEqual({})
})

test('Garlic.js on controls outside a form, as the manual shows it for keepPage', async ({ page, deploy }) => {
  const body = '<main><input><input><label><input type="checkbox"></label></main>'
  await deploy(GARLIC + body, "jQuery('input').garlic()")
  await type(page, 'input:nth-child(2)', 'loose')
  await page.click('[type=checkbox]')
  await deploy(body, withImporters(awaited('keepPage(')))
  expect(await shown(page)).toEqual(['', 'loose', true])
})

const STORES = "Object.assign(window, await import('/bundles/persisted.js'))\n"
const bound = (read, write) => `$('input').oninput = ({ target: { value } }) => ${write}\nwindow.read = () => ${read}\n`

test('zustand persist, as the manual shows it', async ({ page, deploy }) => {
  const state = '() => ({ name: "", font: { size: 12, family: "serif" }, greet() {} })'
  const input = bound('useSettings.getState().name', 'useSettings.setState({ name: value })')
  await deploy('<input>', `${STORES}const useSettings = create(persist(${state}, { name: 'settings' }))\n${input}`)
  await type(page, 'input', 'Ada')
  const script = `${STORES}const useSettings = create(${state})\n${input}${awaited('fromZustandPersist')}`
  await deploy('<input>', withImporters(script))
  expect([await page.evaluate(() => read()), await draft(page), await oldItems(page)]).toEqual([
    'Ada',
    { name: 'Ada' },
    {},
  ])
})

test('redux-persist, as the manual shows it', async ({ page, deploy }) => {
  const reducer = `${STORES}const reducer = combineReducers({
    cart: (state = { note: '', items: [] }, { type, note }) => (type === 'note' ? { ...state, note } : state),
    settings: (state = { theme: 'light' }) => state,
  })\n${bound('store.getState()', "store.dispatch({ type: 'note', note: value })")}`
  await deploy(
    '<input>',
    `${reducer}const store = configureStore({ reducer: persistReducer({ key: 'root', storage }, reducer), middleware: () => [] })
    await new Promise((resolve) => (window.persistor = persistStore(store, null, resolve)))`,
  )
  await type(page, 'input', 'Ring twice')
  await page.evaluate(() => persistor.flush())
  const store =
    'const store = configureStore({ reducer, enhancers: (defaults) => defaults().concat(reduxEnhancer()) })\n'
  await deploy('<input>', withImporters(reducer + store + awaited('fromReduxPersist')))
  expect([await page.evaluate(() => read()), await draft(page)]).toEqual([
    { cart: { note: 'Ring twice', items: [] }, settings: { theme: 'light' } },
    { 'cart.note': 'Ring twice' },
  ])
})

// The rest could not be installed from npm, so their data is written here, by the source that each test names.

// github.com/XXXXPro/FormStorage, src/form-storage.js
test('FormStorage: lists for selects, boxes and rows, and more rows than the page has', async ({
  page,
  seed,
  deploy,
}) => {
  const own = { title: FILLED[0], city: 'Oslo', agree: [], size: 'm', colour: ['green'], tags: ['red', 'blue'] }
  await seed({ post: { ...own, 'x[]': ['b'], 'row[]': ['1', '2', '3'], 'blank[]': ['', ''] } })
  const more = `<input type="checkbox" name="x[]" value="a"><input type="checkbox" name="x[]" value="b">
    <input name="blank[]"><input name="blank[]"><input name="row[]"><input name="row[]">`
  await deploy(form(FIELDS + more), importing("fromFormStorage('post')"))
  const { notes: _, ...edits } = EDITS
  const values = [...FILLED.with(2, ''), false, true, '', '', '1', '2']
  await expectImported(page, values, { ...edits, 'x[]': ['b'], 'row[]': ['1', '2', '3'] })
  await page.evaluate(() => $('#form').insertAdjacentHTML('beforeend', '<input name="row[]">'))
  await expect.poll(() => shown(page)).toEqual([...values, '3'])
})

// github.com/Wildhoney/Memoria, packages/Element.js, elements/ and observers/MultipleSelect.js
test('Memoria: indexes become options, also late ones, and other forms are left alone', async ({
  page,
  seed,
  deploy,
}) => {
  const contact = { title: FILLED[0], text: FILLED[2], agree: false, medium: true, colour: 1, tags: [0, 2], late: 1 }
  await seed({ memoria: { contact, other: { title: 'theirs' } } })
  const fields = FIELDS.replace('id="notes"', '$& data-memoria-name="text"')
    .replace('value="s"', '$& data-memoria-name="small"')
    .replace('value="m"', '$& data-memoria-name="medium"')
  await deploy(
    form(`${fields}<select name="late"><option>wait</select>`, 'name="contact"'),
    importing('fromMemoria()', { options: '{ remove: true }' }),
  )
  await expectImported(page, [...FILLED, 'wait'])
  await page.evaluate(() => $('[name=late]').add(new Option('here')))
  await expect(page.locator('[name=late]')).toHaveValue('here')
  await expect.poll(() => oldItems(page)).toEqual({ memoria: '{"other":{"title":"theirs"}}' })
})

// github.com/kyle-west/persistent-state, persistent-state.js
test('persistent-state: by id and by number, for each element and its storage', async ({ page, seed, deploy }) => {
  const own = { 'INPUT#0': FILLED[0], 'TEXTAREA#notes': FILLED[2], 'INPUT#2': 'false', 'INPUT[name=size]': 'm' }
  const stored = Object.entries({ ...own, 'SELECT#5': 'green', 'SELECT#6': 'blue' })
  await seed(Object.fromEntries(stored.map(([name, text]) => [`PersistentStateRegistry::[main]::${name}`, text])))
  await page.evaluate(() => {
    sessionStorage['PersistentStateRegistry::[GLOBAL]::INPUT#0'] = 'hunter2'
    sessionStorage['PersistentStateRegistry::[GLOBAL]::INPUT#1'] = 'unnamed'
  })
  await deploy(
    `<div id="side"><persistent-state key="main" id="unused">${FIELDS}</persistent-state>
    <persistent-state type="session"><input type="password"><input></persistent-state></div>`,
    withImporters(`window.keeper = keepPage('#side', { onError })
      window.imported = await importDraft(keeper, fromPersistentState(), { remove: true })`),
  )
  await expectImported(page, [...FILLED.with(7, ['blue']), '', 'unnamed'], {
    ...EDITS,
    tags: ['blue'],
    'input:2': 'unnamed',
  })
  expect([await oldItems(page), await oldItems(page, 'sessionStorage')]).toEqual([{}, {}])
})

// github.com/togakangaroo/persistState, the widget's one source file
test('persistState: the page takes its controls and widgets, and a form its own', async ({ page, seed, deploy }) => {
  const text = (val) => ({ 'textarea,input:not(:checkbox),select': { val } })
  const elsewhere = { '#form>input:eq(0)': text('another page') }
  const here = {
    '#form>input:eq(0)': text(FILLED[0]),
    '#notes': text(FILLED[2]),
    '#form>p:eq(0)>label:eq(0)>input:eq(0)': { ':checkbox': { checked: false } },
    '#form>p:eq(1)>input:eq(0)': text('s'),
    '#form>select:eq(1)': text(['red', 'blue']),
    'html:eq(0)>body:eq(0)>input:eq(0)': text('loose'),
    '#box': { ':ui-resizable': { width: 210, height: 120 }, ':ui-draggable': { left: '30px', top: '40px' } },
    'html:eq(0)>body:eq(0)>div:eq(1)': { ':ui-draggable': { left: '0px', top: 'url(/leak)' } },
  }
  await seed({ '//persistenceState': { '/': here, '/?page=2': elsewhere } })
  await deploy(
    `${JQUERY_UI}${form()}<input><div id="box">Box</div><div>Still</div>`,
    withImporters(`jQuery('#box').resizable().draggable().next().draggable()
      window.imported = await importDraft(keepPage(undefined, { onError }), fromPersistState(), { remove: true })
      await importDraft(keepForm('#form', { onError }), fromPersistState(), { remove: true })`),
  )
  const place = { left: '30px', top: '40px' }
  const size = { width: '210px', height: '120px', ...place }
  const { size: _size, colour: _colour, ...edits } = EDITS
  await expectImported(page, [...FILLED.with(5, false).with(6, 'red'), 'loose'], {
    ...edits,
    'input:1': 'loose',
    '@view.resizable #box': size,
    '@view.draggable #box': place,
  })
  expect(await page.$eval('#box', ({ style: { width, height, left, top } }) => ({ width, height, left, top }))).toEqual(
    size,
  )
  expect(await oldItems(page)).toEqual({ '//persistenceState': JSON.stringify({ '/?page=2': elsewhere }) })
})
