import { test as base, expect } from '@playwright/test'
import { html, startSite } from './site.js'

export { expect, html }

export const ready = (page) =>
  expect.poll(() => page.evaluate(() => window.isReady).catch(() => false), { intervals: [10, 20, 50] }).toBe(true)

export async function reload(page) {
  await page.reload()
  await ready(page)
}

/** Types with real key presses, after what the field holds. */
export async function type(page, selector, text) {
  await page.click(selector)
  await page.keyboard.press('ControlOrMeta+End')
  await page.keyboard.type(text)
}

export const committed = (page) => page.waitForFunction(() => !keeper.status.dirty)

export const errorCodes = (page) => page.evaluate(() => errors.map(({ code }) => code))

export const conflicts = (page) => page.evaluate(() => keeper.status.conflicts)

/** The records in IndexedDB, read without the library. */
export const records = (page) =>
  page.evaluate(async () => {
    const done = (request) =>
      new Promise((resolve, reject) =>
        Object.assign(request, { onsuccess: () => resolve(request.result), onerror: reject }),
      )
    // Opening it ahead of the library would make an empty one.
    if (!(await indexedDB.databases()).some(({ name }) => name === 'keepstate')) return []
    const database = await done(indexedDB.open('keepstate'))
    const found = await done(database.transaction('entries').objectStore('entries').getAll())
    database.close()
    return found
  })

export const draft = async (page) =>
  Object.fromEntries(
    (await records(page)).filter(({ dropped }) => !dropped).map(({ path, value }) => [path.join('.'), value]),
  )

export const test = base.extend({
  site: async ({ context }, use) => {
    const site = await startSite()
    const uncaught = []
    context.on('weberror', (error) => uncaught.push(error.error().stack))
    site.visit = async (page, path = '/') => {
      await page.goto(site.origin + path)
      await ready(page)
      return page
    }
    site.newTab = async (path) => site.visit(await context.newPage(), path)
    await use(site)
    site.close()
    expect(uncaught).toEqual([])
  },

  /** Serves a page at the root and opens it. */
  open: ({ page, site }, use) =>
    use((body, script) => {
      site.route('/', html(body, script))
      return site.visit(page)
    }),
})
