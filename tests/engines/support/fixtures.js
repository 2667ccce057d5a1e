// One browser for each worker, and for each test a site on a port of its own, which gives it storage of its own.
import { mkdtempSync, readFileSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { test as base, expect } from '@playwright/test'
import { startSite } from '../../support/site.js'
import * as chromium from '../drivers/chromium.js'
import * as firefox from '../drivers/firefox.js'
import * as webkit from '../drivers/webkit.js'
import { INSECURE_HOST, startProxy } from './relay.js'
import { createTab, eventually } from './tab.js'

export { eventually, expect }

export const DRIVERS = { chromium, firefox, webkit }
export const STRICT_POLICY =
  "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; require-trusted-types-for 'script'"
export const FORM = '<form id="form"><input name="a"><input name="b"></form>'
export const keepWith = (options = '') => `window.keeper = keepForm('#form', { onError, ${options} })`

const PRELUDE = readFileSync(join(import.meta.dirname, 'prelude.js'), 'utf8')

export async function withProfile(use) {
  const profile = mkdtempSync(join(tmpdir(), 'keepstate-profile-'))
  try {
    await use(profile)
  } finally {
    rmSync(profile, { recursive: true, force: true, maxRetries: 10 })
  }
}

export const test = base.extend({
  engine: ['chromium', { option: true, scope: 'worker' }],
  /** A content security policy for every page. */
  policy: [undefined, { option: true }],
  isSecure: [true, { option: true }],

  gateway: [
    async ({ engine: _engine }, use) => {
      const proxy = await startProxy()
      await use(proxy)
      proxy.close()
    },
    { scope: 'worker' },
  ],

  driver: [
    ({ engine, gateway }, use) =>
      withProfile(async (profile) => {
        const driver = await DRIVERS[engine].launch({ profile, proxyPort: gateway.port })
        await use({ ...driver, spare: [] })
        await driver.kill()
      }),
    { scope: 'worker', timeout: 120_000 },
  ],

  site: async ({ gateway, policy, isSecure }, use) => {
    const server = await startSite()
    const port = Number(new URL(server.origin).port)
    const complaints = []
    let scripts = 0
    let mayComplain = false
    const expectComplaints = () => void (mayComplain = true)

    function originAt(each) {
      gateway.open.add(each)
      return `http://${isSecure ? '127.0.0.1' : INSECURE_HOST}:${each}`
    }

    function script(body) {
      server.route(`/script-${++scripts}.js`, { type: 'text/javascript', body })
      return `/script-${scripts}.js`
    }

    /** An answer with the prelude and nothing else of ours. */
    const bare = (body) => ({
      headers: policy && { 'content-security-policy': policy },
      body: `<!doctype html><html lang="en"><meta charset="utf-8"><title>Test</title><script src="/prelude.js"></script><body>${body}`,
    })

    /** An answer whose script has the library's exports in scope. */
    function page(body, source = keepWith()) {
      const module = `import * as library from '/bundles/keepstate.js'
        Object.assign(window, library);\n${source};\nawait window.keeper?.ready; window.isReady = true`
      return bare(`${body}<script type="module" src="${script(module)}"></script>`)
    }

    /** An answer that has nothing of the library. */
    const other = (body) => bare(`${body}<script src="${script('window.isReady = true')}"></script>`)

    server.route('/prelude.js', { type: 'text/javascript', body: PRELUDE })
    server.route('/complaints', ({ body }) => (complaints.push(body), { status: 204 }))
    await use({
      ...server,
      origin: originAt(port),
      port,
      originAt,
      script,
      bare,
      page,
      other,
      complaints,
      expectComplaints,
    })
    gateway.open.clear()
    server.close()
    if (!mayComplain) expect(complaints).toEqual([])
  },

  newTab: async ({ driver, site }, use) => {
    const tabs = []
    await use(async (path = '/') => {
      const tab = createTab(driver.spare.pop() ?? (await driver.newTab()), site)
      tabs.push(tab)
      return tab.goto(path)
    })
    // Opening a tab takes longer than most tests do, so they are handed on.
    for (const tab of tabs) driver.spare.push(...(await tab.vacate()))
  },

  /** Serves a page at the root, and opens it. */
  open: ({ site, newTab }, use) =>
    use((body, source) => {
      site.route('/', site.page(body, source))
      return newTab()
    }),
})

const SURROUNDINGS = {
  'an ordinary page': {},
  'a strict policy': { policy: STRICT_POLICY },
  'plain http': { isSecure: false },
}

/** Declares the same tests for each of the surroundings named. */
export function inEach(names, declare) {
  for (const name of names) test.describe(name, () => (test.use(SURROUNDINGS[name]), declare()))
}
