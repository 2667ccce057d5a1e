import { expect, FORM, keepWith, test } from './support/fixtures.js'

const KEEP = keepWith("key: 'search', store: historyStore()")

const showsText = (tab, a) => tab.shows({ a, b: '' })

test('Back and Forward bring back the state of each entry, also after a reload and from another page', async ({
  open,
  site,
}) => {
  site.route('/away', site.other('Away'))
  const tab = await open(`${FORM}<a href="/away">Away</a>`, KEEP)
  await tab.type('[name=a]', 'one')
  await tab.run(() => historyStore().push({ url: '/?second' }))
  await tab.type('[name=a]', ' two')
  await tab.run(() => history.pushState({ mine: 1 }, ''))
  await tab.type('[name=a]', ' three')

  await tab.go(-1)
  await showsText(tab, 'one two')
  await showsText(await tab.reload(), 'one two')
  await tab.go(-1)
  await showsText(tab, 'one')
  await tab.go(2)
  await showsText(tab, 'one two three')
  expect(await tab.run(() => history.state)).toEqual({ mine: 1, keepstate: expect.stringMatching(/^\w+$/) })
  await tab.leaveBy(() => tab.click('a'))
  await tab.leaveBy(() => tab.go(-1))
  await showsText(tab, 'one two three')
  await tab.go(-1)
  await showsText(tab, 'one two')
  expect(await tab.run(() => [errors, keeper.status.conflicts])).toEqual([[], []])
})

test('a link within the page keeps what is on screen, and a state that is no object stays as it is', async ({
  open,
}) => {
  const tab = await open(`${FORM}<a href="#end">End</a><p id="end">`, KEEP)
  await tab.type('[name=a]', 'one')
  await tab.click('a')
  await tab.expect(() => location.hash).toBe('#end')
  await tab.type('[name=a]', ' two')
  await tab.run(() => history.pushState('text', ''))
  await tab.type('[name=a]', ' three')
  for (const [delta, text] of [
    [-2, 'one'],
    [1, 'one two'],
    [1, 'one two three'],
  ]) {
    await tab.go(delta)
    await showsText(tab, text)
  }
  expect(await tab.run(() => history.state)).toBe('text')
})

test('a router keeps its state, and ours survives its rewriting the entry', async ({ site, newTab }) => {
  const app = site.page(
    `${FORM}<div id="root"></div>`,
    `const { createApp, createRouter, createWebHistory, RouterView } = await import('/bundles/routers.js')
    ${KEEP}
    window.router = createRouter({ history: createWebHistory(), routes: [{ path: '/:id', component: { render: () => '' } }] })
    createApp(RouterView).use(router).mount('#root')
    await router.isReady()`,
  )
  for (const path of ['/1', '/2', '/3']) site.route(path, app)
  const tab = await newTab('/1')
  await tab.type('[name=a]', 'one')
  await tab.run(() => router.push({ path: '/2', state: { mine: true } }))
  await tab.type('[name=a]', ' two')
  await tab.run(() => router.replace('/3'))
  await tab.go(-1)
  await showsText(tab, 'one')
  await tab.go(1)
  await showsText(tab, 'one two')
  await showsText(await tab.reload(), 'one two')
  expect(await tab.run(() => history.state)).toMatchObject({ back: '/1', current: '/3', mine: true })
})

test('more edits than WebKit allows history calls make one, and navigation still works', async ({ open }) => {
  const tab = await open(
    FORM,
    `window.calls = 0
    for (const name of ['pushState', 'replaceState']) {
      const original = history[name]
      history[name] = (...input) => (calls++, original.apply(history, input))
    }
    ${KEEP}`,
  )
  const text = 'x'.repeat(120)
  await tab.type('[name=a]', text)
  await showsText(tab, text)
  expect(await tab.run(() => calls)).toBe(1)
  await tab.run(() => historyStore().push())
  await tab.type('[name=a]', 'next')
  await tab.go(-1)
  await showsText(tab, text)
})
