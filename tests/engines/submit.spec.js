import { expect, keepWith, test } from './support/fixtures.js'

const form = (input = '') =>
  `<form id="form" method="post" action="/send"><input name="text" ${input}><button>Send</button></form>`

async function submit(tab, text = 'draft') {
  await tab.type('[name=text]', text)
  await tab.leaveBy(() => tab.click('button'))
}

const draftIn = async (tab) => (await tab.committed(), tab.run(() => draft()))

test.beforeEach(({ site }) => site.route('/thanks', site.other('Thanks <a href="/">Another</a>')))

test('a redirect back to the form drops the draft, recoverably', async ({ open, site }) => {
  site.route('/send', { redirect: '/' })
  const tab = await open(form())
  await submit(tab)
  await tab.shows({ text: '' })
  await tab.run(() => keeper.recover())
  await tab.shows({ text: 'draft' })
})

// What the leaving page learns depends on the engine, so these ask it what it has. docs/browsers.md has the outcomes.
test.describe('a redirect to a page without keepstate', () => {
  test.beforeEach(({ site }) => site.route('/send', { redirect: '/thanks' }))

  for (const [way, action] of Object.entries({ 'a link': (tab) => tab.click('a'), Back: (tab) => tab.go(-1) })) {
    test(`drops the draft on a return by ${way} if there is a Navigation API, and else leaves it`, async ({ open }) => {
      const tab = await open(form())
      await submit(tab)
      await tab.leaveBy(() => action(tab))
      const canTell = await tab.run(() => !!window.navigation)
      await tab.expect(() => draft()).toEqual(canTell ? {} : { text: 'draft' })
      await tab.run(() => keeper.recover())
      await tab.shows({ text: 'draft' })
    })
  }

  test('drops the draft for other tabs if there is pageswap too, and else leaves it', async ({ open, newTab }) => {
    await submit(await open(form()))
    const other = await newTab()
    const canTell = await other.run(() => !!window.navigation && 'onpageswap' in window)
    await other.shows({ text: canTell ? '' : 'draft' })
  })

  test('drops the draft in every engine with submitWithFetch', async ({ open, newTab }) => {
    const tab = await open(form(), `${keepWith()}; submitWithFetch(keeper)`)
    await submit(tab)
    expect(await tab.run(() => location.pathname)).toBe('/thanks')
    await (await newTab()).shows({ text: '' })
  })
})

test('a 500, an answer that says nothing, or a redirect to sign in keeps the draft', async ({ open, site }) => {
  const page = site.other('<a href="/">Form</a>')
  site.route('/login', page)
  const tab = await open(form())
  let text = ''
  for (const answer of [{ ...page, status: 500 }, page, { redirect: '/login' }]) {
    site.route('/send', answer)
    for (const comeBack of [() => tab.click('a'), () => tab.go(-1)]) {
      await submit(tab, 'x')
      await tab.leaveBy(comeBack)
      text += 'x'
      await tab.shows({ text })
      expect(await draftIn(tab)).toEqual({ text })
    }
  }
})

test('a submit that leads nowhere keeps the draft, whatever link is followed next', async ({ open, site }) => {
  site.route('/send', { status: 204 })
  site.route('/away', { redirect: '/thanks' })
  const tab = await open(`${form()}<a href="/away">Away</a>`)
  await tab.type('[name=text]', 'draft')
  await tab.leaveBy(() =>
    tab.run(() => {
      $('#form').requestSubmit()
      setTimeout(() => $('a').click(), 100)
    }),
  )
  await tab.leaveBy(() => tab.click('a'))
  await tab.shows({ text: 'draft' })
})

test('a redirect back to the form with errors keeps the draft', async ({ site, newTab }) => {
  site.route('/', ({ url }) => site.page(form(url.search && 'aria-invalid="true"')))
  site.route('/send', { redirect: '/?errors' })
  const tab = await newTab()
  await submit(tab)
  await tab.shows({ text: 'draft' })
  await (await tab.goto('/')).shows({ text: 'draft' })
})

test('a form that is first rejected under another address is one draft throughout', async ({ open, site }) => {
  const rejection = { ...site.page(form('value="draft"')), status: 422 }
  site.route('/send', ({ body }) => (body.includes('fixed') ? { redirect: '/' } : rejection))
  const tab = await open(form())
  await submit(tab)
  await tab.type('[name=text]', ' fixed')
  expect([await draftIn(tab), await tab.run(async () => (await listDocuments()).length)]).toEqual([
    { text: 'draft fixed' },
    1,
  ])
  await submit(tab, '')
  await tab.shows({ text: '' })
  expect(await draftIn(tab)).toEqual({})
})

test('a request that fails keeps the draft of submitWithFetch', async ({ open, site }) => {
  site.route('/send', { drop: true })
  const tab = await open(form(), `${keepWith()}; submitWithFetch(keeper, { onError })`)
  await tab.type('[name=text]', 'draft\n')
  await tab.expect(() => errors.map(({ code }) => code)).toEqual(['submit'])
  expect(await draftIn(tab)).toEqual({ text: 'draft' })
})
