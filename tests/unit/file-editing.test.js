import {
  closeSync,
  lstatSync,
  mkdirSync,
  openSync,
  renameSync,
  rmSync,
  statSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
  writeSync,
} from 'node:fs'
import { dirname, join } from 'node:path'
import { fileStore } from 'keepstate/node'
import { describe, expect, test } from 'vitest'
import { eventually, scratchFolder, settingsFile } from '../support/files.js'

const DEFAULTS = { theme: 'light', view: { zoom: 1, grid: true } }
const EDITED = { theme: 'dark', view: { zoom: 2 } }

describe('between runs, a hand edit is the truth', () => {
  test.each([
    ['a changed value', (file) => file.replace('dark', 'blue'), { ...EDITED, theme: 'blue' }],
    ['a deleted value', (file) => file.replace('"theme": "dark",', ''), { ...EDITED, theme: 'light' }],
    [
      'a deleted key written back',
      (file) => file.replace('"zoom"', '"grid": false, "zoom"'),
      { theme: 'dark', view: { zoom: 2, grid: false } },
    ],
    [
      'another type',
      (file) => file.write('{ "theme": { "day": 1 }, "view": null }'),
      { theme: { day: 1 }, view: null },
    ],
    ['a deleted file', (file) => rmSync(file.path), DEFAULTS],
    ['an emptied file', (file) => (file.write(''), utimesSync(file.path, 1, 1)), DEFAULTS],
  ])('%s', async (_name, edit, expected) => {
    const file = settingsFile()
    await file.visit(DEFAULTS, EDITED)
    edit(file)
    for (const run of [1, 2]) {
      const app = await file.visit(DEFAULTS, { run })
      expect([app.state, app.conflicts, app.errors]).toEqual([{ ...expected, run }, [], []])
    }
  })

  test('a value that is typed in again after it was discarded', async () => {
    const file = settingsFile('{ "theme": "dark" }')
    const app = await file.open(DEFAULTS)
    await app.keeper.discard()
    file.write('{ "theme": "dark" }')
    expect((await file.visit(DEFAULTS)).state.theme).toBe('dark')
  })

  test('an edit wins over a file whose time lies ahead', async () => {
    const file = settingsFile('{ "theme": "dark" }')
    utimesSync(file.path, 4e9, 4e9)
    await file.visit(DEFAULTS, { theme: 'blue' })
    expect(file.json()).toEqual({ theme: 'blue' })
  })
})

describe('while the app runs', () => {
  test.each([
    ['in place', (file, text) => file.write(text)],
    ['by renaming', ({ path }, text) => (writeFileSync(`${path}.swap`, text), renameSync(`${path}.swap`, path))],
  ])('it follows saves made %s, and writes nothing back', async (_name, save) => {
    const file = settingsFile()
    const app = await file.open(DEFAULTS)
    await app.save({ theme: 'dark' })
    for (const [text, theme] of [
      ['{"theme":"blue"}', 'blue'],
      ['{"theme":"pink"}', 'pink'],
      ['{ }', 'light'],
    ]) {
      save(file, text)
      await eventually(() => expect(app.state.theme).toBe(theme))
      await app.keeper.save()
      expect([file.text(), app.keeper.status.conflicts, app.errors]).toEqual([text, [], []])
    }
  })

  test('it follows a file whose folder appears later', async () => {
    const file = settingsFile(undefined, join(scratchFolder(), 'a/b/settings.json'))
    const app = await file.open(DEFAULTS)
    mkdirSync(dirname(file.path), { recursive: true })
    file.write('{ "theme": "dark" }')
    await eventually(() => expect(app.state.theme).toBe('dark'))
  })

  test('a half-written file is reported, and the state stays until it is whole', async () => {
    const file = settingsFile('{ "theme": "dark" }')
    const app = await file.open(DEFAULTS)
    file.write('{ "theme": "bl')
    await eventually(() => expect(app.keeper.status.error?.code).toBe('damaged'))
    expect(app.state.theme).toBe('dark')
    file.write('{ "theme": "blue" }')
    await eventually(() => expect([app.state.theme, app.keeper.status.error]).toEqual(['blue', undefined]))
  })

  test('a save waits for an editor that has emptied the file', async () => {
    const file = settingsFile('{ "theme": "dark" }')
    const app = await file.open(DEFAULTS)
    const editor = openSync(file.path, 'w')
    await app.edit({ size: 1 })
    writeSync(editor, '{ "theme": "blue" }')
    closeSync(editor)
    await app.keeper.save()
    expect(file.json()).toEqual({ theme: 'blue', size: 1 })
  })

  test('a hand edit that the app has not seen merges, or on the same key is a conflict that a hand edit ends', async () => {
    const file = settingsFile('{ "theme": "dark" }')
    const app = await file.open(DEFAULTS, { tabs: false })
    file.write('{ "theme": "theirs", "size": 1 }')
    await app.save({ theme: 'mine' })
    await app.keeper.destroy()
    expect(file.json()).toEqual({ theme: 'mine', size: 1 })
    expect((await file.visit(DEFAULTS)).conflicts).toEqual([
      { path: ['theme'], mine: 'mine', theirs: 'theirs', origin: 'edit' },
    ])
    file.replace('mine', 'settled')
    const next = await file.visit(DEFAULTS)
    expect([next.state.theme, next.conflicts]).toEqual(['settled', []])
  })
})

describe.skipIf(process.platform === 'win32')('permissions and links', () => {
  const modeOf = (path) => statSync(path).mode & 0o777

  test('the file, its notes and the folders made for it are private', async () => {
    const folder = scratchFolder()
    const file = settingsFile(undefined, join(folder, 'a/b/settings.json'))
    await file.visit(DEFAULTS, EDITED)
    expect([file.path, file.notes, join(folder, 'a')].map(modeOf)).toEqual([0o600, 0o700, 0o700])
  })

  test('a hand-written file becomes private, unless `mode` says otherwise', async () => {
    const file = settingsFile('{}')
    await file.visit({}, { a: 1 })
    expect(modeOf(file.path)).toBe(0o600)
    await file.visit({}, { a: 2 }, { store: fileStore(file.path, { mode: 0o664 }) })
    expect(modeOf(file.path)).toBe(0o664)
  })

  test.each([
    ['exists', '{}'],
    ['does not exist yet', undefined],
  ])('a chain of links to a file that %s stays', async (_name, content) => {
    const folder = scratchFolder()
    mkdirSync(join(folder, 'deep/config'), { recursive: true })
    if (content) mkdirSync(join(folder, 'deep/dotfiles'))
    const real = settingsFile(content, join(folder, 'deep/dotfiles/real.json'))
    const links = ['config', 'deep/config/settings.json', 'deep/config/second'].map((name) => join(folder, name))
    for (const [index, target] of ['deep/config', 'second', '../dotfiles/real.json'].entries())
      symlinkSync(target, links[index])
    const app = await settingsFile(undefined, join(folder, 'config/settings.json')).open(DEFAULTS)
    await app.save({ theme: 'dark' })
    expect(real.json()).toEqual({ theme: 'dark' })
    expect(links.map((link) => lstatSync(link).isSymbolicLink())).toEqual([true, true, true])
    real.replace('dark', 'blue')
    await eventually(() => expect(app.state.theme).toBe('blue'))
  })
})
