import { execFileSync } from 'node:child_process'
import { expect, test } from 'vitest'

test.each(['index.js', 'elements/index.js', 'testing/index.js'])('importing %s on a server does nothing', (entry) => {
  const program = `
    const before = Reflect.ownKeys(globalThis).length
    await import(${JSON.stringify(new URL(`../../dist/${entry}`, import.meta.url))})
    const timers = process.getActiveResourcesInfo().filter((name) => /Timeout|MessagePort/.test(name))
    process.stdout.write(JSON.stringify([Reflect.ownKeys(globalThis).length - before, timers]))`
  expect(execFileSync(process.execPath, ['--input-type=module', '--eval', program], { encoding: 'utf8' })).toBe(
    '[0,[]]',
  )
})
