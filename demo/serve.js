// Serves the demo on loopback, built from the library's source. PORT chooses the port, and 0 takes a free one.
// DB names the SQLite file that keepstate's server uses.
import { readFile, rm } from 'node:fs/promises'
import { createServer } from 'node:http'
import { basename, extname, join } from 'node:path'
import { json } from 'node:stream/consumers'
import { pathToFileURL } from 'node:url'
import { build, context } from 'esbuild'

const TYPES = { '.html': 'text/html; charset=utf-8', '.js': 'text/javascript', '.css': 'text/css' }
const PAGES = { '/': 'index.html', '/thanks': 'thanks.html' }

const builder = await context({
  absWorkingDir: import.meta.dirname,
  entryPoints: ['app.js', 'style.css', 'workspace.css'],
  alias: {
    keepstate: '../src/index.ts',
    'keepstate/elements': '../src/elements/index.ts',
    'keepstate/layouts': '../src/sources/layouts/index.ts',
  },
  outdir: '/',
  format: 'esm',
  bundle: true,
  splitting: true,
  write: false,
})
let built = await builder.rebuild()

// An app would import this from 'keepstate/server'.
const outfile = join(import.meta.dirname, `.cache/server-${process.pid}.js`)
await build({
  entryPoints: [join(import.meta.dirname, '../src/server/index.ts')],
  outfile,
  format: 'esm',
  platform: 'node',
  packages: 'external',
  bundle: true,
})
const { createHandler } = await import(pathToFileURL(outfile)).finally(() => rm(outfile))

const keepstate = await createHandler({
  db: process.env.DB ?? join(import.meta.dirname, '.cache/demo.db'),
  basePath: '/keepstate',
  // Every browser on this machine is the same person.
  authenticate: () => 'demo',
})

// The address that this server holds until it stops.
let record = {}

async function render(page) {
  built = await builder.rebuild()
  const html = await readFile(join(import.meta.dirname, page), 'utf8')
  return html.replace(/(?<=id="record">)[^<]*/, () => JSON.stringify(record).replaceAll('<', '\\u003c'))
}

async function answer(request, response) {
  const { pathname } = new URL(request.url, 'http://localhost')
  if (pathname.startsWith('/keepstate/')) return keepstate.node(request, response)
  if (request.method === 'PATCH' && pathname === '/record') {
    record = { ...record, ...(await json(request)) }
    // Slow enough to watch.
    return setTimeout(() => response.writeHead(204).end(), 300)
  }
  if (request.method === 'POST' && pathname === '/apply') {
    // The application goes nowhere. The redirect is what tells keepstate that it was accepted.
    return request.resume().on('end', () => response.writeHead(303, { location: '/thanks' }).end())
  }
  const page = Object.hasOwn(PAGES, pathname) && PAGES[pathname]
  const body = page
    ? await render(page)
    : built.outputFiles.find(({ path }) => `/${basename(path)}` === pathname)?.contents
  response.writeHead(body ? 200 : 404, { 'content-type': TYPES[extname(page || pathname)] ?? 'text/plain' }).end(body)
}

const server = createServer((request, response) =>
  answer(request, response).catch((error) => response.writeHead(500).end(String(error))),
)
server.on('error', (error) => {
  console.error(
    error.code === 'EADDRINUSE' ? `Port ${error.port} is taken. Choose another with PORT=… npm start` : error,
  )
  process.exit(1)
})
server.listen(Number(process.env.PORT ?? 5180), '127.0.0.1', () =>
  console.log(`The demo is at http://127.0.0.1:${server.address().port}/`),
)
