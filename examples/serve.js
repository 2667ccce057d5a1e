// Serves the examples on loopback. PORT chooses the port; 0 takes a free one.
//   /<name>/         examples/<name>/index.html
//   /<name>/main.js  its main.js or main.jsx, bundled
//   /api/<anything>  a JSON record in memory: GET reads it, PATCH merges into it and PUT replaces it
import { existsSync, readdirSync } from 'node:fs'
import { readFile } from 'node:fs/promises'
import { createServer } from 'node:http'
import { join } from 'node:path'
import { json } from 'node:stream/consumers'
import { setTimeout as delay } from 'node:timers/promises'
import { bundle } from './build.js'

const HTML = 'text/html; charset=utf-8'

const file = (...path) => join(import.meta.dirname, ...path)
const entryOf = (name) => [file(name, 'main.js'), file(name, 'main.jsx')].find((path) => existsSync(path))
const examples = () => readdirSync(file()).filter((name) => existsSync(file(name, 'index.html')) && entryOf(name))
const records = new Map()

async function index() {
  const links = examples().map(async (name) => {
    const [, title = name] = /<h1>([^<]*)/.exec(await readFile(file(name, 'index.html'), 'utf8')) ?? []
    return `<li><a href="/${name}/">${title}</a> <small>examples/${name}</small></li>`
  })
  return (await readFile(file('index.html'), 'utf8')).replace('<!-- examples -->', (await Promise.all(links)).join(''))
}

async function record(request, path) {
  if (request.method !== 'GET') {
    const sent = await json(request)
    records.set(path, { ...(request.method === 'PATCH' && records.get(path)), ...sent })
    // Slow enough to watch.
    await delay(300)
  }
  return JSON.stringify(records.get(path) ?? {})
}

async function answer(request) {
  const { pathname } = new URL(request.url, 'http://localhost')
  if (pathname === '/') return { type: HTML, body: await index() }
  if (pathname === '/style.css') return { type: 'text/css', body: await readFile(file('style.css')) }
  if (pathname.startsWith('/api/')) return { type: 'application/json', body: await record(request, pathname) }
  const [, name, part] = pathname.split('/')
  if (examples().includes(name)) {
    if (!part) return { type: HTML, body: await readFile(file(name, 'index.html')) }
    if (/^main\.jsx?$/.test(part)) return { type: 'text/javascript', body: await bundle(entryOf(name)) }
  }
  return { status: 404, body: 'Not found' }
}

const server = createServer(async (request, response) => {
  const failure = (error) => ({ status: 500, body: String(error) })
  const { status = 200, type = 'text/plain', body } = await answer(request).catch(failure)
  response.writeHead(status, { 'content-type': type }).end(body)
})
server.on('error', (error) => {
  console.error(
    error.code === 'EADDRINUSE' ? `Port ${error.port} is taken. Choose another with PORT=… npm run examples` : error,
  )
  process.exit(1)
})
server.listen(Number(process.env.PORT ?? 5181), '127.0.0.1', () =>
  console.log(`The examples are at http://127.0.0.1:${server.address().port}/`),
)
