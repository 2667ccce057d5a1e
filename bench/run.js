// Usage: npm run bench -- [sections] [--floor-only] [--quick]
// Sections: typing restoring memory react-hook-form zustand survival size server scaling. Default: all.
import { cpus } from 'node:os'
import bundle from '../tests/support/bundle.js'
import { closeBrowser, openBrowser, withPage } from './browser.js'
import { contenders, pageFor } from './contenders.js'
import { growthOverRounds, median, saveEveryField, timePerKey, timeToRestore } from './measures.js'
import * as hookForm from './react-hook-form.js'
import * as scaling from './scaling.js'
import * as server from './server.js'
import * as size from './size.js'
import * as survival from './survival.js'
import * as zustand from './zustand.js'

const ROUNDS = 9
const PEER_ROUNDS = 1

const parts = process.argv.slice(2).filter((word) => !word.startsWith('--'))
const wants = (part) => !parts.length || parts.includes(part)
const names = process.argv.includes('--floor-only') ? ['floor', 'keepstate'] : Object.keys(contenders)
// For trying out the framework sections. One round is too noisy to quote.
const rounds = process.argv.includes('--quick') ? 1 : undefined

await bundle()
const context = await openBrowser()

const withForm = (name, form, measure) => withPage({ html: pageFor(name, form) }, measure)

const besideFloor = (times) =>
  Object.fromEntries(
    names.map((name) => [
      name,
      `${median(times[name]).toFixed(2)} ms (${(median(times[name]) / median(times.floor)).toFixed(2)}×)`,
    ]),
  )

/** Takes turns between the contenders, so that a slow moment of the machine is not one's alone. */
async function inTurns(measure) {
  const times = Object.fromEntries(names.map((name) => [name, []]))
  for (let round = 0; round < ROUNDS; round++) {
    // The ratio of the first two is what has a target, so they get the most rounds.
    for (const name of names.slice(0, round < PEER_ROUNDS ? undefined : 2))
      times[name].push(...[await measure(name)].flat())
  }
  return besideFloor(times)
}

try {
  console.log(
    `Chromium ${context.browser().version()}, ${cpus().length} × ${cpus()[0].model}. Medians, and ratios to the floor.`,
  )
  const table = {}
  const forms = {
    '10 fields': { fields: 10 },
    '10,000 fields': { fields: 10_000 },
    'beside 1 MB': { fields: 10, textarea: 'word '.repeat(200_000) },
  }
  for (const [title, form] of wants('typing') ? Object.entries(forms) : []) {
    table[`per key, ${title}`] = await inTurns((name) =>
      withForm(name, form, (page) => timePerKey(page, form.textarea)),
    )
  }
  if (wants('restoring')) {
    table['restore 1,000 fields'] = await inTurns((name) =>
      withForm(name, { fields: 1000 }, async (page) => {
        await saveEveryField(page)
        const times = []
        for (let load = 0; load < 5; load++) times.push(await timeToRestore(page))
        return times
      }),
    )
  }
  if (Object.keys(table).length) console.table(table)
  if (wants('memory'))
    console.log(
      'Growth over 1,000 attach and destroy rounds:',
      await withForm('keepstate', { fields: 10 }, growthOverRounds),
    )
  if (wants('react-hook-form')) await hookForm.run({ rounds })
  if (wants('zustand')) await zustand.run({ rounds })
} finally {
  await closeBrowser()
}
if (wants('survival')) await survival.run({ names: names.filter((name) => name !== 'floor'), rounds })
if (wants('size')) await size.run()
// The browser is closed by now, and takes nothing from the servers.
if (wants('server')) await server.run({ rounds })
if (wants('scaling')) await scaling.run({ rounds })
