import fc from 'fast-check'
import { KeepError, memoryStore } from 'keepstate'
import * as importers from 'keepstate/import'
import { expect, test } from 'vitest'
import { mapStorage, openApp } from '../support/app.js'

const RUNS = { seed: 7, numRuns: 100 }
const members = (state, write) => Object.fromEntries(Object.entries(state).map(([key, value]) => [key, write(value)]))

/** The item of each library for the key `old`, and what it holds for a state. */
const FORMATS = {
  fromReactHookFormStorage: ['old', (state) => state],
  fromReactHookFormPersist: ['old', (state) => ({ ...state, _timestamp: Date.now() })],
  fromZustandPersist: ['old', (state) => ({ state, version: 0 })],
  fromReduxPersist: ['persist:old', (state) => members({ ...state, _persist: { version: -1 } }, JSON.stringify)],
}

const treeOf = (key, leaf) =>
  fc.letrec((tie) => ({
    value: fc.oneof({ maxDepth: 3 }, leaf, fc.array(tie('value'), { maxLength: 3 }), tie('object')),
    object: fc.array(fc.tuple(key, tie('value')), { maxLength: 4 }).map(Object.fromEntries),
  })).object
const leaf = fc.oneof(fc.string({ unit: 'binary' }), fc.integer(), fc.boolean(), fc.constant(null))
const sound = treeOf(fc.constantFrom('a', 'b', '', 'a.b', '0', 'é', 'toString', 'constructor'), leaf)
const hostile = treeOf(
  fc.constantFrom('__proto__', 'constructor', 'prototype', 'hacked', 'state', 'version', '_persist', 'length'),
  fc.oneof(leaf, fc.json()),
)

async function run(name, items) {
  const storage = mapStorage()
  for (const [item, text] of Object.entries(items)) storage.items.set(item, text)
  const app = openApp({}, { store: memoryStore() })
  const importing = importers.importDraft(app.keeper, importers[name]('old', { storage }), { remove: true })
  const error = await importing.then(
    () => undefined,
    (thrown) => thrown,
  )
  await app.keeper.destroy()
  for (const each of [error ?? [], app.errors].flat()) expect(each).toBeInstanceOf(KeepError)
  expect([{}.hacked, [].hacked, Object.hacked, app.state.hacked && !Object.hasOwn(app.state, 'hacked')]).not.toContain(
    true,
  )
  expect([Object.keys(Object.prototype), Object.keys(Array.prototype)]).toEqual([[], []])
  return { ...app, error, items: Object.fromEntries(storage.items) }
}

for (const [name, [item, write]] of Object.entries(FORMATS)) {
  test(`${name}: a state comes back exactly`, () =>
    fc.assert(
      fc.asyncProperty(sound, async (state) => {
        const app = await run(name, { [item]: JSON.stringify(write(state)) })
        expect([app.state, app.errors]).toEqual([state, []])
      }),
      RUNS,
    ))

  test(`${name}: hostile members cost no neighbour`, () =>
    fc.assert(
      fc.asyncProperty(hostile, async (state) => {
        const app = await run(name, { [item]: JSON.stringify(write({ ...state, neighbour: 'safe' })), other: 'safe' })
        expect([app.state.neighbour, app.items.other, app.error]).toEqual(['safe', 'safe', undefined])
        expect(JSON.stringify(app.state)).not.toMatch(/[{,]"__proto__":/)
      }),
      RUNS,
    ))

  test(`${name}: junk in the item or its mark is refused, and stays`, () => {
    const cut = fc.tuple(sound, fc.nat(50)).map(([state, end]) => JSON.stringify(write(state)).slice(0, -1 - end))
    const junk = fc.oneof(cut, fc.constantFrom('null', '[]', '"text"', '1', 'undefined', '[object Object]'))
    return fc.assert(
      fc.asyncProperty(junk, fc.boolean(), async (text, isMark) => {
        const items = isMark
          ? { [item]: JSON.stringify(write({ a: 1 })), [`keepstate-imported:${item}`]: text }
          : { [item]: text }
        const app = await run(name, items)
        expect([app.error.code, app.codes(), app.state, app.items]).toEqual(['damaged', ['damaged'], {}, items])
      }),
      RUNS,
    )
  })

  test(`${name}: any object in place of its own ends in an import or a KeepError`, () =>
    fc.assert(
      fc.asyncProperty(hostile, async (whole) => {
        const items = { [item]: JSON.stringify(whole) }
        const app = await run(name, items)
        if (app.error) expect([app.state, app.items]).toEqual([{}, items])
      }),
      RUNS,
    ))
}

test('a value that is nested without end is refused by itself', async () => {
  const deep = `${'{"a":'.repeat(100_000)}1${'}'.repeat(100_000)}`
  const app = await run('fromReduxPersist', { 'persist:old': JSON.stringify({ deep, cut: '{"a', neighbour: '1' }) })
  expect([app.state, app.codes()]).toEqual([{ neighbour: 1 }, ['too-large', 'damaged']])
  expect(Object.keys(JSON.parse(app.items['persist:old']))).toEqual(['deep', 'cut'])
})
