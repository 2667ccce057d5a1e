import { draft, expect, html, ready, records, reload, type } from '../support/fixtures.js'
import { drafts, test } from '../support/vue.js'

const POST = '<input id="title" v-model="post.title"><input id="body" v-model="post.body"><p>{{ status.phase }}</p>'

/** An API at /api that answers each request only when told to. */
function heldApi(site) {
  const requests = []
  site.route(
    '/api',
    ({ body, url }) =>
      new Promise((resolve) => {
        const answer = (reply = {}) => resolve({ type: 'application/json', body: JSON.stringify(reply) })
        requests.push({ sent: JSON.parse(body), query: url.search, answer })
      }),
  )
  return async (index) => {
    await expect.poll(() => requests.length, { intervals: [20] }).toBeGreaterThan(index)
    return Object.assign(requests[index], { all: requests })
  }
}

test.beforeEach(({ context }) =>
  context.addInitScript(() => {
    window.send = async (body, query = '') =>
      (await fetch(`/api${query}`, { method: 'POST', body: JSON.stringify(body) })).json()
  }),
)

test('typing during a save stays, and goes next with the new revision', async ({ mount, page, site }) => {
  const request = heldApi(site)
  await mount(POST, () => {
    const post = reactive({ title: '', body: '', revision: 1 })
    const save = (changes, { state }) => send({ ...changes, revision: state.revision })
    return { post, ...useAutosave(post, { key: 'post', debounce: 10, save, accept: (reply) => reply }) }
  })
  await type(page, '#title', 'a')
  const first = await request(0)
  await expect(page.locator('p')).toHaveText('saving')
  await page.keyboard.type('b')
  first.answer({ title: 'a', revision: 2 })
  const second = await request(1)
  expect([first.sent, second.sent]).toEqual([
    { title: 'a', revision: 1 },
    { title: 'ab', revision: 2 },
  ])
  second.answer({ title: 'ab', revision: 3 })
  await expect(page.locator('p')).toHaveText('saved')
  await expect(page.locator('#title')).toHaveValue('ab')
  expect(await draft(page)).toEqual({})
})

test('going back to the old text before the reply saves the old text', async ({ mount, page, site }) => {
  const request = heldApi(site)
  await mount('<input v-model="text">', () => {
    const text = ref('A')
    return { text, ...useAutosave(text, { key: 'text', debounce: 10, save: (value) => send(value) }) }
  })
  await type(page, 'input', 'B')
  const first = await request(0)
  await page.keyboard.press('Backspace')
  first.answer()
  expect([first.sent, (await request(1)).sent]).toEqual(['AB', 'A'])
})

test('a reply that the app copies into the state is not sent back', async ({ mount, page, site }) => {
  const request = heldApi(site)
  await mount(POST, () => {
    const post = reactive({ title: '', body: '' })
    const on = { save: (_changes, reply) => Object.assign(post, reply) }
    return { post, ...useAutosave(post, { key: 'post', debounce: 10, save: (changes) => send(changes), on }) }
  })
  await type(page, '#title', 'a')
  const first = await request(0)
  first.answer({ title: 'a', body: 'from the server' })
  await expect(page.locator('#body')).toHaveValue('from the server')
  await expect(page.locator('p')).toHaveText('saved')
  expect([await page.evaluate(() => app.saver.value.flush()), first.all.length]).toEqual([{ ok: true, sent: false }, 1])
})

test('a save while typing in a row keeps the focus, the caret and the rows', async ({ mount, page, site }) => {
  const request = heldApi(site)
  await mount(
    '<input v-for="row in order.rows" :key="row.id" v-model="row.name"><p>{{ order.rows[1].price }}</p>',
    () => {
      const order = reactive({ rows: ['tea', 'jam'].map((name, id) => ({ id, name })) })
      const save = (changes) => send(changes)
      return { order, ...useAutosave(order, { key: 'order', debounce: 10, save, accept: (reply) => reply }) }
    },
  )
  await type(page, 'input >> nth=1', '')
  await page.keyboard.press('ArrowLeft')
  await page.keyboard.type('X')
  const row = await page.evaluateHandle(() => document.activeElement)
  const { sent, answer } = await request(0)
  answer({ rows: sent.rows.map((item) => ({ ...item, price: 5 })) })
  await expect(page.locator('p')).toHaveText('5')
  await page.keyboard.type('Y')
  expect(await row.evaluate((input) => [input === document.activeElement, input.value])).toEqual([true, 'jaXYm'])
  expect((await request(1)).sent.rows[1]).toEqual({ id: 1, name: 'jaXYm', price: 5 })
})

test("an unsent edit never goes to another key's record, and is sent on return", async ({ mount, page, site }) => {
  const request = heldApi(site)
  await mount(POST, () => {
    const post = ref({ id: 'a', title: '', body: '' })
    const save = (changes) => send(changes, `?${post.value.id}`)
    return { post, ...useAutosave(post, { key: () => post.value.id, trigger: 'manual', save }) }
  })
  const show = (id) => page.evaluate((next) => (app.post.value = { id: next, title: '', body: '' }), id)
  await type(page, '#title', 'for a')
  await show('b')
  expect(await page.evaluate(() => app.saver.value.flush())).toEqual({ ok: true, sent: false })
  await show('a')
  await expect(page.locator('p')).toHaveText('pending')
  await page.evaluate(() => void app.saver.value.flush())
  expect(await request(0)).toMatchObject({ sent: { title: 'for a' }, query: '?a' })
})

test('it saves on start, skips fields, and can serialise and compare in its own way', async ({ mount, page, site }) => {
  const request = heldApi(site)
  await mount(POST, () => {
    const post = reactive({ title: 'Hi', body: '', tags: new Set('ab') })
    const options = {
      key: 'post',
      saveOnStart: true,
      exclude: ['body'],
      fields: { tags: sendAs({ convert: (tags) => [...tags].join() }) },
      equals: (saved, current) => saved.trim() === current.trim(),
    }
    return { post, ...useAutosave(post, { ...options, save: (changes) => send(changes) }) }
  })
  const { sent, answer } = await request(0)
  expect(sent).toEqual({ title: 'Hi', tags: 'a,b' })
  answer()
  await expect(page.locator('p')).toHaveText('saved')
  await type(page, '#body', 'skipped')
  await type(page, '#title', ' ')
  expect(await page.evaluate(() => app.saver.value.flush())).toEqual({ ok: true, sent: false })
  expect(JSON.stringify(await records(page))).not.toContain('skipped')
})

test('it can be blocked for a time or until resumed, while the draft is still written', async ({
  mount,
  page,
  site,
}) => {
  const request = heldApi(site)
  await page.clock.install()
  await mount(POST, () => {
    const post = reactive({ title: '', body: '' })
    return { post, ...useAutosave(post, { key: 'post', save: (changes) => send(changes) }) }
  })
  await page.evaluate(() => app.saver.value.pause())
  await type(page, '#title', 'held')
  await expect.poll(() => drafts(page)).toEqual({ post: { title: 'held' } })
  await page.clock.runFor(600_000)
  await expect(page.locator('p')).toHaveText('paused')
  await page.evaluate(() => app.saver.value.resume())
  ;(await request(0)).answer()
  await expect(page.locator('p')).toHaveText('saved')
  await page.evaluate(() => app.saver.value.pause(600_000))
  await type(page, '#body', 'later')
  await page.clock.runFor(300_000)
  await expect(page.locator('p')).toHaveText('paused')
  await page.clock.runFor(300_000)
  expect((await request(1)).sent).toEqual({ body: 'later' })
})

test("Inertia's form keeps its fields alone, through a refused submit, one that asks to sign in, and an accepted one", async ({
  page,
  site,
}) => {
  const visit = (component, url, errors = {}) => ({ component, url, props: { errors }, version: null })
  const inertia = (body) => ({ type: 'application/json', headers: { 'x-inertia': 'true' }, body: JSON.stringify(body) })
  const answers = [visit('Join', '/', { email: 'Required' }), visit('Login', '/login'), visit('Thanks', '/thanks')]
  site.route('POST /join', () => inertia(answers.shift()))
  function setup() {
    const form = useForm({ user: { name: '' }, email: '', password: '', answer: '' }).dontRemember('answer')
    const { keeper } = useKeep(form, { key: 'join' })
    function submit() {
      const sent = new Promise((done) => form.post('/join', { onSuccess: done, onFinish: () => done(false) }))
      window.ended = trackSubmit(keeper.value, sent)
    }
    return { form, submit }
  }
  const fields = ['user.name', 'email', 'password', 'answer']
  const template = `<form @submit.prevent="submit">${fields.map((name) => `<input name="${name}" v-model="form.${name}">`).join('')}
    <button>Join</button><p>{{ form.isDirty }} {{ form.errors.email }}</p></form>`
  const script = `Object.assign(window, await import('/bundles/vue-app.js'), await import('/bundles/inertia.js'))
    const pages = { Join: { template: ${JSON.stringify(template)}, setup: ${setup} }, Thanks: { template: '<p>Thanks</p>' }, Login: { template: '<p>Login</p>' } }
    await createInertiaApp({
      page: ${JSON.stringify(visit('Join', '/'))},
      resolve: (name) => pages[name],
      setup: ({ el, App, props, plugin }) => void createApp({ render: () => h(App, props) }).use(plugin).mount(el),
    })`
  site.route('/', html('<div id="app"></div>', script))
  await page.goto(site.origin)
  await ready(page)
  for (const name of ['user.name', 'password', 'answer']) await type(page, `[name="${name}"]`, 'Ada')
  await page.click('button')
  await expect(page.locator('p')).toHaveText('true Required')
  expect(await draft(page)).toEqual({ 'user.name': 'Ada' })
  await reload(page)
  await expect(page.locator('[name="user.name"]')).toHaveValue('Ada')
  await expect(page.locator('p')).toHaveText('true')
  await type(page, '[name=email]', 'ada@example.com')
  await page.click('button')
  await expect(page.locator('p')).toHaveText('Login')
  await page.evaluate(() => ended)
  await site.visit(page)
  await expect(page.locator('[name=email]')).toHaveValue('ada@example.com')
  await page.click('button')
  await expect(page.locator('p')).toHaveText('Thanks')
  await expect.poll(() => draft(page)).toEqual({})
})
