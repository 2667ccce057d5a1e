// How much of what was typed comes back, for each way of losing the page.
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { BUNDLES } from '../tests/support/bundle.js'
import { startKillable } from '../tests/support/killable.js'
import { startSite } from '../tests/support/site.js'
import { pageFor } from './contenders.js'

const TEXT = 'Every last keystroke'

/** Each resolves to the page in which to look again. */
const LOSSES = {
  reload: async ({ page }) => page,

  async 'closed tab'({ page }) {
    await page.close()
    return page.context().newPage()
  },

  async 'crashed renderer'({ page }) {
    const session = await page.context().newCDPSession(page)
    session.send('Page.crash').catch(() => {})
    await page.waitForEvent('crash')
    return page.context().newPage()
  },

  async 'killed browser'(browser, restart) {
    await sleep(100)
    await browser.kill()
    return (await restart()).page
  },
}

async function open(page, { origin }) {
  await page.goto(origin)
  await page.evaluate(() => attach())
  return page.locator('[name=field0]')
}

async function survives(name, lose) {
  const profile = mkdtempSync(join(tmpdir(), 'keepstate-bench-'))
  const site = await startSite({ bundles: BUNDLES, modules: join(import.meta.dirname, 'node_modules') })
  site.route('/', pageFor(name, { fields: 10 }))
  let browser
  const start = async () => (browser = await startKillable(profile))
  try {
    await (await open((await start()).page, site)).pressSequentially(TEXT, { delay: 60 })
    return (await (await open(await lose(browser, start), site)).inputValue()) === TEXT
  } finally {
    await browser?.kill()
    site.close()
    rmSync(profile, { recursive: true, force: true, maxRetries: 5 })
  }
}

export async function run({ names, rounds = 3 }) {
  const table = {}
  for (const [title, lose] of Object.entries(LOSSES)) {
    table[title] = {}
    for (const name of names) {
      let whole = 0
      for (let round = 0; round < rounds; round++) whole += await survives(name, lose)
      table[title][name] = `${whole} of ${rounds}`
    }
  }
  console.log(`The times that all ${TEXT.length} keys came back:`)
  console.table(table)
}
