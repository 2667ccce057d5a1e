// A site before and after it switches to keepstate: the same address and markup, with another script.
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { html, test as base } from './fixtures.js'

const PAGE = readFileSync(join(import.meta.dirname, '../../docs/switching.md'), 'utf8')

/** The example of the manual that has these words in it, less its imports. */
export const example = (words) =>
  Array.from(PAGE.matchAll(/^```jsx?\n(.*?)^```/gms), ([, code]) => code.replace(/^import .*\n/gm, '')).find((code) =>
    code.includes(words),
  )

export const withImporters = (script) => `Object.assign(window, await import('/bundles/import.js'))\n${script}`

/** Keeps `#form` and imports into it. What that gave, or the code of its error, is in `imported`. */
export const importing = (importer, { keep = '', options = '{}' } = {}) =>
  withImporters(`window.keeper = keepForm('#form', { onError, ${keep} })
    window.imported = await importDraft(keeper, ${importer}, ${options}).catch(({ code }) => code)`)

export const SAVEFORM = "import saveform from '/modules/saveform/dist/saveform.min.js'\n"

export const imported = (page) => page.evaluate(() => window.imported)

export const items = (page, storage = 'localStorage') =>
  page.evaluate((name) => Object.fromEntries(Object.entries(window[name])), storage)

/** Each control's value, or whether it is checked, in the order of the page. */
export const shown = (page) =>
  page.$$eval('input,select,textarea', (controls) =>
    controls.map(({ type, checked, value, multiple, selectedOptions }) =>
      /checkbox|radio/.test(type) ? checked : multiple ? Array.from(selectedOptions, (option) => option.value) : value,
    ),
  )

export const test = base.extend({
  /** Leaves these items in localStorage. What is not text becomes JSON. */
  seed: ({ page, site }, use) =>
    use(async (stored) => {
      site.route('/seed', html('', ''))
      await site.visit(page, '/seed')
      const texts = Object.entries(stored).map(([name, value]) => [
        name,
        typeof value === 'string' ? value : JSON.stringify(value),
      ])
      await page.evaluate((all) => all.forEach(([name, text]) => localStorage.setItem(name, text)), texts)
    }),

  /** As `open`, but by way of another page, so that the browser takes it for a new visit and refills nothing. */
  deploy: ({ page, open }, use) =>
    use(async (body, script) => {
      await page.goto('about:blank')
      return open(body, script)
    }),
})
