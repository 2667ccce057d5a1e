import { expect, FORM, keepWith, test } from './support/fixtures.js'

const STORES = {
  IndexedDB: 'window.create = indexedDbStore',
  'the fallback for IndexedDB': 'delete window.indexedDB; window.create = indexedDbStore',
  localStorage: 'window.create = localStore',
}

for (const [name, setUp] of Object.entries(STORES)) {
  test(`${name} passes the conformance suite, and brings rich values through a reload`, async ({ open }) => {
    const tab = await open(
      '',
      `${setUp}; window.state = {}
      window.start = () => keep({ capture: () => state, restore: (saved) => (state = saved) }, { key: 'rich', store: create(), onError })
      window.suite = () => import('/bundles/testing.js')`,
    )
    const outcomes = await tab.run(async () => {
      const found = []
      for (const [title, check] of (await suite()).storeTests(create))
        found.push(
          await check().then(
            () => 'passed',
            (error) => `${title}: ${error}`,
          ),
        )
      return found
    })
    expect(new Set(outcomes)).toEqual(new Set(['passed']))

    await tab.run(async () => {
      const keeper = start()
      await keeper.ready
      state = {
        date: new Date(5),
        map: new Map([[1, new Set([2n])]]),
        list: [undefined, NaN],
        bytes: Uint8Array.of(7),
        text: '\0\ud800',
      }
      await keeper.save()
    })
    await tab.reload()
    const restored = await tab.run(async () => {
      await start().ready
      const { date, map, list, bytes, text } = state
      return [
        date.getTime(),
        map.get(1).has(2n),
        list.map(String),
        bytes.constructor.name,
        bytes[0],
        text === '\0\ud800',
        errors,
      ]
    })
    expect(restored).toEqual([5, true, ['undefined', 'NaN'], 'Uint8Array', 7, true, []])
  })
}

test('while IndexedDB does not open, localStorage stands in, and its data is taken back later', async ({ open }) => {
  const tab = await open(
    FORM,
    `const open = indexedDB.open.bind(indexedDB)
    indexedDB.open = (...input) => (sessionStorage.hangs ? {} : open(...input)); ${keepWith()}`,
  )
  await tab.type('[name=a]', 'in IndexedDB')
  await tab.committed()
  await tab.run(() => sessionStorage.setItem('hangs', 'yes'))
  await tab.reload()
  expect(await tab.run(() => keeper.status.error.message)).toContain('IndexedDB does not open')
  await tab.type('[name=b]', 'in the fallback')
  await tab.committed()
  await tab.run(() => sessionStorage.removeItem('hangs'))
  await tab.expect(() => draft()).toEqual({ a: 'in IndexedDB', b: 'in the fallback' })
  await tab.shows({ a: 'in IndexedDB', b: 'in the fallback' })
  await tab.expect(() => [!!keeper.status.error, localStorage.length]).toEqual([false, 0])
})

test('a connection that drops between writes is reopened, with no error', async ({ open }) => {
  const tab = await open(
    FORM,
    `const { transaction } = IDBDatabase.prototype
    IDBDatabase.prototype.transaction = function (...input) { return transaction.apply((window.connection = this), input) }
    ${keepWith()}`,
  )
  await tab.type('[name=a]', 'one')
  await tab.run(() => connection.close())
  await tab.press(' two')
  await tab.committed()
  expect(await tab.run(async () => [await draft(), errors])).toEqual([{ a: 'one two' }, []])
})

test('full storage is reported, and the missed edit is written when there is room', async ({ open }) => {
  const tab = await open(FORM, keepWith('store: localStore()'))
  await tab.run(() => {
    for (let size = 2 ** 22, count = 0; size >= 1;) {
      try {
        localStorage.setItem(`filler ${count++}`, 'x'.repeat(size))
      } catch {
        size /= 2
      }
    }
  })
  await tab.type('[name=a]', 'missed')
  await tab.expect(() => errors.map(({ code }) => code)).toEqual(['quota'])
  await tab.run(() => localStorage.clear())
  await tab.committed()
  expect(await tab.run(() => Object.values(localStorage).map((text) => JSON.parse(text).value))).toEqual(['missed'])
})

test('a write with a blob in it is all or nothing, and says which', async ({ open }) => {
  const tab = await open(
    '',
    `window.state = {}; window.keeper = keep({ capture: () => state, restore: (saved) => (state = saved) }, { key: 'notes', onError })`,
  )
  const [isSaved, { notes }] = await tab.run(async () => {
    state = { notes: [{ text: 'old' }] }
    await keeper.save()
    state = { notes: [{ text: 'new', picture: new Blob(['bytes']) }] }
    return [
      await keeper.save().then(
        () => true,
        () => false,
      ),
      await draft(),
    ]
  })
  expect(notes.map(({ text }) => text)).toEqual([isSaved ? 'new' : 'old'])
})
