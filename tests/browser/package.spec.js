// The package as a user gets it: installed into an empty folder.
import { execFileSync } from 'node:child_process'
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { expect, test } from '@playwright/test'
import { startSite } from '../support/site.js'

const project = join(import.meta.dirname, '../..')
const run = (cwd, command, ...words) =>
  execFileSync(command, words, { cwd, encoding: 'utf8', stdio: ['ignore', 'pipe', 'pipe'] })

const PROGRAM = `
import { keep, keepForm, memoryStore } from 'keepstate'
import { storeTests } from 'keepstate/testing'
const store = memoryStore()
let state = { theme: 'light' }
const source = { capture: () => state, restore: (saved: typeof state) => { state = saved } }
const keeper = keep(source, { key: 'prefs', store, only: ['theme'], ttl: 1000 })
await keeper.set({ theme: 'dark' })
await keeper.destroy()
state = { theme: 'light' }
await keep(source, { key: 'prefs', store }).ready
// @ts-expect-error: there is no such path
void (() => keep(source, { key: 'prefs', only: ['colour'] }))
console.log([state.theme, typeof keepForm, storeTests(memoryStore).length > 0].join(' '))
`

/** A git repository of the project's files as they are now, committed or not. */
function snapshot(folder) {
  for (const file of run(project, 'git', 'ls-files', '--cached', '--others', '--exclude-standard').trim().split('\n')) {
    if (existsSync(join(project, file))) cpSync(join(project, file), join(folder, file))
  }
  run(folder, 'git', 'init')
  run(folder, 'git', 'add', '.')
  run(
    folder,
    'git',
    '-c',
    'user.name=test',
    '-c',
    'user.email=test@example.invalid',
    '-c',
    'commit.gpgsign=false',
    'commit',
    '-m',
    'Snapshot',
  )
}

for (const [from, prepare] of Object.entries({
  'npm pack'(source) {
    run(source, 'npm', 'ci', '--ignore-scripts')
    run(source, 'npm', 'pack')
    return join(
      source,
      readdirSync(source).find((name) => name.endsWith('.tgz')),
    )
  },
  'a git URL': (source) => `git+${pathToFileURL(source)}`,
})) {
  test(`installed from ${from}, it runs in Node with types, and from a script tag`, async ({ page }) => {
    test.setTimeout(240_000)
    const folder = mkdtempSync(join(tmpdir(), 'keepstate-'))
    const [source, app] = ['source', 'app'].map((name) => join(folder, name))
    const site = await startSite({ modules: join(app, 'node_modules') })
    try {
      snapshot(source)
      mkdirSync(app)
      writeFileSync(join(app, 'package.json'), '{"type":"module","private":true}')
      run(app, 'npm', 'install', '--no-audit', '--no-fund', prepare(source))
      writeFileSync(join(app, 'program.ts'), PROGRAM)
      run(
        app,
        process.execPath,
        join(project, 'node_modules/typescript/bin/tsc'),
        '--strict',
        '--module',
        'nodenext',
        '--target',
        'es2022',
        'program.ts',
      )
      expect(run(app, process.execPath, 'program.js')).toBe('dark function true\n')

      site.route(
        '/',
        `<form id="form"><input name="a"></form><script src="/modules/keepstate/dist/keepstate.global.js"></script><script>keepstate.keepForm('#form')</script>`,
      )
      await page.goto(site.origin)
      await page.locator('input').pressSequentially('text')
      await page.reload()
      await expect(page.locator('input')).toHaveValue('text')
    } finally {
      site.close()
      rmSync(folder, { recursive: true, force: true })
    }
  })
}
