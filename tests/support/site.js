// A real HTTP server on loopback for one test. Its port gives the test an origin, and so storage, of its own.
import { readFile } from 'node:fs/promises'
import { createServer } from 'node:http'
import { extname, join } from 'node:path'
import { text } from 'node:stream/consumers'
import { BUNDLES } from './bundle.js'

const TYPES = { '.js': 'text/javascript', '.css': 'text/css', '.html': 'text/html' }
const FOLDERS = {
  bundles: BUNDLES,
  modules: join(import.meta.dirname, '../node_modules'),
  dist: join(import.meta.dirname, '../../dist'),
}

export const KEEP = "window.keeper = keepForm('#form', { onError })"

/** A page whose script has the library's exports in scope, and collects errors in `errors`. */
export const html = (body, script = KEEP) => `<!doctype html><html lang="en"><meta charset="utf-8"><title>Test</title>
<link rel="icon" href="data:,"><body>${body}<script type="module">
import * as library from '/bundles/keepstate.js'
Object.assign(window, library, { errors: [], onError: (error) => errors.push(error), $: (selector) => document.querySelector(selector) })
${script}
await window.keeper?.ready
window.isReady = true
</script>`

export async function startSite(folders = FOLDERS) {
  const routes = new Map()
  const requests = []
  const server = createServer(async (request, response) => {
    const url = new URL(request.url, 'http://localhost')
    const [, folder, ...rest] = url.pathname.split('/')
    const seen = {
      method: request.method,
      path: url.pathname,
      url,
      headers: request.headers,
      body: await text(request),
    }
    requests.push(seen)
    if (Object.hasOwn(folders, folder)) {
      const file = await readFile(join(folders[folder], ...rest)).catch(() => undefined)
      return response
        .writeHead(file ? 200 : 404, { 'content-type': TYPES[extname(url.pathname)] ?? 'text/plain' })
        .end(file)
    }
    const route = routes.get(`${request.method} ${url.pathname}`) ?? routes.get(url.pathname) ?? { status: 404 }
    const answer = typeof route === 'function' ? await route(seen) : route
    const {
      status = 200,
      redirect,
      body = '',
      type = 'text/html',
      drop,
      headers,
    } = typeof answer === 'string' ? { body: answer } : answer
    if (drop) return request.socket.destroy()
    response
      .writeHead(redirect ? 303 : status, { 'content-type': type, ...headers, ...(redirect && { location: redirect }) })
      .end(body)
  })
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve))
  const origin = `http://127.0.0.1:${server.address().port}`
  return {
    origin,
    requests,
    /** An answer is HTML, `{ status, body }`, `{ redirect }`, `{ drop: true }` or a function that gives one. */
    route: (path, answer) => void routes.set(path, answer),
    close() {
      server.closeAllConnections()
      server.close()
    },
  }
}
