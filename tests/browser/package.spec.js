// The package as a user gets it: installed into an empty folder, on the oldest and the current Node.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { expect, test } from '@playwright/test'
import { addPeers, findNode, install, ORIGINS, run, tool } from '../support/newcomer.js'
import { startSite } from '../support/site.js'

// In one worker, which installs each Node once.
test.describe.configure({ mode: 'default', timeout: 300_000 })

async function expectKept(page, url) {
  await page.goto(url)
  await page.locator('input').pressSequentially('text')
  await page.reload()
  await expect(page.locator('input')).toHaveValue('text')
}

// Each is installed and built on one Node, and its Node programs then run on both.
for (const [origin, major] of [
  ['the tarball', 20],
  ['a git URL', 24],
]) {
  test.describe(`installed from ${origin} on Node ${major}`, () => {
    let folder, app, site

    test.beforeAll(async () => {
      test.setTimeout(300_000)
      folder = mkdtempSync(join(tmpdir(), 'keepstate-'))
      app = { cwd: join(folder, 'app'), node: await findNode(major) }
      mkdirSync(join(folder, 'source'))
      await install(app, await ORIGINS[origin](join(folder, 'source')))
      site = await startSite({ modules: join(app.cwd, 'node_modules'), app: app.cwd })
    })

    test.afterAll(() => {
      site?.close()
      rmSync(folder, { recursive: true, force: true })
    })

    test('a typed program keeps a settings file on Node 20 and 24, with no peer installed', async () => {
      const flags = ['--strict', '--module', 'nodenext', '--target', 'es2022']
      await run(app, app.node, tool('node_modules/typescript/bin/tsc'), ...flags, 'settings.ts')
      expect(await run(app, await findNode(20), 'settings.js')).toBe('1\n')
      expect(await run(app, await findNode(24), 'settings.js')).toBe('2\n')
    })

    test('a page with a script tag keeps its form', ({ page }) => expectKept(page, `${site.origin}/app/plain.html`))

    test('Vite builds a React Hook Form app and a Vue app with a layout, with no warning', async ({ page }) => {
      addPeers(app)
      expect(await run(app, app.node, tool('tests/node_modules/vite/bin/vite.js'), 'build')).toBe('')
      await expectKept(page, `${site.origin}/app/dist/hook-form.html`)

      await page.goto(`${site.origin}/app/dist/layout.html`)
      await expect(page.locator('.dv-tab')).toHaveText(['Files'])
      await page.getByText('Add').click()
      await expect(page.locator('output')).toHaveText('saved')
      await page.reload()
      await expect(page.locator('.dv-tab')).toHaveText(['Files', 'Search'])
    })

    for (const serving of [20, 24]) {
      test(`two browsers stay in step through the command on Node ${serving}`, async ({ browser }) => {
        addPeers(app)
        const words = ['node_modules/.bin/keepstate', 'serve', '--port', '0', '--db', `node-${serving}.db`]
        const server = spawn(await findNode(serving), words, { cwd: app.cwd, stdio: ['ignore', 'pipe', 'inherit'] })
        const pages = [await browser.newPage(), await browser.newPage()]
        try {
          const [url] = /http:\S+/.exec(await once(server.stdout, 'data'))
          for (const page of pages) await page.goto(`${site.origin}/app/plain.html?server=${url}`)
          await pages[0].locator('input').pressSequentially('from the laptop')
          await expect(pages[1].locator('input')).toHaveValue('from the laptop', { timeout: 15_000 })
        } finally {
          server.kill('SIGKILL')
          for (const page of pages) await page.close()
        }
      })
    }
  })
}
