// Apps that filter, renumber and redraw their fields.
import {
  committed,
  conflicts,
  draft,
  errorCodes,
  expect,
  html,
  ready,
  reload,
  test,
  type,
} from '../support/fixtures.js'
import { KEEP } from '../support/site.js'

const vue = (options) =>
  `const { createApp } = await import('/modules/vue/dist/vue.esm-browser.prod.js'); window.app = createApp(${options}).mount('#root'); ${KEEP}`
const values = (page) => page.evaluate(() => readForm('#form'))

test('a checkbox list that is filtered down to one box keeps every choice', async ({ page, open }) => {
  await open(
    `<div id="root"><input id="search" v-model="search"><form id="form">
      <input v-for="name in ['a', 'b', 'c'].filter((each) => each.includes(search))" :key="name" type="checkbox" name="to" :value="name" v-model="to"></form></div>`,
    vue("{ data: () => ({ search: '', to: [] }) }"),
  )
  await page.check('[value=b]')
  await page.fill('#search', 'c')
  await page.check('[value=c]')
  await page.fill('#search', '')
  await reload(page)
  await expect.poll(() => page.evaluate(() => app.to.toSorted())).toEqual(['b', 'c'])
  expect(await conflicts(page)).toEqual([])
})

test('when rows are renumbered, each text stays with its row', async ({ page, open }) => {
  await open(
    `<div id="root"><form id="form"><input v-for="(row, index) in rows" :key="row.id" :name="'rows[' + index + ']'" v-model="row.text"></form>
      <button id="remove" @click="rows.shift()">Remove</button><button id="swap" @click="rows.reverse()">Swap</button></div>`,
    vue("{ data: () => ({ rows: [1, 2, 3].map((id) => ({ id, text: '' })) }) }"),
  )
  for (const index of [0, 1, 2]) await type(page, `input >> nth=${index}`, `text ${index}`)
  await page.click('#remove')
  await page.click('#swap')
  await committed(page)
  expect(await page.evaluate(() => app.rows.map(({ id, text }) => [id, text]))).toEqual([
    [3, 'text 2'],
    [2, 'text 1'],
  ])
  expect([await draft(page), await conflicts(page)]).toEqual([{ 'rows[0]': 'text 2', 'rows[1]': 'text 1' }, []])
})

test('fields that an app redraws on a click show the click’s result, and a blank redraw gets the draft', async ({
  page,
  open,
}) => {
  await open(
    '<form id="form"></form><button id="more">+</button><button id="blank">Refresh</button>',
    `const draw = (count) => ($('#form').innerHTML = '<input name="count" value="' + count + '">')
    $('#more').onclick = () => draw(+$('input').value + 1)
    $('#blank').onclick = () => draw(1)
    draw(1); ${KEEP}`,
  )
  await page.click('#more')
  await type(page, 'input', '0')
  await page.click('#more')
  await page.click('#blank')
  await expect(page.locator('input')).toHaveValue('21')
  await reload(page)
  expect([await values(page), await conflicts(page)]).toEqual([{ count: '21' }, []])
})

test('a choice counts again when a filter gives its option back', async ({ page, open }) => {
  await open(
    '<input id="search"><form id="form"><select name="who"><option>a<option>b</select></form>',
    `$('#search').oninput = ({ target }) => ($('select').innerHTML = target.value ? '<option>a' : '<option>a<option selected>b'); ${KEEP}`,
  )
  await page.selectOption('select', 'b')
  await type(page, '#search', 'a')
  await page.keyboard.press('Backspace')
  await expect.poll(() => draft(page)).toEqual({ who: 'b' })
})

test('text that is typed before the script has loaded is an edit, and what the app has filled in is not', async ({
  page,
  site,
}) => {
  site.route(
    '/',
    html(
      '<form id="form"><input name="left"><input name="focused" value="x"><input name="filled"></form>',
      `$('[name=filled]').value = 'app'; await new Promise((resolve) => (window.start = resolve)); ${KEEP}`,
    ),
  )
  await page.goto(site.origin, { waitUntil: 'commit' })
  await page.waitForFunction(() => window.start)
  await type(page, '[name=left]', 'early')
  await type(page, '[name=focused]', 'y')
  await page.evaluate(() => start())
  await ready(page)
  await committed(page)
  expect(await draft(page)).toEqual({ left: 'early', focused: 'xy' })
})

test('fetched data that comes after the first click does not replace the draft', async ({ page, open }) => {
  const fetched = () => page.evaluate(() => ($('[name=a]').value = 'server'))
  await open('<form id="form"><input name="a"><input name="b"></form>')
  await fetched()
  await type(page, '[name=a]', ' edited')
  await reload(page)
  await type(page, '[name=b]', 'other')
  await page.evaluate(() => new Promise((resolve) => setTimeout(resolve)))
  await fetched()
  await expect(page.locator('[name=a]')).toHaveValue('server edited')
  expect([await draft(page), await conflicts(page)]).toEqual([{ a: 'server edited', b: 'other' }, []])
})

test('after a submit and a reset, the same edit is a new draft', async ({ page, open }) => {
  await open('<form id="form"><input type="checkbox" name="box"><input name="text"></form>')
  for (const text of ['one', 'two']) {
    await page.evaluate(() =>
      trackSubmit(keeper, Promise.resolve())
        .then(() => $('#form').reset())
        .then(() => new Promise((resolve) => setTimeout(resolve))),
    )
    await page.check('[name=box]')
    await type(page, '[name=text]', text)
  }
  await reload(page)
  expect([await values(page), await conflicts(page)]).toEqual([{ box: true, text: 'two' }, []])
})

test('after a swap at another address, the keeper stands for the new form', async ({ page, open, site }) => {
  await open('<main><form id="form"><input name="a"></form></main>')
  await type(page, 'input', 'first')
  await page.evaluate(
    () => (history.replaceState(null, '', '?tab=2'), ($('main').innerHTML = '<form id="form"><input name="a"></form>')),
  )
  await type(page, 'input', 'second')
  await page.evaluate(() => trackSubmit(keeper, Promise.resolve()))
  expect([await page.evaluate(() => [keeper.key, keeper.status.phase]), await draft(page)]).toEqual([
    ['/?tab=2 form', 'idle'],
    { a: 'first' },
  ])
  await expect((await site.visit(page)).locator('input')).toHaveValue('first')
})

test.describe('a wizard that gives one input the name of each step in turn', () => {
  const wizard = (open, steps) =>
    open(
      `<div id="root"><form id="form"><input v-bind="steps[step]" v-model="texts[step]"></form>
        <button id="next" @click="step++">Next</button></div>`,
      vue(`{ data: () => ({ step: 0, steps: ${JSON.stringify(steps)}, texts: ['', ''] }) }`),
    )

  async function fillIn(page) {
    await type(page, 'input', 'first')
    await page.click('#next')
    await type(page, 'input', 'second')
    await committed(page)
  }

  for (const names of [
    ['name', 'city'],
    ['question1', 'question2'],
  ]) {
    test(`keeps ${names.join(' and ')}`, async ({ page, open }) => {
      await wizard(open, [{ name: names[0] }, { name: names[1] }])
      await fillIn(page)
      await reload(page)
      await page.click('#next')
      await expect.poll(() => page.evaluate(() => [...app.texts])).toEqual(['first', 'second'])
      expect(await conflicts(page)).toEqual([])
    })
  }

  test('keeps the step that comes after a password', async ({ page, open }) => {
    await wizard(open, [{ name: 'secret', type: 'password' }, { name: 'city' }])
    await fillIn(page)
    expect(await draft(page)).toEqual({ city: 'second' })
  })
})

test('a text stays with a control that is given its name late', async ({ page, open }) => {
  await open('<form id="form"><input></form>')
  await type(page, 'input', 'early')
  await page.evaluate(() => ($('input').name = 'email'))
  await expect.poll(() => draft(page)).toMatchObject({ email: 'early' })
})

test('typing in a form that its keeper could not follow is reported', async ({ page, open }) => {
  await open(
    '<main><form id="form"><input name="a"></form></main>',
    "window.keeper = keepForm('#form', { key: 'checkout', onError: (error) => errors.push(error) })",
  )
  await page.evaluate(() => {
    history.pushState(null, '', '?step=2')
    $('main').innerHTML = '<form id="form"><input name="b"></form>'
  })
  expect(await errorCodes(page)).toEqual([])
  await page.locator('input').pressSequentially('text')
  await expect.poll(() => errorCodes(page)).toEqual(['usage'])
})
