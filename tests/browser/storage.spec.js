import { storeTests } from '../../dist/testing/index.js'
import { committed, conflicts, draft, errorCodes, expect, records, reload, test, type } from '../support/fixtures.js'

const FORM = '<form id="form"><input name="a"><input name="b"></form>'

/** Makes `indexedDB.open` misbehave for as long as sessionStorage names a fault. */
const breakOpening = (page) =>
  page.addInitScript(() => {
    const open = indexedDB.open.bind(indexedDB)
    indexedDB.open = (...input) => {
      if (sessionStorage.fault === 'denied') throw new DOMException('Denied', 'SecurityError')
      return sessionStorage.fault === 'hangs' ? {} : open(...input)
    }
  })

const setFault = (page, fault) => page.evaluate((name) => (sessionStorage.fault = name), fault)

for (const [name, setUp] of Object.entries({
  IndexedDB: 'window.create = indexedDbStore',
  'the fallback': 'delete window.indexedDB; window.create = indexedDbStore',
  localStorage: "window.create = () => localStore({ prefix: 'app:' })",
  sessionStorage: 'window.create = sessionStore',
  'a storage behind Web Locks': `window.create = () => storageStore({
    getItem: async (name) => localStorage.getItem(name),
    setItem: async (name, text) => localStorage.setItem(name, text),
    removeItem: async (name) => localStorage.removeItem(name),
  })`,
})) {
  test(`${name} passes the conformance suite`, async ({ page, open }) => {
    await open('', setUp)
    const results = await page.evaluate(async () => {
      const outcomes = []
      for (const [title, check] of (await import('/bundles/testing.js')).storeTests(create))
        outcomes.push([title, await check().catch(String)])
      return outcomes
    })
    expect(results).toEqual(storeTests().map(([title]) => [title, undefined]))
  })
}

for (const store of ['localStore', 'sessionStore']) {
  test(`${store} restores before keepForm returns, under its prefix`, async ({ page, open }) => {
    await open(
      FORM,
      `window.keeper = keepForm('#form', { store: ${store}({ prefix: 'app:' }) }); window.atOnce = $('input').value`,
    )
    await type(page, '[name=a]', 'text')
    await reload(page)
    const names = await page.evaluate(() => [...Object.keys(localStorage), ...Object.keys(sessionStorage)])
    expect([await page.evaluate(() => atOnce), names]).toEqual(['text', [expect.stringMatching(/^app:/)]])
  })
}

test('a localStorage item that is cut in half is reported, and the rest restores', async ({ page, open }) => {
  await open(FORM, "window.keeper = keepForm('#form', { store: localStore(), onError })")
  await type(page, '[name=a]', 'cut')
  await type(page, '[name=b]', 'whole')
  await page.evaluate(() => {
    const [name, text] = Object.entries(localStorage).find(([, item]) => item.includes('cut'))
    localStorage[name] = text.slice(0, text.length / 2)
  })
  await reload(page)
  expect([await page.evaluate(() => readForm('#form')), await errorCodes(page)]).toEqual([
    { a: '', b: 'whole' },
    ['damaged'],
  ])
  await type(page, '[name=a]', 'again')
  await reload(page)
  await expect(page.locator('[name=a]')).toHaveValue('again')
})

test('junk in IndexedDB is reported and kept, and the rest restores', async ({ page, open }) => {
  await open(FORM)
  await type(page, '[name=b]', 'whole')
  await page.evaluate(async () => {
    const database = await new Promise(
      (resolve) => (indexedDB.open('keepstate').onsuccess = ({ target }) => resolve(target.result)),
    )
    const entries = database.transaction('entries', 'readwrite').objectStore('entries')
    for (const [id, junk] of Object.entries({ text: '{"path":["a"', nothing: null, half: { id: 'half', format: 1 } }))
      entries.put(junk, JSON.stringify(['', keeper.key, id]))
    await new Promise((resolve) => (entries.transaction.oncomplete = resolve))
  })
  await reload(page)
  expect([await page.evaluate(() => readForm('#form')), await errorCodes(page)]).toEqual([
    { a: '', b: 'whole' },
    ['damaged'],
  ])
  expect(await records(page)).toHaveLength(4)
})

test('a connection that drops between writes is reopened, with no error', async ({ page, open }) => {
  await page.addInitScript(() => {
    const { transaction } = IDBDatabase.prototype
    IDBDatabase.prototype.transaction = function (...input) {
      window.connection = this
      return transaction.apply(this, input)
    }
  })
  await open(FORM)
  await type(page, '[name=a]', 'one')
  await page.evaluate(() => connection.close())
  await page.keyboard.type(' two')
  await committed(page)
  expect([await draft(page), await errorCodes(page)]).toEqual([{ a: 'one two' }, []])
})

test('saving goes on after the browser deletes the database under the page', async ({ page, open, site, context }) => {
  await open(FORM)
  await type(page, '[name=a]', 'one')
  await committed(page)
  await (
    await context.newCDPSession(page)
  ).send('Storage.clearDataForOrigin', { origin: site.origin, storageTypes: 'indexeddb' })
  await page.keyboard.type(' two')
  await committed(page)
  expect(await draft(page)).toEqual({ a: 'one two' })
})

test('a draft that the browser evicts stays on screen', async ({ page, open, site, context }) => {
  await open(FORM)
  await type(page, '[name=a]', 'text')
  await committed(page)
  await (
    await context.newCDPSession(page)
  ).send('Storage.clearDataForOrigin', { origin: site.origin, storageTypes: 'indexeddb' })
  await page.evaluate(() => document.dispatchEvent(new Event('visibilitychange', { bubbles: true })))
  await page.evaluate(() => listDocuments())
  await committed(page)
  await expect(page.locator('[name=a]')).toHaveValue('text')
})

for (const fault of ['hangs', 'denied']) {
  test(`while opening ${fault} localStorage stands in, and its data is taken back later`, async ({ page, open }) => {
    await breakOpening(page)
    await open(FORM)
    await type(page, '[name=a]', 'in IndexedDB')
    await committed(page)
    await setFault(page, fault)
    await reload(page)
    expect(await page.evaluate(() => keeper.status.error.message)).toContain('IndexedDB does not open')
    await type(page, '[name=b]', 'in the fallback')
    await reload(page)
    await expect(page.locator('[name=b]')).toHaveValue('in the fallback')

    await setFault(page, '')
    await expect(page.locator('[name=a]')).toHaveValue('in IndexedDB', { timeout: 15_000 })
    expect(await page.evaluate(() => [keeper.status.error, localStorage.length])).toEqual([undefined, 0])
    expect([await draft(page), await conflicts(page)]).toEqual([{ a: 'in IndexedDB', b: 'in the fallback' }, []])
  })
}

test('keys typed while opening hangs survive a reload before the wait is over', async ({ page, open }) => {
  await breakOpening(page)
  await open(FORM, "keepForm('#form', { onError })")
  await setFault(page, 'hangs')
  await page.clock.install()
  await reload(page)
  await page.clock.pauseAt(Date.now() + 500)
  await type(page, '[name=a]', 'early')
  await setFault(page, '')
  await reload(page)
  await expect(page.locator('[name=a]')).toHaveValue('early')
})

test('an open that another tab blocks has a bounded wait, and recovers when that tab goes', async ({
  page,
  open,
  site,
}) => {
  site.route('/blocker', '<script>window.isReady = true</script>')
  const blocker = await site.newTab('/blocker')
  await blocker.evaluate(async () => {
    window.held = await new Promise(
      (resolve) => (indexedDB.open('keepstate').onsuccess = ({ target }) => resolve(target.result)),
    )
    await new Promise((resolve) => (indexedDB.deleteDatabase('keepstate').onblocked = resolve))
  })
  await open(FORM)
  await type(page, '[name=a]', 'text')
  await committed(page)
  expect(await errorCodes(page)).toEqual(['unavailable'])
  await blocker.evaluate(() => held.close())
  await page.waitForFunction(() => !keeper.status.error)
  expect(await draft(page)).toEqual({ a: 'text' })
})

test('what is cleared while IndexedDB is down does not come back with it', async ({ page, open }) => {
  await breakOpening(page)
  await open(FORM)
  await type(page, '[name=a]', 'text')
  await setFault(page, 'denied')
  await reload(page)
  await page.evaluate(() => keeper.clear())
  await setFault(page, '')
  await reload(page)
  expect([await records(page), await page.evaluate(() => localStorage.length)]).toEqual([[], 0])
})

test('when IndexedDB is full the app is told, and the missed edits are written once there is room', async ({
  page,
  site,
  open,
  context,
}) => {
  const session = await context.newCDPSession(page)
  await session.send('Storage.overrideQuotaForOrigin', { origin: site.origin, quotaSize: 100_000 })
  await open(FORM)
  const text = Array.from({ length: 30_000 }, (_, index) => Math.sin(index).toString(36).slice(3)).join('')
  await page.fill('[name=a]', text)
  await expect.poll(() => errorCodes(page)).toEqual(['quota'])
  await session.send('Storage.overrideQuotaForOrigin', { origin: site.origin })
  await committed(page)
  expect([(await draft(page)).a === text, await page.evaluate(() => keeper.status.error)]).toEqual([true, undefined])
})

test('when localStorage is full the last good copy stays, and a value that fits just once can be edited', async ({
  page,
  open,
}) => {
  await open(
    '',
    "window.state = { text: '' }; window.keeper = keep({ capture: () => state, restore: (saved) => (state = saved) }, { key: 'big', store: localStore(), onError })",
  )
  const save = (length) =>
    page.evaluate((count) => ((state = { text: 'x'.repeat(count) }), keeper.save().catch(({ code }) => code)), length)
  expect([await save(3e6), await save(3e6 + 1), await save(6e6)]).toEqual([undefined, undefined, 'quota'])
  await reload(page)
  expect(await page.evaluate(() => state.text.length)).toBe(3e6 + 1)
})

test('when all storage is denied the app is told, and the page works on', async ({ page, open }) => {
  await page.addInitScript(() => {
    for (const name of ['indexedDB', 'localStorage', 'sessionStorage']) {
      Object.defineProperty(window, name, {
        get() {
          throw new DOMException('Denied', 'SecurityError')
        },
      })
    }
  })
  await open(FORM)
  await type(page, '[name=a]', 'text')
  await expect
    .poll(() => page.evaluate(() => [keeper.status.phase, keeper.status.error.code]))
    .toEqual(['error', 'unavailable'])
  await expect(page.locator('[name=a]')).toHaveValue('text')
})

test('a DOM node in the state is refused by path', async ({ page, open }) => {
  await open(
    '',
    "window.state = {}; window.keeper = keep({ capture: () => state, restore() {} }, { key: 'k', onError })",
  )
  await page.evaluate(() => ((state = { view: { node: document.body, zoom: 2 } }), keeper.save()))
  expect([await draft(page), await page.evaluate(() => errors.map(({ path }) => path))]).toEqual([
    { view: {}, 'view.zoom': 2 },
    [['view', 'node']],
  ])
})

test('a form draft expires 30 days after its last edit, and a visit to another form sweeps it', async ({
  page,
  open,
  site,
}) => {
  const start = Date.now()
  await page.clock.setFixedTime(start)
  await open(FORM)
  await type(page, '[name=a]', 'text')
  await page.clock.setFixedTime(start + 29.9 * 86_400_000)
  await reload(page)
  await expect(page.locator('[name=a]')).toHaveValue('text')
  await page.clock.setFixedTime(start + 30 * 86_400_000)
  await site.visit(page, '/?other=form')
  await expect.poll(() => records(page)).toEqual([])
})
