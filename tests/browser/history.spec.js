import { errorCodes, expect, html, reload, test, type } from '../support/fixtures.js'

const FIELDS =
  '<div id="search"><input name="query"></div><input id="count" value="0"><a href="#end">End</a><p id="end">'

// A form and a plain source, which says nothing when it changes.
const KEEP = `
window.store = historyStore()
window.keeper = keepForm('#search', { key: 'search', store, onError })
keep({ capture: () => ({ count: $('#count').value }), restore: ({ count }) => ($('#count').value = count) }, { key: 'count', store, onError })`

const values = (page) => page.evaluate(() => [...document.querySelectorAll('input')].map(({ value }) => value).join())
const shows = (page, expected) => expect.poll(() => values(page).catch(() => 'loading')).toBe(expected)

const go = (page, delta) =>
  page.evaluate(
    (by) =>
      new Promise(
        (resolve) => (addEventListener('popstate', () => setTimeout(resolve), { once: true }), history.go(by)),
      ),
    delta,
  )

const shelves = (page) =>
  page.evaluate(
    () =>
      sessionStore()
        .list()
        .filter(({ key }) => key.startsWith('search')).length,
  )

for (const hasNavigation of [true, false]) {
  test.describe(hasNavigation ? 'with the Navigation API' : 'without the Navigation API', () => {
    test.beforeEach(
      ({ page }) =>
        hasNavigation || page.addInitScript(() => Object.defineProperty(window, 'navigation', { value: undefined })),
    )

    test('Back and Forward bring back the state of each entry, for two components, also after a reload', async ({
      page,
      open,
    }) => {
      await open(FIELDS, KEEP)
      await type(page, '[name=query]', 'one')
      await page.evaluate(() => store.push({ url: '/?second' }))
      await shows(page, 'one,0')
      await page.fill('#count', '2')
      await page.evaluate(() => history.pushState({ mine: 1 }, ''))
      await type(page, '[name=query]', ' more')
      await page.fill('#count', '3')

      await go(page, -1)
      await shows(page, 'one,2')
      await reload(page)
      await shows(page, 'one,2')
      await page.evaluate(() => history.back())
      await shows(page, 'one,0')
      await page.evaluate(() => history.go(2))
      await shows(page, 'one more,3')
      expect(await page.evaluate(() => history.state)).toEqual({ mine: 1, keepstate: expect.stringMatching(/^\w+$/) })
      expect([await errorCodes(page), await page.evaluate(() => keeper.status.conflicts)]).toEqual([[], []])
    })

    test('a link within the page keeps what is on screen, and a state that is no object stays as it is', async ({
      page,
      open,
    }) => {
      await open(FIELDS, KEEP)
      await type(page, '[name=query]', 'one')
      await page.click('a')
      await type(page, '[name=query]', ' two')
      await page.evaluate(() => history.pushState('text', ''))
      await type(page, '[name=query]', ' three')
      await go(page, -2)
      await shows(page, 'one,0')
      await go(page, 1)
      await shows(page, 'one two,0')
      await go(page, 1)
      await shows(page, 'one two three,0')
      expect(await page.evaluate(() => history.state)).toBe('text')
    })

    test('React Router keeps its state, and each record its own', async ({ page, site }) => {
      const app = html(
        '<div id="side"><input name="side"></div><div id="root"></div>',
        `const { createBrowserRouter, createElement: h, createRoot, Link, RouterProvider, useEffect, useParams, useRef } = await import('/bundles/routers.js')
        keepForm('#side', { key: 'side', store: historyStore(), onError })
        function Editor() {
          const box = useRef()
          useEffect(() => {
            const keeper = keepForm(box.current, { key: 'editor', store: historyStore(), onError })
            return () => void keeper.destroy()
          }, [])
          return h('div', { ref: box }, h('input', { name: 'text' }))
        }
        const Page = ({ id = useParams().id }) => [h(Editor, { key: id }), h(Link, { key: 'next', to: '/2', state: { from: id } }, 'Next')]
        window.router = createBrowserRouter([{ path: '/:id', Component: () => Page({}) }])
        createRoot($('#root')).render(h(RouterProvider, { router }))`,
      )
      for (const path of ['/1', '/2']) site.route(path, app)
      await site.visit(page, '/1')
      await type(page, '[name=side]', 'side')
      await type(page, '[name=text]', 'first')
      await page.click('a')
      await shows(page, 'side,')
      await type(page, '[name=text]', 'second')
      await page.evaluate(() => router.navigate('/2?rewritten', { replace: true, state: { from: 'replace' } }))
      await go(page, -1)
      await shows(page, 'side,first')
      await go(page, 1)
      await shows(page, 'side,second')
      await reload(page)
      await shows(page, 'side,second')
      expect(await page.evaluate(() => [router.state.location.state, history.state.idx])).toEqual([
        { from: 'replace' },
        1,
      ])
      expect(await errorCodes(page)).toEqual([])
    })

    test('vue-router keeps its state, also if it starts after the keeper', async ({ page, site }) => {
      const app = html(
        '<div id="search"><input name="query"></div><div id="root"></div>',
        `const { createApp, createRouter, createWebHistory, h, RouterView } = await import('/bundles/routers.js')
        window.keeper = keepForm('#search', { key: 'search', store: historyStore(), onError })
        window.router = createRouter({ history: createWebHistory(), routes: [{ path: '/:id', component: { render: () => h('h1', location.pathname) } }] })
        createApp(RouterView).use(router).mount('#root')
        await router.isReady()`,
      )
      for (const path of ['/1', '/2', '/3']) site.route(path, app)
      await site.visit(page, '/1')
      await type(page, 'input', 'one')
      await page.evaluate(() => router.push({ path: '/2', state: { mine: true } }))
      await type(page, 'input', ' two')
      await page.evaluate(() => router.replace('/3').then(() => historyStore().push()))
      await type(page, 'input', ' three')
      await go(page, -2)
      await shows(page, 'one')
      expect(await page.evaluate(() => [router.currentRoute.value.path, history.state.forward])).toEqual(['/1', '/2'])
      await go(page, 1)
      await reload(page)
      await shows(page, 'one two')
      expect(await page.evaluate(() => history.state)).toMatchObject({ back: '/1', current: '/3', mine: true })
    })
  })
}

test('a router that goes around the wrappers loses no state and mixes none', async ({ page, open }) => {
  await open(FIELDS, KEEP)
  await type(page, '[name=query]', 'one')
  await page.evaluate(() => History.prototype.replaceState.call(history, { theirs: 1 }, ''))
  await expect.poll(() => page.evaluate(() => Object.keys(history.state))).toEqual(['theirs', 'keepstate'])
  await page.evaluate(() => History.prototype.pushState.call(history, history.state, ''))
  await type(page, '[name=query]', ' two')
  await go(page, -1)
  await shows(page, 'one,0')
  await go(page, 1)
  await shows(page, 'one two,0')
})

test('300 edits make one history call, and navigation still works', async ({ page, open }) => {
  await page.addInitScript(() => {
    window.calls = 0
    for (const name of ['pushState', 'replaceState']) {
      const original = history[name]
      history[name] = (...input) => (window.calls++, original.apply(history, input))
    }
  })
  await open(FIELDS, KEEP)
  await type(page, '[name=query]', 'x'.repeat(300))
  expect(await page.evaluate(() => calls)).toBe(1)
  await page.evaluate(() => store.push())
  await page.fill('[name=query]', 'next')
  await go(page, -1)
  await shows(page, `${'x'.repeat(300)},0`)
})

test('edits that wait for a debounce go to the entry that they were made in', async ({ page, open }) => {
  await open(
    FIELDS,
    "window.keeper = keepForm('#search', { key: 'search', store: historyStore(), debounce: 60000, tabs: false })",
  )
  await type(page, '[name=query]', 'one')
  await page.evaluate(() => historyStore().push())
  await type(page, '[name=query]', ' two')
  await go(page, -1)
  await shows(page, 'one,0')
  await go(page, 1)
  await shows(page, 'one two,0')
})

test('the data of entries that are out of reach is swept, and forget erases the rest', async ({ page, open }) => {
  await open(FIELDS, KEEP)
  await type(page, '[name=query]', 'one')
  await page.evaluate(() => [1, 2, 3].forEach(() => store.push()))
  expect(await shelves(page)).toBe(4)
  await go(page, -3)
  await page.evaluate(() => store.push())
  expect(await shelves(page)).toBe(2)
  await page.evaluate(() => Array.from({ length: 120 }, () => store.push()) && 0)
  expect(await shelves(page)).toBe(100)
  expect(await page.evaluate(async () => (await listDocuments({ store })).map(({ key }) => key))).toEqual(['search'])
  expect(await page.evaluate(() => forget().then(() => sessionStorage.length))).toBe(0)
})

test('versions are the same in every entry', async ({ page, open }) => {
  await open(FIELDS, KEEP)
  await type(page, '[name=query]', 'one')
  await page.evaluate(async () => (await (window.named = versions(keeper)).create('One'), store.push()))
  expect(await page.evaluate(async () => (await named.list()).map(({ name }) => name))).toEqual(['One'])
})

test('the store passes the conformance suite', async ({ page, open }) => {
  await open('', '')
  const failures = await page.evaluate(async () => {
    const { storeTests } = await import('/bundles/testing.js')
    const checks = storeTests(() => (sessionStorage.clear(), historyStore()))
    const failed = checks.length ? [] : ['no checks']
    for (const [name, check] of checks) await check().catch((error) => failed.push(`${name}: ${error}`))
    return failed
  })
  expect(failures).toEqual([])
})

test('an action runs when it is pushed and on each return, with its arguments as they were', async ({ page, site }) => {
  const app = html(
    '',
    `window.ran = []
    window.actions = historyActions({ list: () => ran.push('list'), item: (id, when) => ran.push(id + ' ' + when.getTime()), broken() { if (ran.includes('list')) throw new Error('no') } }, { onError })
    if (!actions.wasResumed) actions.replace('list')`,
  )
  for (const path of ['/', '/7']) site.route(path, app)
  await site.visit(page)
  await page.evaluate(() => actions.push('item', [7, new Date(5)], { url: '/7' }))
  await go(page, -1)
  await go(page, 1)
  expect(await page.evaluate(() => ran)).toEqual(['list', '7 5', 'list', '7 5'])
  await reload(page)
  expect(await page.evaluate(() => [ran, location.pathname])).toEqual([['7 5'], '/7'])

  await page.evaluate(() => (location.hash = 'part'))
  await expect.poll(() => page.evaluate(() => history.state?.keepstate)).toBeTruthy()
  await reload(page)
  expect(await page.evaluate(() => ran)).toEqual(['7 5'])

  const refusals = await page.evaluate(() =>
    [['constructor'], ['item', [() => {}]], ['item', 7]].map((call) => {
      try {
        return actions.push(...call)
      } catch ({ code }) {
        return code
      }
    }),
  )
  expect([refusals, await page.evaluate(() => history.length)]).toEqual([['usage', 'unsupported', 'usage'], 4])
  await page.evaluate(() => (actions.replace('broken'), actions.push('list')))
  await go(page, -1)
  expect(await errorCodes(page)).toEqual(['callback'])
})

test('a slot holds anything for each entry, until the entry is gone', async ({ page, open }) => {
  await open('', 'window.slot = historySlot(); window.other = historySlot()')
  const read = () => page.evaluate(() => [slot.get()?.(), other.get()])
  await page.evaluate(() => (slot.set(() => 'first'), history.pushState(null, '')))
  expect(await read()).toEqual([undefined, undefined])
  await page.evaluate(() => {
    const value = () => 'second'
    slot.set(value)
    window.second = new WeakRef(value)
  })
  await go(page, -1)
  expect(await read()).toEqual(['first', undefined])
  await go(page, 1)
  expect(await read()).toEqual(['second', undefined])
  await go(page, -1)
  await page.evaluate(() => history.pushState(null, ''))
  await page.requestGC()
  expect(await page.evaluate(() => second.deref())).toBeUndefined()
})
