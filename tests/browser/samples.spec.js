// Opens what every release has stored in a browser. See samples/README.md.
import { FOLDERS, readText } from '../samples/in-node.js'
import { addPages, fillOrigin, STORES } from '../samples/in-page.js'
import { AN_HOUR_LATER, IN_STORE, RICH, spell } from '../samples/story.js'
import { errorCodes, expect, ready, test } from '../support/fixtures.js'
import { workspace } from '../support/layouts.js'

for (const folder of FOLDERS) {
  test.describe(`the samples in ${folder}`, () => {
    const sample = JSON.parse(readText(folder, 'browser.json'))

    test.beforeEach(async ({ context, page, site }) => {
      await addPages(site, context, AN_HOUR_LATER)
      await site.visit(page, '/blank')
      await page.evaluate(fillOrigin, sample)
    })

    test('IndexedDB, Web Storage, and what the fallback holds', async ({ page, site }) => {
      await site.visit(page, '/story')
      for (const name of Object.values(STORES))
        expect(await page.evaluate((store) => story.readStore(library, window[store]()), name), name).toEqual(IN_STORE)
      const stateOf = (key) =>
        page.evaluate(async (options) => story.spell((await story.openApp(library, options, {})).state), { key })
      expect([await stateOf('cleared'), await stateOf('waiting')]).toEqual([
        {},
        spell({ title: 'Waiting', rich: RICH }),
      ])
    })

    test('a form, a page and a layout', async ({ page, site }) => {
      await site.visit(page, '/form')
      const sent = await page.evaluate(() =>
        Promise.all(
          [...new FormData($('#form'))].map(
            async ([name, value]) => `${name}=${value.name ? `${value.name}: ${await value.text()}` : value}`,
          ),
        ),
      )
      expect(sent.join('&')).toBe(
        'name=Ann&rows[0][price]=12.5&story=Two\nlines&terms=on&plan=paid&days=Mon&days=Wed&cv=cv.txt: My life',
      )
      expect([await errorCodes(page), await page.evaluate(() => keeper.status.conflicts)]).toEqual([[], []])

      await site.visit(page, '/page')
      await expect(page.locator('details[open] textarea')).toHaveValue('No name')

      const layout = await workspace('dockview', site, page).visit()
      await layout.shows('a d* | c*')
      await expect(layout.note('c')).toHaveValue('Typed')
      await expect(layout.note('d')).toHaveValue('Added')
      expect(await errorCodes(page)).toEqual([])
    })

    test('history entries', async ({ page }) => {
      await page.evaluate(([first, second]) => {
        history.replaceState(first, '', '/history')
        history.pushState(second, '')
      }, sample.history)
      await page.reload()
      await ready(page)
      expect(await page.evaluate(() => app.state)).toEqual({ tab: 2 })
      await page.goBack()
      await expect.poll(() => page.evaluate(() => window.app?.state).catch(() => {})).toEqual({ tab: 1 })
    })
  })
}
