// Runs `npm run examples` for one test. What a page warns of fails the test.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { join } from 'node:path'
import { test as base, expect } from './fixtures.js'

export const EXAMPLES = join(import.meta.dirname, '../../examples')

export const test = base.extend({
  page: async ({ page }, use) => {
    const problems = []
    page.on('pageerror', (error) => problems.push(error.message))
    page.on('console', (message) => ['error', 'warning'].includes(message.type()) && problems.push(message.text()))
    await use(page)
    expect(problems).toEqual([])
  },

  examples: async ({ page }, use) => {
    const server = spawn(process.execPath, [join(EXAMPLES, 'serve.js')], {
      env: { ...process.env, PORT: '0' },
      stdio: ['ignore', 'pipe', 'inherit'],
    })
    const address = /http\S+/.exec(await once(server.stdout, 'data'))[0]
    await use({
      async open(title) {
        await page.goto(address)
        await page.getByRole('link', { name: title, exact: true }).click()
      },
      record: async (name) => (await fetch(`${address}api/${name}`)).json(),
    })
    await page.close()
    server.kill()
  },
})
