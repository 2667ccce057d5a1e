import { createElement } from 'react'
import { renderToString } from 'react-dom/server'
import { conflicts, draft, errorCodes, expect, records, reload, test, type } from '../support/fixtures.js'

const EXPECTED = { text: 'typed', lines: 'more', agree: false, boxes: ['a', 'b', 'c'], radio: 'b', pick: 'b' }

async function fillAndReload(page) {
  await type(page, '[name=text]', 'typed')
  await type(page, '[name=lines]', 'more')
  for (const selector of [
    '[name=agree]',
    ...['a', 'b', 'c'].map((value) => `[name=boxes][value=${value}]`),
    '[name=radio][value=b]',
  ])
    await page.click(selector)
  await page.selectOption('select', 'b')
  const before = await records(page)
  await reload(page)
  await expect.poll(async () => JSON.parse(await page.textContent('pre'))).toEqual(EXPECTED)
  expect(await page.evaluate(() => readForm('#form'))).toEqual(EXPECTED)
  expect([await conflicts(page), await errorCodes(page)]).toEqual([[], []])
  await reload(page)
  expect(await records(page)).toEqual(before)
}

function ReactForm({ h, useState, useEffect, effect }) {
  const [state, setState] = useState({ text: '', lines: '', agree: true, boxes: [], radio: 'a', pick: 'a' })
  useEffect(effect, [])
  const bind = (name) => ({
    name,
    value: state[name],
    onChange: ({ target }) => setState({ ...state, [name]: target.value }),
  })
  const toggle = ({ target }) =>
    setState({
      ...state,
      boxes: target.checked ? [...state.boxes, target.value] : state.boxes.filter((value) => value !== target.value),
    })
  return h(
    'form',
    { id: 'form' },
    h('input', bind('text')),
    h('textarea', bind('lines')),
    h('input', {
      type: 'checkbox',
      name: 'agree',
      checked: state.agree,
      onChange: ({ target }) => setState({ ...state, agree: target.checked }),
    }),
    ['a', 'b', 'c'].map((value) =>
      h('input', {
        key: value,
        type: 'checkbox',
        name: 'boxes',
        value,
        checked: state.boxes.includes(value),
        onChange: toggle,
      }),
    ),
    ['a', 'b'].map((value) =>
      h('input', { ...bind('radio'), key: value, type: 'radio', value, checked: state.radio === value }),
    ),
    h('select', bind('pick'), h('option', null, 'a'), h('option', null, 'b')),
    h('pre', null, JSON.stringify(state)),
  )
}

for (const store of ['indexedDbStore', 'localStore']) {
  test(`React state gets the draft from ${store} under StrictMode, after hydrating with no mismatch`, async ({
    page,
    open,
  }) => {
    const complaints = []
    page.on('console', (message) => message.type() === 'error' && complaints.push(message.text()))
    const markup = renderToString(
      createElement(ReactForm, { h: createElement, useState: (state) => [state], useEffect() {} }),
    )
    await open(
      `<div id="root">${markup}</div>`,
      `const { createElement: h, hydrateRoot, StrictMode, useEffect, useState } = await import('/bundles/react.js')
      await new Promise((mounted) => {
        function effect() {
          const keeper = (window.keeper = keepForm('#form', { onError, store: ${store}() }))
          mounted()
          return () => void keeper.destroy()
        }
        hydrateRoot($('#root'), h(StrictMode, null, h(${ReactForm}, { h, useState, useEffect, effect })))
      })
      await indexedDbStore().list()`,
    )
    await fillAndReload(page)
    expect(complaints).toEqual([])
  })
}

test('React’s reset after a form action does not drop the draft', async ({ page, open }) => {
  await open(
    '<div id="root"></div>',
    `const { createElement: h, createRoot } = await import('/bundles/react.js')
    await new Promise((ref) => createRoot($('#root')).render(h('form', { id: 'form', ref, action: async () => {} }, h('input', { name: 'text' }), h('button', null, 'Send'))))
    window.keeper = keepForm('#form')`,
  )
  await type(page, 'input', 'typed')
  await page.click('button')
  await expect(page.locator('input')).toHaveValue('')
  await reload(page)
  expect([await page.inputValue('input'), await draft(page)]).toEqual(['typed', { text: 'typed' }])
})

test('Vue state gets the draft through v-model', async ({ page, open }) => {
  await open(
    `<div id="root"><form id="form"><input name="text" v-model="text"><textarea name="lines" v-model.lazy="lines"></textarea>
      <input type="checkbox" name="agree" v-model="agree"><input v-for="value in 'abc'" type="checkbox" name="boxes" :value="value" v-model="boxes">
      <input v-for="value in 'ab'" type="radio" name="radio" :value="value" v-model="radio"><select name="pick" v-model="pick"><option>a</option><option>b</option></select>
      <pre>{{ JSON.stringify({ text, lines, agree, boxes: boxes.toSorted(), radio, pick }) }}</pre></form></div>`,
    `const { createApp } = await import('/modules/vue/dist/vue.esm-browser.prod.js')
    createApp({ data: () => ({ text: '', lines: '', agree: true, boxes: [], radio: 'a', pick: 'a' }) }).mount('#root')
    window.keeper = keepForm('#form', { onError })`,
  )
  await fillAndReload(page)
})

test('a reactive Vue object is a source like any other', async ({ page, open }) => {
  await open(
    '',
    `const { reactive, watch } = await import('/modules/vue/dist/vue.esm-browser.prod.js')
    window.state = reactive({ rows: [], seen: new Set(), byId: new Map() })
    window.keeper = keep({ capture: () => state, restore: (saved) => Object.assign(state, saved), watch: (changed) => watch(state, changed) }, { key: 'vue', onError })`,
  )
  await page.evaluate(() => void (state.rows.push({ id: 1 }), state.seen.add('a'), state.byId.set(1, { ok: true })))
  await reload(page)
  expect(await page.evaluate(() => JSON.stringify([state.rows, [...state.seen], [...state.byId], errors]))).toBe(
    '[[{"id":1}],["a"],[[1,{"ok":true}]],[]]',
  )
})

for (const [how, isRemounted] of [
  ['the same element', false],
  ['a new element', true],
]) {
  test(`switching a React form to another record in ${how} leaves each record its own`, async ({ page, open }) => {
    await open(
      '<div id="root"></div>',
      `const { createElement: h, createRoot, useEffect, useRef, useState } = await import('/bundles/react.js')
      function Editor() {
        const [record, setRecord] = (window.state = useState({ id: 'A', text: 'A' }))
        const ref = useRef()
        useEffect(() => {
          const keeper = (window.keeper = keepForm(ref.current, { key: record.id, debounce: 60000, onError }))
          return () => void keeper.destroy()
        }, [record.id])
        const onChange = ({ target }) => setRecord({ ...record, text: target.value })
        return h('form', { id: 'form', ref, key: ${isRemounted} ? record.id : 'same' }, h('input', { name: 'text', value: record.text, onChange }))
      }
      createRoot($('#root')).render(h(Editor))`,
    )
    await page.waitForFunction(() => window.keeper?.status.phase === 'idle')
    await type(page, 'input', ' edited')
    await page.evaluate(() => state[1]({ id: 'B', text: 'B' }))
    await page.waitForFunction(() => keeper.key === 'B' && keeper.status.phase === 'idle')
    expect([await page.inputValue('input'), (await records(page)).map(({ value }) => value)]).toEqual([
      'B',
      ['A edited'],
    ])
  })
}
