// What needs no database.
import fc from 'fast-check'
import { supabaseRemote, supabaseSql } from 'keepstate/supabase'
import { afterEach, expect, test, vi } from 'vitest'
import { toColumn, withOutsideWrites } from '../../dist/remotes/supabase/column.js'

const client = { rpc: () => expect.unreachable() }

afterEach(() => {
  vi.useRealTimers()
  vi.unstubAllGlobals()
})

test('watching refreshes on focus, on reconnect and at the interval, while the page is visible', () => {
  const [page, document] = [new EventTarget(), new EventTarget()]
  vi.useFakeTimers()
  vi.stubGlobal('addEventListener', page.addEventListener.bind(page))
  vi.stubGlobal('document', document)
  const changed = vi.fn()
  const stop = supabaseRemote(client, { interval: 1000 }).watch('key', changed)
  const causes = [
    () => page.dispatchEvent(new Event('online')),
    () => page.dispatchEvent(new Event('focus')),
    () => document.dispatchEvent(new Event('visibilitychange')),
    () => vi.advanceTimersByTime(2000),
  ]
  const counts = () => causes.map((cause) => (changed.mockClear(), cause(), changed.mock.calls.length))
  expect(counts()).toEqual([1, 1, 1, 2])
  document.hidden = true
  expect(counts()).toEqual([1, 0, 0, 0])
  document.hidden = false
  stop()
  expect(counts()).toEqual([0, 0, 0, 0])
  supabaseRemote(client).watch('key', changed)
  expect(vi.getTimerCount()).toBe(0)
})

test.each([
  [() => supabaseRemote('https://example.com'), /supabase-js client/],
  [() => supabaseRemote(client, { interval: -1 }), /interval/],
  [() => supabaseRemote(client, { table: '' }), /table must be/],
  [() => supabaseSql({ table: 'é'.repeat(32) }), /63 bytes/],
  [() => supabaseSql({ columns: { key: 'a\0' } }), /columns\.key/],
  [() => supabaseSql({ columns: { layout: 'state' } }), /has no layout/],
  [() => supabaseSql({ columns: { key: 'state' } }), /another use/],
  [() => supabaseSql({ table: 'a', versionTable: 'a' }), /a table each/],
  [() => supabaseSql({ ownerOfOldRows: 'ada' }), /UUID/],
])('bad options are refused by name: %#', (call, message) => {
  expect(call).toThrow(expect.objectContaining({ code: 'usage', message: expect.stringMatching(message) }))
})

const key = fc.constantFrom('a', 'b', '__proto__')
const { json } = fc.letrec((tie) => ({
  json: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(1, 2, null, [1]),
    fc.array(fc.tuple(key, tie('json')), { maxLength: 3 }).map(Object.fromEntries),
  ),
}))
const entries = fc
  .array(fc.record({ path: fc.array(key, { maxLength: 3 }), value: fc.option(json, { nil: undefined }) }), {
    maxLength: 8,
  })
  .map((all) =>
    all.map(({ path, value }, index) => ({
      id: `e${index}`,
      path,
      version: 0,
      base: [],
      ...(value === undefined ? { removed: true } : { value }),
    })),
  )
const outside = (state, depth = 9) => ({ state, version: 0, salt: 's', indivisible: (path) => path.length > depth })

test('whatever other code writes over whatever entries, the entries then show just that', () => {
  fc.assert(
    fc.property(entries, json, fc.nat(3), (before, state, depth) => {
      const after = withOutsideWrites(before, outside(state, depth))
      expect(toColumn(after) ?? {}).toEqual(state ?? {})
      expect(new Set(after.map(({ id }) => id)).size).toBe(after.length)
      const column = toColumn(before)
      if (column !== null) expect(withOutsideWrites(before, outside(column, depth))).toEqual(before)
    }),
    { seed: 1, numRuns: Number(process.env.RUNS ?? 2000) },
  )
})

test('other code replaces the side of a conflict that it saw, and the other side stays', () => {
  const side = (id) => ({ id, path: ['title'], value: id, version: 0, base: [] })
  const after = (state) => withOutsideWrites([side('hidden'), side('shown')], outside(state))
  expect(after({ title: 'new' })).toMatchObject([{ id: 'hidden' }, { value: 'new' }])
  expect(after({})).toMatchObject([{ id: 'hidden' }, { removed: true }])
})
