import { expect, records, reload } from '../support/fixtures.js'
import { test, vueScript } from '../support/vue.js'

const LAYOUT = `<div style="height: 200px; position: relative">
  <component :is="SplitLayout" v-if="isShown" ref="split" @panel-close="(_panel, close) => close()">
    <template #tabContentRender="{ panel }"><output>{{ panel.name }}</output></template>
  </component></div>
  <button @click="versions.create('Mine')">Save</button><button @click="keeper.reset()">Reset</button>
  <ul><li v-for="{ id, name } in versionList" :key="id" @click="versions.restore(id)">{{ name ?? 'Backup' }}</li></ul>`

const PRELUDE = `Object.assign(window, await import('/bundles/vue-layout.js'))
  window.config = { childGrid: ['files', 'editor', 'log'].map((name) => ({ children: [{ name }] })) }
  window.describePanel = (name) => ({ title: name, closeType: 'close' });`

const SETUPS = {
  'in its component': () => {
    const [split, key] = [ref(), ref('first')]
    const engine = () => split.value && splitLayout(split.value, describePanel)
    return { SplitLayout, split, key, isShown: ref(true), ...useKeptLayout(engine, { key, default: config }) }
  },
  'shared by the app, and given its layout later': () => {
    const split = ref()
    watch(split, (layout) => (shared.engine.value = layout && splitLayout(layout, describePanel)))
    return { SplitLayout, split, isShown: ref(true), ...shared }
  },
}

const SHARED = `{
  const { ref, shallowRef, useKeptLayout } = await import('/bundles/vue-app.js')
  const [engine, key] = [shallowRef(), ref('first')]
  window.shared = { engine, key, ...useKeptLayout(engine, { key, default: config }) }
}`

for (const [where, setup] of Object.entries(SETUPS)) {
  test(`a layout ${where} comes back, with a live list of its versions`, async ({ open, page }) => {
    const [panels, names] = [page.locator('output'), page.locator('li')]
    const close = (name) =>
      page.locator('.code-layout-split-tab-list .item', { hasText: name }).locator('.close').click()
    const set = (name, value) => page.evaluate(([key, next]) => ((app[key].value = next), nextTick()), [name, value])
    await open(
      '<link rel="stylesheet" href="/modules/vue-code-layout/lib/vue-code-layout.css"><div id="app"></div>',
      PRELUDE + SHARED + vueScript(LAYOUT, setup),
    )
    await expect(panels).toHaveText(['files', 'editor', 'log'])
    expect(await records(page)).toEqual([])
    await close('log')
    await page.getByText('Save').click()
    await expect(names).toHaveText(['Mine'])
    await reload(page)
    await expect(panels).toHaveText(['files', 'editor'])
    await expect(names).toHaveText(['Mine'])

    await page.getByText('Reset').click()
    await expect(panels).toHaveText(['files', 'editor', 'log'])
    await page.getByText('Mine').click()
    await expect(panels).toHaveText(['files', 'editor'])
    await expect(names).toHaveText(['Backup', 'Mine'])

    await set('key', 'second')
    await expect(panels).toHaveText(['files', 'editor', 'log'])
    await expect(names).toHaveCount(0)
    await close('files')
    await expect(panels).toHaveText(['editor', 'log'])
    await set('isShown', false)
    expect(await page.evaluate(() => app.keeper.value)).toBe(undefined)
    await set('isShown', true)
    await expect(panels).toHaveText(['editor', 'log'])
    await set('key', 'first')
    await expect(panels).toHaveText(['files', 'editor'])
    expect(await page.evaluate(() => warnings)).toEqual([])
  })
}
