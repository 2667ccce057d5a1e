import { execFileSync } from 'node:child_process'
import { pathToFileURL } from 'node:url'
import { expect, test } from 'vitest'
import { ENTRIES } from '../support/entries.js'

test.each(Object.keys(ENTRIES))('importing %s on a server does nothing', (entry) => {
  // Vue adds globals of its own.
  const program = `
    ${entry === 'keepstate/vue' ? "await import('vue')" : ''}
    const before = Reflect.ownKeys(globalThis).length
    await import(${JSON.stringify(pathToFileURL(ENTRIES[entry]))})
    const timers = process.getActiveResourcesInfo().filter((name) => /Timeout|MessagePort/.test(name))
    process.stdout.write(JSON.stringify([Reflect.ownKeys(globalThis).length - before, timers]))`
  expect(execFileSync(process.execPath, ['--input-type=module', '--eval', program], { encoding: 'utf8' })).toBe(
    '[0,[]]',
  )
})
