// Each device is a browser profile of its own, and the server is the real one on SQLite.
import { once } from 'node:events'
import { createServer } from 'node:http'
import { Readable } from 'node:stream'
import { createHandler } from '../../dist/server/index.js'
import { conflicts, errorCodes, expect, html, records, reload, test as base, type } from '../support/fixtures.js'
import { workspace } from '../support/layouts.js'

const FORM = `<form id="form"><input name="title"><input name="body"><input type="password"></form>
<form id="other"><input name="note"></form><a href="/away">Away</a>`

const test = base.extend({
  server: async ({ site }, use) => {
    const authenticate = ({ headers }) => headers.get('authorization')?.slice('Bearer '.length)
    const handler = await createHandler({ db: ':memory:', origins: [site.origin], authenticate })
    const server = { streams: 0, pushes: 0 }
    const listener = createServer((request, response) => {
      const route = request.method === 'POST' && request.url.split('/').pop()
      if (route === 'push') server.pushes++
      if (route === 'events') response.on('close', (server.streams++, () => server.streams--))
      handler.node(request, response)
    }).listen(0, '127.0.0.1')
    await once(listener, 'listening')
    server.remote = `httpRemote('http://127.0.0.1:${listener.address().port}', { token: 'ann' })`
    server.held = async () => JSON.stringify(await Readable.from(handler.exportOwner('ann')).toArray())
    site.route('/away', html('', ''))
    site.route(
      '/',
      html(
        FORM,
        `window.keeper = keepForm('#form', { scope: 'ann', onError })
        window.link = sync(keeper, ${server.remote}, { debounce: 30, retry: { delay: 50 } })
        sync(keepForm('#other', { onError }), ${server.remote}, { debounce: 30 })`,
      ),
    )
    await use(server)
    await handler.close()
    listener.close().closeAllConnections()
  },

  phone: async ({ browser }, use) => {
    const page = await browser.newPage()
    await use(page)
    await page.close()
  },
})

const synced = (page) => page.waitForFunction(() => link.status.phase === 'saved')
const field = (page, name) => page.locator(`[name=${name}]`)

test('start on the laptop, go offline, finish on the phone, and lose nothing', async ({
  page,
  phone,
  site,
  server,
  context,
}) => {
  await site.visit(page)
  await site.visit(phone)
  await type(page, '[type=password]', 'hunter2')
  await type(page, '[name=title]', 'Begun')
  await expect(field(phone, 'title')).toHaveValue('Begun')

  await context.route('**/v1/*', (route) => route.abort())
  await reload(page)
  await type(page, '[name=title]', ' offline')
  await type(page, '[name=body]', 'Only here')
  await type(phone, '[name=title]', ' on the phone')
  await synced(phone)
  await reload(page)
  await context.unrouteAll()
  await expect(field(phone, 'body')).toHaveValue('Only here')
  await expect.poll(() => conflicts(page)).toMatchObject([{ mine: 'Begun offline', theirs: 'Begun on the phone' }])
  await page.evaluate(() => keeper.resolve(keeper.status.conflicts[0], 'mine'))
  await expect(field(phone, 'title')).toHaveValue('Begun offline')
  expect([await server.held(), await errorCodes(phone)]).toEqual([
    expect.stringMatching(/^(?!.*hunter2).*Begun offline/),
    [],
  ])

  await phone.evaluate(() => keeper.clear())
  await expect(field(page, 'title')).toHaveValue('')
  await expect.poll(() => records(page)).toEqual([])
})

test('one tab talks for all on one connection, the next takes over, and a sign-out reaches both', async ({
  page,
  phone,
  site,
  server,
}) => {
  await site.visit(page)
  const second = await site.newTab()
  await synced(second)
  await expect.poll(() => server.streams).toBe(1)
  await page.bringToFront()
  await type(page, '[name=title]', 'a')
  await Promise.all([synced(page), expect(field(second, 'title')).toHaveValue('a')])
  await synced(second)
  expect(server.pushes).toBe(1)

  await page.close()
  await site.visit(phone)
  await type(phone, '[name=note]', 'other form')
  await type(phone, '[name=body]', 'later')
  await expect(field(second, 'body')).toHaveValue('later')
  await expect(field(second, 'note')).toHaveValue('other form')
  await expect.poll(() => server.streams).toBe(2)

  const third = await site.newTab()
  await type(second, '[name=title]', 'b')
  await third.evaluate(() => forget({ scope: 'ann' }))
  await second.waitForFunction(() => link.status.phase === 'destroyed')
  await expect.poll(async () => (await records(second)).map(({ path }) => path.join()).sort()).toEqual(['', 'note'])
  await phone.evaluate(() => link.flush())
  await expect(field(phone, 'body')).toHaveValue('later')
})

test('without Web Locks two tabs both talk, and nothing is lost or doubled', async ({
  page,
  phone,
  site,
  server: _server,
  context,
}) => {
  await context.addInitScript(() => Object.defineProperty(navigator, 'locks', { value: undefined }))
  await site.visit(page)
  const second = await site.newTab()
  await site.visit(phone)
  for (const [tab, name] of [
    [page, 'title'],
    [second, 'body'],
  ])
    await field(tab, name).pressSequentially('twenty keys or so...', { delay: 25 })
  for (const each of [page, second, phone]) {
    for (const name of ['title', 'body']) await expect(field(each, name)).toHaveValue('twenty keys or so...')
    await synced(each)
    expect([await conflicts(each), await errorCodes(each)]).toEqual([[], []])
  }
})

test('a synced page stays in the back/forward cache, and catches up on its return', async ({
  page,
  phone,
  site,
  server,
}) => {
  await site.visit(page)
  await type(page, '[name=title]', 'mine')
  await synced(page)
  await page.evaluate(() => (window.wasHere = true))
  await page.click('a')
  await expect.poll(() => server.streams).toBe(0)
  await site.visit(phone)
  await type(phone, '[name=body]', 'meanwhile')
  await synced(phone)
  await page.evaluate(() => history.back())
  await expect
    .poll(() => page.evaluate(() => [window.wasHere, $('[name=body]')?.value]).catch(() => []))
    .toEqual([true, 'meanwhile'])
})

test("another device's layout applies at the next load, not before", async ({ page, phone, site, server }) => {
  const open = async (device) => {
    const app = await workspace('golden2', site, device).visit()
    await device.evaluate(`(window.link = sync(keeper, ${server.remote}, { debounce: 30 })).ready`)
    return app
  }
  const [laptop, other] = [await open(page), await open(phone)]
  await laptop.note('a').pressSequentially('text')
  await laptop.run(() => app.close('b'))
  await synced(page)
  await phone.evaluate(() => link.flush())
  await other.shows('a* b | c*')
  await laptop.run(() => app.close('c'))
  await synced(page)
  await phone.evaluate(() => link.pause())
  await laptop.run(() => app.add('d'))
  await synced(page)
  await open(phone)
  await other.shows('a d*')
  expect(await phone.evaluate(() => keeper.peek().values.panels.a)).toEqual({ text: 'text' })
})
