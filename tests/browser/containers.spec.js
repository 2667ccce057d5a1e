import { createElement } from 'react'
import { renderToString } from 'react-dom/server'
import { conflicts, draft, errorCodes, expect, records, reload, test, type } from '../support/fixtures.js'

// Each makes a store of { draft: { title, body } }, and gives `source`, `read`, `write` and `subscribe`.
const CONTAINERS = {
  zustand: `const { create } = await import('/bundles/containers.js')
    const store = create((set) => ({
      draft: { title: '', body: '' },
      write: (name, text) => set(({ draft }) => ({ draft: { ...draft, [name]: text } })),
    }))
    const [source, subscribe] = [zustandSource(store), store.subscribe]
    const [read, write] = [() => store.getState().draft, (name, text) => store.getState().write(name, text)]`,
  Redux: `const { configureStore, createSlice } = await import('/bundles/containers.js')
    const { reducer, actions } = createSlice({
      name: 'draft',
      initialState: { title: '', body: '' },
      reducers: { write: (state, { payload }) => void Object.assign(state, payload) },
    })
    const store = configureStore({ reducer: { draft: reducer }, enhancers: (defaults) => defaults().concat(reduxEnhancer()) })
    const [source, subscribe] = [reduxSource(store), store.subscribe]
    const [read, write] = [() => store.getState().draft, (name, text) => store.dispatch(actions.write({ [name]: text }))]`,
  Pinia: `const { createPinia, defineStore } = await import('/bundles/vue-app.js')
    const store = defineStore('app', {
      state: () => ({ draft: { title: '', body: '' } }),
      actions: { write(name, text) { this.draft[name] = text } },
    })(createPinia())
    const [source, subscribe, read, write] = [piniaSource(store), store.$subscribe, () => store.draft, store.write]`,
}

for (const [name, container] of Object.entries(CONTAINERS)) {
  test(`${name}: typing outlasts a reload, and two tabs merge and write nothing back`, async ({ open, page, site }) => {
    await open(
      '<input id="title"><input id="body">',
      `${container}
      for (const input of document.querySelectorAll('input')) {
        input.oninput = () => write(input.id, input.value)
        subscribe(() => (input.value = read()[input.id]))
      }
      window.keeper = keep(source, { key: 'app', onError })`,
    )
    await type(page, '#title', 'typed')
    await reload(page)
    await expect(page.locator('#title')).toHaveValue('typed')
    const before = await records(page)
    const other = await site.newTab()
    await type(other, '#body', 'elsewhere')
    await expect(page.locator('#body')).toHaveValue('elsewhere')
    expect(await records(page)).toEqual(expect.arrayContaining(before))
    expect(await draft(page)).toEqual({ 'draft.title': 'typed', 'draft.body': 'elsewhere' })
    expect([(await records(page)).length, await conflicts(page), await errorCodes(page)]).toEqual([2, [], []])
  })
}

test('a zustand store that is restored before hydration causes no mismatch', async ({ open, page }) => {
  await open(
    `<div id="root">${renderToString(createElement('button', null, 0))}</div>`,
    `const { create } = await import('/bundles/containers.js')
    const { createElement: h, hydrateRoot, StrictMode, useEffect } = await import('/bundles/react.js')
    const useCounter = create((set) => ({ count: 0, add: () => set(({ count }) => ({ count: count + 1 })) }))
    keep(zustandSource(useCounter), { key: 'counter', store: localStore() })
    await new Promise((resolve) => {
      function Counter() {
        const { count, add } = useCounter()
        useEffect(resolve, [])
        return h('button', { onClick: add }, count)
      }
      hydrateRoot($('#root'), h(StrictMode, null, h(Counter)), { onRecoverableError: onError })
    })`,
  )
  await page.click('button')
  await reload(page)
  await expect(page.locator('button')).toHaveText('1')
  expect(await errorCodes(page)).toEqual([])
})
