// A frame with no origin of its own, in which merely reading `localStorage` throws.
import { eventually, expect, FORM, test as base } from './support/fixtures.js'

const test = base.extend({
  openFrame: ({ site, newTab }, use) =>
    use(async (body, source) => {
      const script = site.script(`Object.assign(window, keepstate);\n${source}`)
      site.route(
        '/frame',
        site.other(`${body}<script src="/dist/keepstate.global.js"></script><script src="${script}"></script>`),
      )
      site.route(
        '/',
        site.bare(`<iframe sandbox="allow-scripts allow-forms" src="/frame" onload="window.isReady = true"
          style="position: fixed; inset: 0; width: 100%; height: 100%; border: 0"></iframe>`),
      )
      const tab = await newTab()
      await tab.enterFrame()
      await expect(tab.run(() => localStorage)).rejects.toThrow('SecurityError')
      // WebKit lets a frame take the focus only after a click.
      await tab.click('input')
      return tab
    }),
})

for (const store of ['indexedDbStore', 'localStore', 'historyStore']) {
  test(`with ${store}, denied storage is reported once and the page works`, async ({ openFrame }) => {
    const tab = await openFrame(
      `${FORM}<keep-status for="form"></keep-status>`,
      `window.keeper = keepForm('#form', { store: ${store}(), onError }); window.steps = undo(keeper)`,
    )
    await tab.run(() => keeper.ready)
    await tab.type('[name=a]', 'text')
    await tab.expect(() => $('keep-status').getAttribute('state')).toBe('failed')
    expect(await tab.run(() => keeper.save().catch(({ code }) => code))).toBe('unavailable')
    await tab.shows({ a: 'text', b: '' })
    await tab.run(() => steps.undo())
    await tab.shows({ a: '', b: '' })
    const reported = await tab.run(() => errors.map(({ code, message }) => [code, message]))
    expect(reported).toEqual([['unavailable', expect.stringMatching(/storage is denied.*memoryStore/)]])
  })
}

test('with memoryStore, drafts, undo, versions, autosave and signing out work', async ({ openFrame, site }) => {
  const saved = {}
  site.route(
    '/save',
    ({ body }) => (Object.assign(saved, JSON.parse(body)), { headers: { 'access-control-allow-origin': '*' } }),
  )
  const tab = await openFrame(
    FORM,
    `const store = memoryStore()
    window.start = () => (window.keeper = keepForm('#form', { store, scope: 'ann', onError })); start()
    window.save = (changes) => fetch('/save', { method: 'POST', body: JSON.stringify(changes) })`,
  )
  await tab.type('[name=a]', 'text')
  await tab.run(async () => {
    await keeper.destroy()
    $('#form').reset()
    window.steps = undo(start())
    autosave(keeper, { save, debounce: 30 })
    await versions(keeper).create('One')
  })
  await tab.type('[name=b]', 'more')
  await eventually(() => saved).toEqual({ a: 'text', b: 'more' })
  await tab.run(() => steps.undo())
  await eventually(() => saved).toEqual({ a: 'text', b: '' })
  await tab.run(() => forget({ scope: 'ann' }))
  expect(await tab.errorCodes()).toEqual([])
})

test('autosave reaches the server with the default store, too', async ({ openFrame, site }) => {
  const saved = {}
  site.route(
    '/save',
    ({ body }) => (Object.assign(saved, JSON.parse(body)), { headers: { 'access-control-allow-origin': '*' } }),
  )
  const tab = await openFrame(
    FORM,
    `window.keeper = keepForm('#form', { onError })
    autosave(keeper, { debounce: 30, save: (changes) => fetch('/save', { method: 'POST', body: JSON.stringify(changes) }) })`,
  )
  await tab.type('[name=a]', 'text')
  await eventually(() => saved).toEqual({ a: 'text' })
})

test('a storage of the app’s own works, though locks are denied', async ({ openFrame }) => {
  const tab = await openFrame(
    FORM,
    `window.items = new Map()
    const storage = { getItem: async (name) => items.get(name), setItem: async (name, text) => items.set(name, text), removeItem: async (name) => items.delete(name) }
    window.keeper = keepForm('#form', { store: storageStore(storage), onError })`,
  )
  await tab.type('[name=a]', 'text')
  await tab.expect(() => [[...items.values()].join().includes('"text"'), errors.map(String)]).toEqual([true, []])
})
