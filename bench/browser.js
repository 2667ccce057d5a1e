// The one browser that all sections share, and pages in it that each have an origin, and so storage, of their own.
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { build } from 'esbuild'
import { BUNDLES } from '../tests/support/bundle.js'
import { ENTRIES, PEERS } from '../tests/support/entries.js'
import { startKillable } from '../tests/support/killable.js'
import { startSite } from '../tests/support/site.js'

const tests = join(import.meta.dirname, '../tests')

let browser
let profile

export async function openBrowser() {
  // A profile on disk, as IndexedDB in a private window never touches it.
  profile ??= mkdtempSync(join(tmpdir(), 'keepstate-bench-'))
  browser ??= await startKillable(profile)
  return browser.page.context()
}

export async function closeBrowser() {
  await browser?.kill()
  if (profile) rmSync(profile, { recursive: true, force: true, maxRetries: 5 })
}

/** Opens `html` for as long as `measure` runs. A `script` is served as /app.js. */
export async function withPage({ html, script }, measure) {
  const site = await startSite({ bundles: BUNDLES, modules: join(import.meta.dirname, 'node_modules') })
  site.route('/', html)
  site.route('/app.js', { type: 'text/javascript', body: script })
  const page = await (await openBrowser()).newPage()
  try {
    await page.goto(site.origin)
    return await measure(page)
  } finally {
    await page.close()
    site.close()
  }
}

/** A page that runs JSX as a production build. It may import keepstate, and the packages of tests/ and bench/. */
export async function appPage(source) {
  const { outputFiles } = await build({
    absWorkingDir: tests,
    stdin: { contents: source, loader: 'jsx', resolveDir: tests },
    nodePaths: [join(import.meta.dirname, 'node_modules')],
    alias: { ...ENTRIES, ...Object.fromEntries(PEERS.map((name) => [name, name])) },
    define: { 'process.env.NODE_ENV': '"production"' },
    format: 'esm',
    jsx: 'automatic',
    bundle: true,
    minify: true,
    write: false,
  })
  return {
    html: '<!doctype html><link rel="icon" href="data:,"><div id="root"></div><script type="module" src="/app.js"></script>',
    script: outputFiles[0].text,
  }
}
