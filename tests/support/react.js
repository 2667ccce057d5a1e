// Runs a test's JSX in a page, under StrictMode, with the newest or the oldest React and React Hook Form that
// keepstate supports. Everything that they and keepstate export is in the app's scope.
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { build, transform } from 'esbuild'
import { ENTRIES } from './entries.js'
import { test as base, expect, ready } from './fixtures.js'

const tests = join(import.meta.dirname, '..')

export const STACKS = {
  newest: { react: 'react', 'react-dom': 'react-dom', 'react-hook-form': 'react-hook-form' },
  oldest: { react: 'react18', 'react-dom': 'react-dom18', 'react-hook-form': 'react-hook-form55' },
}

const SCOPE = ['react', 'react-hook-form', 'keepstate', 'keepstate/react', 'keepstate/react-hook-form']
const ZOD = `import { z } from 'zod'
import { zodResolver } from '@hookform/resolvers/zod'
Object.assign(scope, { z, zodResolver })`
const bundles = new Map()

/** Bundles a module, once for each worker. */
export function bundleFor(stack, contents, options = {}) {
  const name = stack + contents
  if (!bundles.has(name)) {
    const building = build({
      absWorkingDir: tests,
      stdin: { contents, resolveDir: tests, loader: 'jsx' },
      alias: { ...ENTRIES, ...STACKS[stack] },
      define: { 'process.env.NODE_ENV': '"development"' },
      format: 'esm',
      jsx: 'automatic',
      bundle: true,
      write: false,
      ...options,
    })
    bundles.set(
      name,
      building.then(({ outputFiles }) => outputFiles[0].text),
    )
  }
  return bundles.get(name)
}

const scopeOf = (modules) =>
  modules.map((name, index) => `import * as module${index} from '${name}'\n`).join('') +
  `export const scope = Object.assign({}, ${modules.map((_, index) => `module${index}`)})`

const compile = async (app) =>
  (await transform(app, { loader: 'jsx', jsxFactory: 'createElement', jsxFragment: 'Fragment' })).code

/** Renders in Node, where there is no DOM. Gives the markup and what React complained of. */
export async function renderOnServer(stack, app) {
  const code = await bundleFor(stack, scopeOf([...SCOPE, 'react-dom/server']), { platform: 'node', format: 'cjs' })
  const module = {}
  const complaints = []
  const quiet = { ...console, error: (...words) => complaints.push(words.join(' ')) }
  new Function('module', 'require', 'console', code)(module, createRequire(import.meta.url), quiet)
  const render = `with (scope) { const onError = undefined; ${await compile(app)}; return renderToString(createElement(App)) }`
  return { markup: new Function('scope', render)(module.exports.scope), complaints }
}

const pageOf = (markup, code) => `<!doctype html><html lang="en"><meta charset="utf-8"><title>Test</title>
<link rel="icon" href="data:,"><div id="root">${markup}</div><script type="module">
import { scope } from '/stack.js'
const { default: _, ...names } = scope
Object.assign(window, names, { errors: [], onError: (error) => errors.push(error) })
${code}
const app = createElement(StrictMode, null, createElement(App))
if (${!!markup}) window.root = hydrateRoot(document.querySelector('#root'), app, { onRecoverableError: console.error })
else flushSync(() => (window.root = createRoot(document.querySelector('#root'))).render(app))
window.isReady = true
</script>`

/** An API whose requests wait in `open` until the test answers them, unless it is prompt. */
const API = `window.api = {
  sent: [],
  open: [],
  isPrompt: true,
  save: (changes, context) => new Promise((resolve, reject) => {
    api.sent.push(changes)
    api.state = context?.state
    if (api.isPrompt) resolve()
    else api.open.push({ resolve, reject })
  }),
}
window.slowStore = (inner = indexedDbStore()) => {
  const opened = new Promise((resolve) => (window.finishRead = resolve))
  return { ...inner, read: async (...input) => { const found = await inner.read(...input); await opened; return found } }
}`

export const test = base.extend({
  stack: ['newest', { option: true }],

  /** Opens a page that renders the `App` which this JSX defines, and fails the test if React complains. */
  mount: async ({ page, site, stack }, use) => {
    const complaints = []
    page.on('console', (message) => message.type() === 'error' && complaints.push(message.text()))
    await use(async (app, { hydrate, serverWarnings = 0 } = {}) => {
      const rendered = hydrate ? await renderOnServer(stack, app) : { markup: '', complaints: [] }
      // Zod is large, and slows each page load.
      const extras = app.includes('zodResolver') ? ZOD : ''
      const body = await bundleFor(stack, `${scopeOf([...SCOPE, 'react-dom', 'react-dom/client'])}\n${extras}`)
      expect(rendered.complaints).toHaveLength(serverWarnings)
      site.route('/stack.js', { type: 'text/javascript', body, headers: { 'cache-control': 'max-age=600' } })
      site.route('/', pageOf(rendered.markup, `${API}\n${await compile(app)}`))
      await site.visit(page)
      return rendered.markup
    })
    expect(complaints).toEqual([])
  },
})

/** A synchronous store restores in the midst of mounting, which is where releases of React differ. */
export const storesFor = (stack) => (stack === 'newest' ? ['indexedDbStore', 'localStore'] : ['localStore'])

/** Declares the tests once for each stack. */
export function onEachStack(declare) {
  for (const stack of Object.keys(STACKS)) {
    test.describe(stack, () => {
      test.use({ stack })
      declare(stack)
    })
  }
}

export const poll = (page, read) => expect.poll(() => page.evaluate(read), { intervals: [10, 20, 50] })

/** Waits until the page's `keeper` has loaded and has nothing left to write. */
export const settled = (page) =>
  page.waitForFunction(() => window.keeper && keeper.status.phase !== 'loading' && !keeper.status.dirty)

export async function revisit(page) {
  await page.reload()
  await ready(page)
  await settled(page)
}

/** Answers the oldest open request, once there is one. */
export async function answer(page, reply) {
  await page.waitForFunction(() => api.open.length)
  await page.evaluate((value) => api.open.shift().resolve(value), reply)
}

export const sent = (page) => poll(page, () => api.sent)

/** Each value of a draft in IndexedDB, with its document's key. */
export const byKey = (page) =>
  page.evaluate(async () => {
    const found = []
    for (const document of await indexedDbStore().list())
      for (const { dropped, value } of await indexedDbStore().read(document))
        if (!dropped) found.push([document.key, value])
    return found.sort()
  })
