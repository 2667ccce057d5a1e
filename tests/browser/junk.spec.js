// Spoilt entries in the browser's own stores, and spoilt layouts in the real engines.
import fc from 'fast-check'
import { expect, records, test } from '../support/fixtures.js'
import { anySlip, runs, spoil } from '../support/junk.js'
import { ENGINES, workspace } from '../support/layouts.js'

const APP = `window.visit = async (store, changes) => {
  const app = { state: { victim: '', neighbour: '' }, codes: [] }
  const source = { capture: () => app.state, restore: (state) => (app.state = state) }
  const keeper = keep(source, { key: 'doc', store, ttl: 1e9, onError: (error) => app.codes.push(error.code) })
  await keeper.ready
  Object.assign(app.state, changes)
  await keeper.destroy()
  return app
}`

test('a spoilt item of Web Storage or of the fallback costs no neighbour', async ({ open }) => {
  const page = await open('', APP)
  const [name, text] = await page.evaluate(async () => {
    await visit(localStore(), { victim: [new Date(5), new Set(['a'])] })
    const [item] = Object.entries(localStorage)
    localStorage.clear()
    await new Promise((resolve) => setTimeout(resolve, 2))
    return item
  })
  const texts = fc.sample(anySlip, runs(50)).map((slip) => spoil(text, slip))
  const outcomes = await page.evaluate(
    async ([item, spoilt]) => {
      const seen = new Set()
      for (const junk of ['[1,2,3]', '[]', '["a"', '[{},[],"x"]']) localStorage[`keepstate:${junk}`] = '{}'
      for (const [store, prefix] of [
        [localStore(), 'keepstate:'],
        [indexedDbStore(), 'keepstate-waiting:'],
      ]) {
        for (const each of spoilt) {
          await visit(store, { neighbour: 'kept' })
          localStorage[item.replace('keepstate:', prefix)] = each
          // A page takes back what is in the fallback when it is shown.
          dispatchEvent(new PageTransitionEvent('pageshow'))
          const { state, codes } = await visit(store)
          seen.add(`${state.neighbour} ${(await listDocuments({ store })).length} ${codes}`.trim())
          await forget({ store })
        }
      }
      return [...seen, {}.polluted]
    },
    [name, texts],
  )
  expect(['kept 1', 'kept 1 damaged', 'kept 1 version', undefined]).toEqual(expect.arrayContaining(outcomes))
  expect(outcomes).toContain('kept 1 damaged')
})

for (const name of Object.keys(ENGINES)) {
  test(`${name} shows panels whatever has happened to its saved arrangement`, async ({ site, page }) => {
    const layout = await workspace(name, site, page).visit()
    await layout.run(() => app.close('b'))
    const { value } = (await records(page)).find(({ path }) => path[0] === 'arrangements')
    const slips = fc.sample(anySlip, runs(30)).filter(({ junk }) => junk !== undefined)
    // What is too deep or too long for a store never reaches a layout.
    const texts = slips
      .map((slip) => spoil(JSON.stringify(value), slip) || 'null')
      .filter(({ length }) => length < 10_000)
    const faults = await page.evaluate(async (spoilt) => {
      const found = []
      for (const text of spoilt) {
        await keeper.set({ arrangements: { default: JSON.parse(text) } }).catch(() => {})
        await new Promise(requestAnimationFrame)
        // With no panel left in it, it says that all were closed.
        const isShown = document.querySelector('[data-panel]') || !text.includes('"panels":[{')
        if (!isShown || 'polluted' in {} || errors.splice(0).some((error) => error.name !== 'KeepError'))
          found.push(text)
      }
      return found
    }, texts)
    expect(faults).toEqual([])
    await layout.run(() => keeper.reset())
    await layout.shows('a* b | c*')
  })
}
