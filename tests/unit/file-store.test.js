import { copyFileSync, existsSync, readdirSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { pathToFileURL } from 'node:url'
import fc from 'fast-check'
import { forget, keep, listDocuments, memoryStore, registry, undo, versions } from 'keepstate'
import { fileStore } from 'keepstate/node'
import { storeTests } from 'keepstate/testing'
import { describe, expect, onTestFinished, test } from 'vitest'
import { settle, visit } from '../support/app.js'
import { eventually, settingsFile } from '../support/files.js'

const DEFAULTS = { theme: 'light', view: { zoom: 1, grid: true }, recent: [] }

/** The file alone, as on another machine. */
function copyOf(file) {
  const copy = settingsFile()
  copyFileSync(file.path, copy.path)
  return copy
}

describe('as a store', () => {
  for (const [name, check] of storeTests(() => fileStore(settingsFile().path))) test(name, check)

  test('gives the next run what the memory store gives, whatever the edits', async () => {
    const key = fc.constantFrom('a', 'b', '$keepstate', '__proto__')
    const leaf = fc.constantFrom(0, 1, 'text', null, undefined, [], [{ a: 1 }], new Date(5))
    const objectOf = (value) => fc.array(fc.tuple(key, value), { maxLength: 3 }).map(Object.fromEntries)
    const state = objectOf(fc.oneof(leaf, objectOf(fc.oneof(leaf, objectOf(leaf)))))
    await fc.assert(
      fc.asyncProperty(state, fc.array(state, { minLength: 1, maxLength: 3 }), async (initial, edits) => {
        const file = settingsFile()
        const store = memoryStore()
        for (const edit of edits) {
          await file.visit(initial, () => edit)
          await visit(initial, { store }, () => edit)
          const expected = await visit(initial, { store })
          const found = await file.visit(initial)
          expect([found.state, found.conflicts, found.errors]).toStrictEqual([
            expected.state,
            expected.keeper.status.conflicts,
            [],
          ])
          if (existsSync(file.path)) expect((await copyOf(file).visit(initial)).state).toStrictEqual(expected.state)
        }
      }),
      { seed: 4, numRuns: 60 },
    )
  })

  test('is one store for one file, and says what is wrong with its arguments', () => {
    const { path } = settingsFile()
    expect(fileStore(pathToFileURL(path))).toBe(fileStore(path))
    for (const bad of [undefined, '', 5, new URL('https://example.com/a')])
      expect(() => fileStore(bad)).toThrow('needs a path')
    expect(() => fileStore(path, { mode: 644 })).toThrow('mode must be')
    expect(() => fileStore(path, { key: '' })).toThrow('key must be')
  })
})

describe('what the file holds', () => {
  test('a missing file is a first run, and nothing is made until there is an edit', async () => {
    const file = settingsFile()
    const app = await file.open(DEFAULTS)
    await app.keeper.save()
    await app.keeper.clear()
    expect([app.state, app.errors, readdirSync(dirname(file.path))]).toEqual([DEFAULTS, [], []])
  })

  test('the edits, as nested JSON and nothing else', async () => {
    const file = settingsFile()
    await file.visit(DEFAULTS, { theme: 'dark', view: { zoom: 2, grid: true } })
    expect(file.text()).toBe('{\n  "theme": "dark",\n  "view": {\n    "zoom": 2\n  }\n}\n')
  })

  test('with `whole`, every setting', async () => {
    const file = settingsFile('{ "theme": "dark" }')
    await file.visit(DEFAULTS, { recent: ['a'] }, { whole: true })
    expect(file.json()).toEqual({ ...DEFAULTS, theme: 'dark', recent: ['a'] })
  })

  test('a hand-written object opens before `keep` returns, and opening writes nothing', async () => {
    const file = settingsFile('{ "theme": "dark", "view": { "zoom": 3 } }')
    let restored
    const opening = file.open(DEFAULTS, {}, { restore: (saved) => (restored = saved) })
    expect(restored).toEqual({ theme: 'dark', view: { zoom: 3, grid: true }, recent: [] })
    await (await opening).keeper.destroy()
    expect(readdirSync(dirname(file.path))).toEqual(['settings.json'])
  })

  test('a copy of the file alone has the types, deletions and version', async () => {
    const file = settingsFile()
    const edit = { recent: [{ at: new Date(0), size: 5n }], view: { zoom: 1 }, tags: new Map([['a', new Set([1])]]) }
    await file.visit(DEFAULTS, edit, { version: 2 })
    expect(file.json()).toEqual({
      recent: [
        { at: { $keepstate: 'Date', value: '1970-01-01T00:00:00.000Z' }, size: { $keepstate: 'BigInt', value: '5' } },
      ],
      tags: { $keepstate: 'Map', value: [['a', { $keepstate: 'Set', value: [1] }]] },
      $keepstate: { format: 1, version: 2, removed: [['view', 'grid']] },
    })
    expect((await copyOf(file).visit(DEFAULTS, undefined, { version: 2 })).state).toEqual({ theme: 'light', ...edit })
  })

  test('an object that contains itself', async () => {
    const file = settingsFile()
    const loop = { name: 'loop' }
    loop.self = loop
    await file.visit({}, { loop })
    const { state } = await copyOf(file).visit({})
    expect(state.loop.self).toBe(state.loop)
  })

  test.each([[5], [['a']], [{}], [new Set([1])]])('a state that is just %o', async (state) => {
    const file = settingsFile()
    await file.visit(null, () => state)
    expect((await file.visit(null)).state).toEqual(state)
  })

  test('keys named __proto__ and $keepstate are data', async () => {
    const file = settingsFile('{ "__proto__": { "admin": true }, "constructor": { "prototype": { "admin": true } } }')
    await file.visit({}, { $keepstate: { format: 9 }, list: [{ $keepstate: 'Date' }] })
    const { state, errors } = await file.visit({})
    expect([{}.admin, state.admin, errors]).toEqual([undefined, undefined, []])
    expect(Object.getOwnPropertyDescriptor(state, '__proto__').value).toEqual({ admin: true })
    expect([state.$keepstate, state.list]).toEqual([{ format: 9 }, [{ $keepstate: 'Date' }]])
  })

  test('what it cannot hold is refused by path, and the rest is saved', async () => {
    const file = settingsFile()
    const app = await file.open({})
    const deep = JSON.parse('['.repeat(300) + ']'.repeat(300))
    await app.save({ blob: new Blob(['x']), huge: 'x'.repeat(9e6), deep, theme: 'dark' }).catch(() => {})
    expect(app.errors.slice(0, 3)).toMatchObject([
      { code: 'unsupported', path: ['blob'] },
      { code: 'too-large', path: ['huge'] },
      { code: 'too-large', path: ['deep'] },
    ])
    expect(file.json()).toEqual({ theme: 'dark' })
  })

  test('undo steps, versions and dropped values stay out of it, and outlast a run', async () => {
    const file = settingsFile()
    const app = await file.open(DEFAULTS)
    undo(app.keeper, { persist: true })
    await app.save({ theme: 'dark' })
    await versions(app.keeper).create('night')
    await app.keeper.discard()
    await app.keeper.destroy()
    expect(file.text()).toBe('{}\n')

    const next = await file.open(DEFAULTS)
    expect(await versions(next.keeper).list()).toMatchObject([{ name: 'night' }])
    expect(await next.keeper.recover()).toBe(true)
    expect([next.state.theme, file.json()]).toEqual(['dark', { theme: 'dark' }])
  })
})

describe('hand-written objects that the source takes whole', () => {
  const BOX = { box: { width: 1, height: 1 } }
  const indivisible = (path) => path[0] === 'box'

  test('an indivisible one is not mixed with its default, and an edit replaces it', async () => {
    const file = settingsFile('{ "box": { "width": 5 /* wide */ } }')
    const app = await file.open(BOX, {}, { indivisible })
    expect(app.state).toEqual({ box: { width: 5 } })
    await app.save({ box: { width: 6, depth: 2 } })
    file.replace('6', '7')
    const next = await file.visit(BOX, undefined, {}, { indivisible })
    expect([next.state, next.conflicts]).toEqual([{ box: { width: 7, depth: 2 } }, []])
    expect(file.text()).toContain('/* wide */')
  })

  test('a codec gets it whole, also after another key was saved', async () => {
    const file = settingsFile('{ "home": { "host": "a.example", "path": "/x" } }')
    const codecs = {
      home: {
        encode: (url) => ({ host: url.host, path: url.pathname }),
        decode: ({ host, path }) => new URL(path, `https://${host}`),
      },
    }
    const app = await file.open({ home: null }, { codecs })
    expect(app.state.home.href).toBe('https://a.example/x')
    await app.save({ other: 1 })
    await app.save({ home: new URL('https://b.example/y') })
    const next = await file.visit({ home: null }, undefined, { codecs })
    expect([next.state.home.href, next.conflicts]).toEqual(['https://b.example/y', []])
  })
})

describe('with a registry', () => {
  async function openRegistry(file) {
    const settings = registry()
    const values = {}
    const keeper = keep(settings, { key: 'settings', store: fileStore(file.path) })
    onTestFinished(keeper.destroy)
    await keeper.ready
    function add(name, initial, traits) {
      values[name] = initial
      settings.add(name, { capture: () => values[name], restore: (saved) => (values[name] = saved), ...traits })
      return settle()
    }
    return { values, keeper, add }
  }

  test('the file lists every part once one is edited, and keeps those that are absent', async () => {
    const file = settingsFile('{ "theme": "dark", "plugin": { "on": true } }')
    const { values, keeper, add } = await openRegistry(file)
    await add('theme', 'light')
    await add('view', { zoom: 1, grid: true })
    expect(values.theme).toBe('dark')
    values.view = { zoom: 2, grid: true }
    await keeper.save()
    expect(file.json()).toEqual({ theme: 'dark', plugin: { on: true }, view: { zoom: 2, grid: true } })
    file.replace('"grid": true', '"grid": false')
    await eventually(() => expect(values.view).toEqual({ zoom: 2, grid: false }))
    expect(keeper.status).toMatchObject({ conflicts: [], error: undefined })
  })

  test('a late part that is indivisible gets its hand-written object whole', async () => {
    const file = settingsFile('{ "box": { "width": 5, "depth": 1 } }')
    const { values, keeper, add } = await openRegistry(file)
    await add('box', { width: 1, height: 1 }, { indivisible: () => true })
    expect([values.box, keeper.status.conflicts]).toEqual([{ width: 5, depth: 1 }, []])
    values.box = { width: 6 }
    await keeper.save()
    await keeper.restore()
    expect([file.json(), keeper.status.conflicts]).toEqual([{ box: { width: 6 } }, []])
  })
})

describe('versions of the app and of the format', () => {
  const migrate = ({ colour, ...rest }) => (colour ? { ...rest, theme: colour } : rest)

  test('a file without a version is version 0, and is migrated once', async () => {
    const file = settingsFile('// mine\n{ "colour": "dark", "view": { "zoom": 2 } }')
    const app = await file.open(DEFAULTS, { version: 1, migrate })
    await eventually(() => expect(file.text()).not.toContain('colour'))
    await app.keeper.destroy()
    file.replace('dark', 'blue')
    const next = await file.visit(DEFAULTS, undefined, { version: 1 })
    expect([next.state, next.errors, next.conflicts]).toEqual([
      { ...DEFAULTS, theme: 'blue', view: { zoom: 2, grid: true } },
      [],
      [],
    ])
    expect(file.text()).toContain('// mine')
  })

  test('a backup that is put back is migrated whole', async () => {
    const file = settingsFile()
    await file.visit({}, { a: 1, b: 2 }, { version: 1 })
    file.write('{ "a": 1, "b": 3 }')
    const double = ({ a, b }) => ({ a: a * 2, b: b * 2 })
    expect((await file.visit({}, undefined, { version: 1, migrate: double })).state).toEqual({ a: 2, b: 6 })
  })

  test('an older release reports a newer file, and leaves its values', async () => {
    const file = settingsFile()
    await file.visit(DEFAULTS, { theme: 'new' }, { version: 2 })
    const before = file.text()
    const old = await file.visit(DEFAULTS, { theme: 'old' }, { version: 1 })
    expect([old.codes(), file.text()]).toEqual([['version'], before])
  })

  test('a newer format is reported and left whole', async () => {
    const text = '{ "theme": "dark", "$keepstate": { "format": 2 } }'
    const file = settingsFile(text)
    const app = await file.open(DEFAULTS)
    await expect(app.save({ theme: 'blue' })).rejects.toMatchObject({ code: 'version' })
    expect(file.text()).toBe(text)
  })

  test('damaged notes are reported and kept, and the settings still open and save', async () => {
    const file = settingsFile()
    await file.visit(DEFAULTS, { theme: 'dark' })
    const name = readdirSync(file.notes).find((each) => each.includes('-'))
    writeFileSync(join(file.notes, name), '{"format":1,"shown":[{"id":"cut in ha')
    const app = await file.visit(DEFAULTS, { recent: ['a'] })
    expect([app.state.theme, app.codes()]).toEqual(['dark', ['damaged']])
    expect(app.errors[0].message).toContain(name)
    expect([file.json(), file.notesText()]).toEqual([
      { theme: 'dark', recent: ['a'] },
      expect.stringContaining('cut in ha'),
    ])
    await forget({ store: fileStore(file.path) })
    expect(file.notesText()).not.toContain('cut in ha')
  })

  test('the notes can be deleted', async () => {
    const file = settingsFile()
    await file.visit(DEFAULTS, { theme: 'dark' })
    rmSync(file.notes, { recursive: true })
    const app = await file.visit(DEFAULTS, { theme: 'blue' })
    expect([app.errors, app.conflicts, file.json()]).toEqual([[], [], { theme: 'blue' }])
  })
})

describe('several documents in one file', () => {
  test('the first to open it has the top level, also in a copy that is opened in another order', async () => {
    const file = settingsFile('{ "theme": "dark" }')
    await file.open(DEFAULTS)
    await file.visit({}, { x: 5 }, { key: 'window' })
    await file.visit({}, { theme: 'pink' }, { scope: 'ada' })
    expect(file.json()).toEqual({
      theme: 'dark',
      $keepstate: {
        format: 1,
        key: 'doc',
        keys: { window: { value: { x: 5 } } },
        scopes: { ada: { doc: { value: { theme: 'pink' } } } },
      },
    })
    const copy = copyOf(file)
    copy.replace('5', '6')
    expect((await copy.visit({}, undefined, { key: 'other' })).state).toEqual({})
    expect((await copy.visit({}, undefined, { key: 'window' })).state).toEqual({ x: 6 })
    expect((await copy.visit({})).state).toEqual({ theme: 'dark' })
    expect(await listDocuments({ store: fileStore(copy.path) })).toHaveLength(3)
  })

  test('another program with another key does not take over a saved file', async () => {
    const file = settingsFile()
    await file.visit({}, { theme: 'dark' })
    const store = fileStore(file.path, { mode: 0o600 })
    expect((await file.visit({}, undefined, { key: 'window', store })).state).toEqual({})
  })

  test('`key` names the owner whatever the order', async () => {
    const file = settingsFile('{ "theme": "dark" }')
    const store = fileStore(file.path, { key: 'doc' })
    expect((await file.visit({}, { x: 5 }, { key: 'window', store })).state).toEqual({ x: 5 })
    expect((await file.visit({}, undefined, { store })).state).toEqual({ theme: 'dark' })
  })

  test("a user's settings reach no other, and `forget` leaves no byte of them", async () => {
    const file = settingsFile()
    const ada = await file.open({}, { scope: 'user-ada' })
    await ada.save({ note: 'private' })
    await versions(ada.keeper).create('mine')
    expect((await copyOf(file).visit({}, undefined, { scope: 'bob' })).state).toEqual({})
    await forget({ scope: 'user-ada' })
    await file.visit({}, { note: 'open' }, { scope: 'bob' })
    expect(file.text() + file.notesText()).not.toMatch(/user-ada|private/)
    expect(file.json()).toEqual({ note: 'open', $keepstate: { format: 1, scope: 'bob', key: 'doc' } })
  })

  test('`clear` erases every value of its document, and leaves comments and other documents', async () => {
    const file = settingsFile('{\n  // mine\n  "theme": "dark",\n  "unknown": "secret"\n}\n')
    const app = await file.open(DEFAULTS)
    await app.save({ recent: ['secret'] })
    await file.visit({}, { x: 5 }, { key: 'window' })
    await app.keeper.clear()
    expect(file.text() + file.notesText()).not.toMatch(/secret|dark/)
    expect(file.text()).toContain('// mine')
    expect((await file.visit({}, undefined, { key: 'window' })).state).toEqual({ x: 5 })
  })
})

test('naming a key in the file hands it the top level', async () => {
  const { path } = settingsFile()
  await visit(DEFAULTS, { key: 'settings', store: fileStore(path) }, { theme: 'dark' })
  const renamed = async () => (await visit(DEFAULTS, { key: 'prefs', store: fileStore(path) })).state.theme
  expect(await renamed()).toBe('light')
  writeFileSync(path, '{ "theme": "dark", "$keepstate": { "key": "prefs" } }')
  expect(await renamed()).toBe('dark')
})
