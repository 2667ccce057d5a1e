import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { build } from 'esbuild'
import { compile } from 'svelte/compiler'
import { bundle } from '../../examples/build.js'
import { ENTRIES } from '../support/entries.js'
import { EXAMPLES, test } from '../support/example-site.js'
import { draft, expect, records, type } from '../support/fixtures.js'

const tests = join(import.meta.dirname, '..')

async function renderOnServer() {
  const toServerCode = ({ path }) => ({ contents: compile(readFileSync(path, 'utf8'), { generate: 'server' }).js.code })
  const { outputFiles } = await build({
    absWorkingDir: tests,
    stdin: {
      contents: `import { render } from 'svelte/server'; import App from './svelte/App.svelte'; export default render(App).body`,
      resolveDir: EXAMPLES,
    },
    alias: { ...ENTRIES, svelte: 'svelte' },
    plugins: [{ name: 'svelte', setup: ({ onLoad }) => onLoad({ filter: /\.svelte$/ }, toServerCode) }],
    platform: 'node',
    format: 'esm',
    bundle: true,
    write: false,
  })
  return (await import(`data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`)).default
}

test('the Svelte example keeps its state and a draft for each key, until that is sent', async ({ examples, page }) => {
  test.slow()
  const [status, message] = [page.getByRole('status'), page.locator('textarea')]
  await examples.open('Svelte')
  await expect(status).toHaveText('Draft: idle')
  expect(await records(page)).toEqual([])
  await type(page, 'textarea', 'for Ada')
  await page.selectOption('select', 'Grace')
  await expect(message).toHaveValue('')
  await type(page, 'input', 'Hello')
  await type(page, 'textarea', 'for Grace')
  await expect(status).toHaveText('Draft: saved')

  await page.reload()
  await expect(page.locator('select')).toHaveValue('Grace')
  await expect(message).toHaveValue('for Grace')
  await expect(page.getByText('9 characters')).toBeVisible()
  await page.getByRole('button', { name: 'Send' }).click()
  await expect(status).toHaveText('Draft: idle')
  expect(await examples.record('svelte-Grace')).toEqual({ subject: 'Hello', message: 'for Grace' })

  await page.selectOption('select', 'Ada')
  await expect(message).toHaveValue('for Ada')
  await page.getByRole('button', { name: 'Discard' }).click()
  await expect(page.getByText('0 characters')).toBeVisible()
  await expect.poll(() => draft(page)).toEqual({ recipient: 'Ada' })
})

test('rendered on a server, it hydrates with no mismatch, and the draft comes after', async ({ page, site }) => {
  test.slow()
  const script = await bundle(join(tests, 'support/svelte-hydration.js'))
  site.route('/main.js', { type: 'text/javascript', body: script })
  site.route(
    '/',
    `<!doctype html><link rel="icon" href="data:,"><div id="app">${await renderOnServer()}</div><script type="module" src="/main.js"></script>`,
  )
  await page.goto(site.origin)
  await expect(page.getByRole('status')).toHaveText('Draft: idle')
  await type(page, 'textarea', 'typed')
  await page.reload()
  await expect(page.getByText('5 characters')).toBeVisible()
})
