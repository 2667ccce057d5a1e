import { deflateSync } from 'node:zlib'
import fc from 'fast-check'
import { forget, listDocuments, memoryStore, undo, versions } from 'keepstate'
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest'
import { z } from 'zod'
import { fail, faultyStore, gate, openApp, savedValues, settle } from '../support/app.js'

const [MINUTE, HOUR, DAY] = [60_000, 3_600_000, 86_400_000]

let store
beforeEach(() => {
  store = memoryStore()
})
afterEach(() => vi.useRealTimers())

function openPage(options, initial = { title: '', view: { zoom: 1 } }, keepOptions) {
  const app = openApp(initial, { store, ...keepOptions })
  app.saved = versions(app.keeper, options)
  app.names = async (paging) => (await app.saved.list(paging)).map(({ name, kind }) => name ?? kind)
  return app
}

test('a version is a full snapshot with metadata, which outlasts the draft and new defaults', async () => {
  const first = openPage()
  first.edit({ title: 'one' })
  const creating = first.saved.create('First', { metadata: { by: 7 } })
  first.edit({ title: 'typed at once' })
  const version = await creating
  await first.keeper.clear()
  await first.keeper.destroy()
  const app = openPage({}, { title: '', view: { zoom: 5 } })
  expect(await app.saved.list()).toEqual([
    { id: version.id, name: 'First', kind: 'named', createdAt: expect.any(Number), metadata: { by: 7 } },
  ])
  expect([await app.saved.preview(version.id), app.state.title, await listDocuments({ store })]).toEqual([
    { title: 'one', view: { zoom: 1 } },
    '',
    [],
  ])
})

test('the list is paged, newest first, also within one millisecond and through deletions', async () => {
  vi.useFakeTimers()
  const app = openPage()
  for (const name of 'abcde') await app.saved.create(name)
  const page = await app.saved.list({ limit: 2 })
  await app.saved.delete(page[1].id)
  await app.saved.rename(page[0].id, 'E')
  expect([await app.names({ limit: 2, after: page[1] }), await app.names()]).toEqual([
    ['c', 'b'],
    ['E', 'c', 'b', 'a'],
  ])
  expect(store.list()).toHaveLength(5)
})

test('compare goes from now to a version, or from one to another', async () => {
  const app = openPage()
  const first = await app.saved.create('First')
  await app.edit(() => ({ title: 'two', added: { deep: [1] } }))
  const second = await app.saved.create('Second')
  expect([await app.saved.compare(second.id), await app.saved.compare(first.id, second.id)]).toEqual([
    [],
    [
      { path: ['title'], from: '', to: 'two' },
      { path: ['added'], from: undefined, to: { deep: [1] } },
      { path: ['view'], from: { zoom: 1 }, to: undefined },
    ],
  ])
})

test('restoring keeps what it replaces, is saved, and can be undone', async () => {
  const app = openPage()
  const history = undo(app.keeper)
  await app.edit({ title: 'old' })
  const { id } = await app.saved.create('Old')
  await app.edit({ title: 'new', added: 1 })
  await app.saved.restore(id)
  await settle()
  const [backup] = await app.saved.list()
  expect([app.state, savedValues(store), backup.kind]).toEqual([
    { title: 'old', view: { zoom: 1 } },
    { title: 'old' },
    'backup',
  ])
  await history.undo()
  expect([app.state.title, app.state]).toEqual(['new', await app.saved.preview(backup.id)])
})

test('typing while the backup is written is kept as well', async () => {
  const slow = gate()
  const app = openPage({
    on: { beforeCreate: ({ kind }) => (kind === 'backup' && slow.opened.then(() => true)) || undefined },
  })
  const { id } = await app.saved.create('Blank')
  await app.edit({ title: 'a' })
  const restoring = app.saved.restore(id)
  await settle()
  await app.edit({ title: 'ab' })
  await slow.open()
  await restoring
  expect([app.state.title, (await app.saved.preview((await app.saved.list())[0].id)).title]).toEqual(['', 'ab'])
})

test('nothing is restored if the backup cannot be written', async () => {
  store = faultyStore()
  const app = openPage()
  const { id } = await app.saved.create('Blank')
  await app.edit({ title: 'precious' })
  store.faults.write = fail(new DOMException('', 'QuotaExceededError'))
  await expect(app.saved.restore(id)).rejects.toMatchObject({ code: 'quota' })
  expect([app.state.title, app.saved.status.error.code]).toEqual(['precious', 'quota'])
})

test('hooks run around each action, and may cancel', async () => {
  const log = []
  const names = ['Create', 'Rename', 'Restore', 'Delete'].flatMap((action) => [`before${action}`, action.toLowerCase()])
  const app = openPage({
    on: Object.fromEntries(names.map((name) => [name, async (version) => (log.push(name), version.name !== 'No')])),
  })
  const { id } = await app.saved.create('Yes')
  await app.saved.rename(id, 'Renamed')
  await app.saved.restore(id)
  await app.saved.delete(id)
  expect(log).toEqual(names)
  await expect(app.saved.create('No')).rejects.toMatchObject({ code: 'cancelled' })
  expect(store.list()).toEqual([])
})

test('bad names and ids are refused with the cause', async () => {
  const { saved } = openPage()
  for (const name of [undefined, ' ', 'x'.repeat(201)])
    await expect(saved.create(name)).rejects.toThrow('1 to 200 characters')
  for (const call of [saved.preview, saved.compare, saved.restore, saved.delete, saved.exportString])
    await expect(call('nope')).rejects.toThrow('no version nope')
})

test('a version of an older shape is migrated, and one of a newer is refused', async () => {
  const first = openPage({}, { name: 'N' }, { version: 1 })
  const { id } = await first.saved.create('Old')
  await first.keeper.destroy()
  const newer = openPage({}, { title: '' }, { version: 2, migrate: ({ name }) => ({ title: name }) })
  expect(await newer.saved.preview(id)).toEqual({ title: 'N' })
  await expect(openPage({}, {}, { version: 0, store: { ...store } }).saved.restore(id)).rejects.toMatchObject({
    code: 'version',
  })
})

test('versions hold no excluded path, use codecs, and are erased by forget', async () => {
  const codecs = { home: { encode: String, decode: (href) => new URL(href) } }
  const app = openPage(
    {},
    { token: 'secret', home: new URL('http://localhost/a') },
    { scope: 1, exclude: ['token'], codecs },
  )
  const { id } = await app.saved.create('One')
  await app.edit({ home: new URL('http://localhost/b') })
  await app.saved.restore(id)
  expect([
    app.state.home.pathname,
    app.state.token,
    JSON.stringify(store.list().map((document) => store.read(document))),
  ]).toEqual(['/a', 'secret', expect.not.stringContaining('secret')])
  await forget({ scope: 1 })
  expect(store.list()).toEqual([])
})

test('automatic snapshots follow edits, thin out with age, and never take a named one', async () => {
  vi.useFakeTimers({ now: Date.UTC(2030, 0, 1) })
  const app = openPage({ interval: MINUTE }, undefined, { ttl: DAY })
  await app.saved.create('Named')
  await vi.advanceTimersByTimeAsync(HOUR)
  expect(await app.names()).toEqual(['Named'])
  for (let count = 0; count < 3 * 24 * 6; count++) {
    await app.edit({ title: `${count}` })
    await vi.advanceTimersByTimeAsync(10 * MINUTE)
    await settle()
  }
  const ages = (await app.saved.list())
    .filter(({ kind }) => kind === 'auto')
    .map(({ createdAt }) => Date.now() - createdAt)
  const within = (from, to) => ages.filter((age) => age >= from && age < to).length
  expect([
    within(0, HOUR),
    within(HOUR + 10 * MINUTE, DAY),
    within(DAY + HOUR, Infinity),
    (await app.names()).at(-1),
  ]).toEqual([6, 22, 2, 'Named'])
})

describe('export and import', () => {
  const pack = (text) => `1${deflateSync(text).toString('base64url')}`
  const rich = {
    title: 'é 😀',
    when: new Date(5),
    big: 1n,
    file: new File(['bytes'], 'a.txt', { type: 'text/plain', lastModified: 9 }),
  }

  test.each(['exportString', 'exportFile'])('%s carries any state to another device, as a version', async (method) => {
    const exported = await openPage({}, rich).saved[method]()
    const other = openPage({}, { title: '' }, { store: memoryStore() })
    const version = await other.saved.import(exported)
    expect(other.state).toEqual({ title: '' })
    await other.saved.restore(version.id)
    const { file, ...rest } = other.state
    expect([rest, file.name, file.type, file.lastModified, await file.text()]).toEqual([
      { ...rich, file: undefined },
      'a.txt',
      'text/plain',
      9,
      'bytes',
    ])
  })

  test('the string is compact and safe in a URL, and the file is readable JSON', async () => {
    const { saved } = openPage({}, { text: 'word '.repeat(1000) })
    const { id } = await saved.create('My/draft: 1')
    const file = await saved.exportFile(id)
    expect(await saved.exportString(id)).toMatch(/^[\w-]{20,150}$/)
    expect([file.name, JSON.parse(await file.text())]).toEqual([
      'My_draft_ 1.json',
      { keepstate: 1, version: 0, state: { text: 'word '.repeat(1000) } },
    ])
  })

  test.each([
    ['a byte-order mark and CRLF', (text) => `\ufeff${text.replaceAll('\n', '\r\n')}`],
    ['UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['big-endian UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
  ])('a file saved again with %s reads the same', async (_name, resave) => {
    const { saved } = openPage({}, { title: 'é' })
    const { id } = await saved.import(new Blob([resave(await (await saved.exportFile()).text())]))
    expect(await saved.preview(id)).toEqual({ title: 'é' })
  })

  const doubling = JSON.stringify(
    Array.from({ length: 60 }, (_, index) => ({ a: index + 1, b: index + 1 })).concat('end'),
  )
  test.each(
    [
      ['a string that unpacks past the limit', pack(`"${'0'.repeat(50_000_000)}"`), 'too-large'],
      ['a file past the limit', new Blob(['0'.repeat(100_001)]), 'too-large'],
      [
        'references that double at each level',
        JSON.stringify({ keepstate: 1, version: 0, rich: doubling }),
        'too-large',
      ],
      ['a string that is cut short', pack('{"keepstate":1,"version":0,"state":{}}').slice(0, -9), 'damaged'],
      ['other JSON', '{"title":"x"}', 'damaged'],
      [
        'a legacy code page',
        new Blob([Buffer.from('{"keepstate":1,"version":0,"state":{"title":"é"}}', 'latin1')]),
        'damaged',
      ],
      ['a newer format', '{"keepstate":2}', 'version'],
      ['a state that is no object', '{"keepstate":1,"version":0,"state":5}', 'invalid'],
      ['a state that the schema rejects', '{"keepstate":1,"version":0,"state":{"title":5}}', 'invalid'],
    ].map(([name, input, code]) => ({ name, input, code })),
  )('$name is refused as $code', async ({ input, code }) => {
    const { saved } = openPage({ maxImportSize: 100_000 }, undefined, { schema: z.object({ title: z.string() }) })
    await expect(saved.import(input)).rejects.toMatchObject({ name: 'KeepError', code })
    expect(store.list()).toEqual([])
  })

  test('any JSON makes the round trip, and junk gives a KeepError', async () => {
    await fc.assert(
      fc.asyncProperty(fc.jsonValue(), fc.string(), async (value, junk) => {
        const app = openPage({}, { value }, { store: memoryStore() })
        const { id } = await app.saved.import(await app.saved.exportString())
        expect(await app.saved.compare(id)).toEqual([])
        for (const input of [junk, `1${junk}`, pack(junk)])
          await expect(app.saved.import(input)).rejects.toMatchObject({ name: 'KeepError' })
      }),
      { seed: 4, numRuns: 100 },
    )
  })
})

test('a restore can be of only some paths', async () => {
  const app = openPage()
  await app.edit({ title: 'then', view: { zoom: 2 } })
  const { id } = await app.saved.create('Zoomed')
  await app.edit({ title: 'now', view: { zoom: 3 } })
  await app.saved.restore(id, { only: ['view'] })
  expect(app.state).toEqual({ title: 'now', view: { zoom: 2 } })
})
