// Runs the scenarios in each engine that is installed, and says which are not. With ENGINES=all that is a failure.
import { spawnSync } from 'node:child_process'
import { createRequire } from 'node:module'
import { ENGINES } from './drivers/installed.js'

/** The scenarios that are not the same in every engine, and what stands in their place. */
const GAPS = [
  ['A crash of the tab alone', 'Only Chromium can be made to. It is in tests/browser.'],
  ['A submit that redirects to another page', 'Each engine is held to what its features allow: see docs/browsers.md.'],
  ['A picked file', 'WebKit under WebDriver is private and must refuse it. killing.spec.js restores one there.'],
  [
    'A jump into the middle of a cached page’s history',
    'Firefox shows another entry, so the scenario takes two steps.',
  ],
]

const missing = Object.entries(ENGINES).filter(([, { isFound }]) => !isFound)
const isRefused = missing.length > 0 && process.env.ENGINES === 'all'
const playwright = createRequire(import.meta.url).resolve('@playwright/test/cli')
const command = [playwright, 'test', '--config', import.meta.dirname, ...process.argv.slice(2)]

process.exitCode = isRefused ? 1 : (spawnSync(process.execPath, command, { stdio: 'inherit' }).status ?? 1)
if (!isRefused) for (const [scenario, how] of GAPS) console.log(`${scenario}: ${how}`)
for (const [engine, { advice }] of missing) console.error(`NOT RUN in ${engine}, which was not found. ${advice}`)
