// Runs a real Vue component in the test page. Vue's warnings, such as a hydration mismatch, count as errors.
import { test as base, expect } from './fixtures.js'

/** `setup` is sent as text, and has Vue, Pinia and the library in scope. What it returns is `app` in the page. */
export const vueScript = (template, setup, create = 'createApp') => `
  Object.assign(window, await import('/bundles/vue-app.js'))
  window.warnings = []
  console.warn = console.error = (...parts) => warnings.push(parts.join(' '))
  window.root = ${create}({ template: ${JSON.stringify(template)}, setup: () => (window.app = (${setup})() ?? {}) })
  root.use(createPinia()).directive('keep', vKeep).mount('#app')
  await nextTick()
  await app.keeper?.value?.ready`

export const test = base.extend({
  mount: async ({ open, page }, use) => {
    await use((template, setup, markup) =>
      open(`<div id="app">${markup ?? ''}</div>`, vueScript(template, setup, markup && 'createSSRApp')),
    )
    expect(await page.evaluate(() => warnings)).toEqual([])
  },
})

/** Every draft in IndexedDB, by key and then by path. */
export const drafts = (page) =>
  page.evaluate(async () => {
    const found = {}
    for (const { scope, key } of await indexedDbStore().list({})) {
      for (const { path, value, dropped } of await indexedDbStore().read({ scope, key }))
        if (!dropped) (found[scope ? `${scope}/${key}` : key] ??= {})[path.join('.')] = value
    }
    return found
  })
