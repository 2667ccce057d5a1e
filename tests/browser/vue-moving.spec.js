// Vue components that stay alive while the app moves on to another record or user.
import { expect, type } from '../support/fixtures.js'
import { drafts, test } from '../support/vue.js'

test('a page in KeepAlive does not follow the route while it is away', async ({ mount, page }) => {
  await mount('<KeepAlive><component :is="Page" :key="route" /></KeepAlive>', () => {
    const route = ref('a')
    function setup() {
      const post = reactive({ title: route.value })
      useAutosave(post, { key: () => route.value, debounce: 1, save: (changes) => void (window.saved = changes) })
      return { post }
    }
    return { route, Page: { template: '<input v-model="post.title">', setup } }
  })
  await page.evaluate(() => (app.route.value = 'b'))
  await type(page, 'input', '!')
  await expect.poll(() => page.evaluate(() => window.saved)).toEqual({ title: 'b!' })
  await page.evaluate(() => (app.route.value = 'a'))
  await expect(page.locator('input')).toHaveValue('a')
  await type(page, 'input', '?')
  await expect.poll(() => page.evaluate(() => window.saved)).toEqual({ title: 'a?' })
})

for (const [kind, attributes, setup] of [
  ['a form', `v-keep="{ key: 'feedback', scope: user }"`, () => ({ user: ref('ann'), state: reactive({ text: '' }) })],
  [
    'a reactive object',
    '',
    () => {
      const [user, state] = [ref('ann'), reactive({ from: 'ann', text: '' })]
      useKeep(state, { key: 'feedback', scope: user })
      watch(user, (name) => (state.from = name))
      return { user, state }
    },
  ],
]) {
  test(`the next user does not see a draft in ${kind} of which one field follows the user`, async ({ mount, page }) => {
    await mount(
      `<form ${attributes}><input name="from" :value="user"><textarea name="text" v-model="state.text" /></form>`,
      setup,
    )
    await type(page, 'textarea', 'by Ann')
    await page.evaluate(() => (app.user.value = 'bob'))
    await expect(page.locator('textarea')).toHaveValue('')
    await expect(page.locator('input')).toHaveValue('bob')
    await expect.poll(() => drafts(page)).toEqual({ 'ann/feedback': { text: 'by Ann' } })
  })
}

test('the next user’s value stays although the last user had chosen the same', async ({ mount, page }) => {
  await mount('<input v-model="state.city">', () => {
    const [user, state] = [ref('ann'), reactive({ name: 'Ann', city: 'Leeds' })]
    return { user, state, ...useKeep(state, { key: 'profile', scope: user }) }
  })
  await page.fill('input', 'London')
  const state = await page.evaluate(async () => {
    app.user.value = 'bob'
    Object.assign(app.state, { name: 'Bob', city: 'London' })
    await nextTick()
    await app.keeper.value.ready
    return { ...app.state }
  })
  expect(state).toEqual({ name: 'Bob', city: 'London' })
})

test('a Pinia store follows its user while the page that first used it is away', async ({ mount, page }) => {
  await mount('<KeepAlive><component :is="Page" :key="route" /></KeepAlive>', () => {
    const [user, route] = [ref('ann'), ref('a')]
    const useNote = defineStore('note', () => ({ text: useKeptRef('', { key: 'note', scope: user }) }))
    return { user, route, Page: { template: '<input v-model="note.text">', setup: () => ({ note: useNote() }) } }
  })
  await type(page, 'input', 'by Ann')
  await page.evaluate(() => (app.route.value = 'b'))
  await page.evaluate(() => (app.user.value = 'bob'))
  await expect(page.locator('input')).toHaveValue('')
  await type(page, 'input', 'by Bob')
  await expect.poll(() => drafts(page)).toEqual({ 'ann/note': { '': 'by Ann' }, 'bob/note': { '': 'by Bob' } })
})
