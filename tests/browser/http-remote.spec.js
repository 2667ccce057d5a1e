// What only a browser shows of httpRemote: CORS with cookies, its few connections, and the back/forward cache.
import { once } from 'node:events'
import { createServer } from 'node:http'
import { createHandler } from '../../dist/server/index.js'
import { expect, html, test } from '../support/fixtures.js'

test('ten remotes on another origin share one stream, which closes while the page is in the cache', async ({
  page,
  site,
  context,
}) => {
  const authenticate = ({ headers }) => /user=(\w+)/.exec(headers.get('cookie'))?.[1]
  const handler = await createHandler({ db: ':memory:', authenticate, origins: [site.origin] })
  let streams = 0
  const server = createServer((request, response) => {
    if (request.method === 'POST' && request.url === '/v1/events') response.on('close', () => streams--, streams++)
    handler.node(request, response)
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const url = `http://127.0.0.1:${server.address().port}`
  const script = `
    document.cookie = 'user=ann'
    window.connect = () => httpRemote('${url}', { credentials: 'include' })
    window.heard = []
    for (let key = 0; key < 10; key++) connect().watch('key ' + key, (revision) => heard.push(revision ?? 'gap'))`
  site.route('/', html('<a href="/away">Away</a>', script))
  site.route('/away', html('<h1>Away</h1>', ''))
  const heard = () => page.evaluate(() => window.heard).catch(() => [])
  const gaps = Array(10).fill('gap')

  try {
    await site.visit(page)
    await expect.poll(heard).toEqual(gaps)
    const push = { id: 'push', writer: 'page', base: null, put: [], remove: [] }
    const { revision } = await page.evaluate((sent) => connect().push('key 9', sent), push)
    await expect.poll(heard).toEqual([...gaps, revision])
    expect(streams).toBe(1)

    await page.click('a')
    await expect.poll(() => streams).toBe(0)
    await page.waitForSelector('h1')
    await page.evaluate(() => history.back())
    // The list has lived on, so the page came from the cache.
    await expect.poll(heard).toEqual([...gaps, revision, ...gaps])
    expect(streams).toBe(1)

    await context.clearCookies()
    const code = await page.evaluate(() =>
      connect()
        .pull('key 9', null)
        .catch((error) => error.code),
    )
    expect(code).toBe('unauthorized')
  } finally {
    await handler.close()
    server.close().closeAllConnections()
  }
})
