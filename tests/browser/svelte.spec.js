import { mkdirSync, readFileSync, writeFileSync } from 'node:fs'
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

/** Opens an app of these components, of which the first is the root. */
async function openComponents(page, site, folder, components) {
  mkdirSync(folder, { recursive: true })
  for (const [name, source] of Object.entries(components)) writeFileSync(join(folder, `${name}.svelte`), source)
  writeFileSync(
    join(folder, 'main.js'),
    `import { mount } from 'svelte'; import Root from './${Object.keys(components)[0]}.svelte'; mount(Root, { target: document.body })`,
  )
  site.route('/main.js', { type: 'text/javascript', body: await bundle(join(folder, 'main.js')) })
  site.route('/', '<!doctype html><link rel="icon" href="data:,"><body><script type="module" src="/main.js"></script>')
  await page.goto(site.origin)
}

test("the manual's recipe for any state keeps an edit made as its component is replaced", async ({ page, site }, {
  outputDir,
}) => {
  const problems = []
  page.on('console', (message) => message.type() === 'error' && problems.push(message.text()))
  const [, recipe] = /## Any state.*?```svelte(.*?)<\/script>/s.exec(
    readFileSync(join(tests, '../docs/svelte.md'), 'utf8'),
  )
  await openComponents(page, site, outputDir, {
    App: `<script>import Dialog from './Dialog.svelte'; let round = $state(0)</script>{#key round}<Dialog close={() => round++} />{/key}`,
    Dialog: `${recipe}; let { close } = $props()</script><button onclick={() => { prefs.theme = 'dark'; close() }}>{prefs.theme}</button>`,
  })
  await page.click('button')
  await expect(page.locator('button')).toHaveText('dark')
  expect([await draft(page), problems]).toEqual([{ theme: 'dark' }, []])
})

test('options that stand for objects are told apart', async ({ page, site }, { outputDir }) => {
  const options = '{#each plans as each}<option value={each}>{each.name}</option>{/each}'
  await openComponents(page, site, outputDir, {
    App: `<script>
      import { keepForm } from 'keepstate'
      const plans = ['Basic', 'Team', 'Large'].map((name) => ({ name }))
      let plan = $state.raw(plans[0]), extras = $state.raw([])
    </script>
    <form use:keepForm>
      <select name="plan" bind:value={plan}>${options}</select><select name="extras" multiple bind:value={extras}>${options}</select>
    </form><p>{[plan, ...extras].map(({ name }) => name)}</p>`,
  })
  await page.focus('[name=plan]')
  await page.keyboard.press('ArrowDown')
  await page.click('[name=extras] >> text=Large')
  await expect.poll(() => draft(page)).toEqual({ plan: 'Team', extras: ['Large'] })
  await page.reload()
  await expect(page.locator('p')).toHaveText('Team,Large')
})
