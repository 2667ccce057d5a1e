import {
  committed,
  conflicts,
  draft,
  errorCodes,
  expect,
  html,
  ready,
  reload,
  test,
  type,
} from '../support/fixtures.js'

const form = (attributes = 'method="post" action="/send"', input = '') =>
  `<form id="form" ${attributes}><input name="text" ${input}><input name="more"><button id="send">Send</button><button type="reset">Reset</button></form>`

const INVALID = 'aria-invalid="true"'

async function submit(page) {
  await type(page, '[name=text]', 'draft')
  await Promise.all([page.waitForEvent('load'), page.click('#send')])
}

const shownAt = async (site, page, path) => (await site.visit(page, path)).inputValue('[name=text]')

test.describe('a native submit', () => {
  test('that redirects to a page with no script drops the draft, recoverably', async ({ page, open, site }) => {
    site.route('/send', { redirect: '/thanks' })
    site.route('/thanks', 'Thanks')
    await open(form())
    await submit(page)
    expect([await shownAt(site, page), await page.evaluate(() => listDocuments())]).toEqual(['', []])
    await page.evaluate(() => keeper.recover())
    await expect(page.locator('[name=text]')).toHaveValue('draft')
  })

  test('that redirects to its own address drops the draft before it can show', async ({ page, open, site }) => {
    site.route('POST /', { redirect: '/' })
    await open(
      form('method="post"'),
      "window.keeper = keepForm('#form', { on: { restore: () => (window.wasShown = true) } })",
    )
    await submit(page)
    await ready(page)
    expect([await page.evaluate(() => window.wasShown), await draft(page)]).toEqual([undefined, {}])
    await type(page, '[name=text]', 'next')
    expect(await shownAt(site, page)).toBe('next')
  })

  for (const options of ['whole: true', 'on: { beforeSave: () => new Promise((done) => setTimeout(done, 100)) }']) {
    test(`that redirects drops the draft with ${options}`, async ({ page, open, site }) => {
      site.route('/send', { redirect: '/thanks' })
      site.route('/thanks', 'Thanks')
      await open(form(), `window.keeper = keepForm('#form', { ${options} })`)
      await type(page, '[name=text]', 'draft')
      await committed(page)
      await Promise.all([page.waitForURL(/thanks/), page.click('#send')])
      expect(await shownAt(site, page)).toBe('')
    })
  }

  test('by form.submit() is understood too', async ({ page, open, site }) => {
    site.route('/send', { redirect: '/thanks' })
    site.route('/thanks', 'Thanks')
    await open(form())
    await type(page, '[name=text]', 'draft')
    await Promise.all([page.waitForURL(/thanks/), page.evaluate(() => $('#form').submit())])
    expect(await shownAt(site, page)).toBe('')
  })

  for (const [outcome, answer] of Object.entries({
    'a 500': { status: 500, body: 'Sorry' },
    'a dropped connection': { drop: true },
    'a page that says nothing certain': 'Hm',
    'a redirect to sign in': { redirect: '/login' },
    'a redirect back to the form with errors': { redirect: '/?errors' },
  })) {
    test(`that ends in ${outcome} keeps the draft`, async ({ page, site }) => {
      site.route('/', ({ url }) => html(form(undefined, url.search && INVALID)))
      site.route('/login', 'Sign in')
      site.route('/send', answer)
      await site.visit(page)
      await submit(page)
      if (answer.redirect === '/?errors') await expect(page.locator('[name=text]')).toHaveValue('draft')
      expect(await shownAt(site, await page.context().newPage())).toBe('draft')
    })
  }

  test('that the browser’s validation or a script stops keeps the draft, whatever link is followed next', async ({
    page,
    open,
    site,
  }) => {
    site.route('/away', { redirect: '/thanks' })
    site.route('/thanks', 'Thanks')
    site.route('/send', { status: 204 })
    for (const body of [form(undefined, 'pattern="x"'), form('onsubmit="return false"'), form()]) {
      await open(`${body}<a href="/away">Away</a>`)
      await page.fill('[name=text]', 'draft')
      await page.evaluate(() => $('#form').requestSubmit())
      await Promise.all([page.waitForEvent('load'), page.evaluate(() => void setTimeout(() => $('a').click(), 100))])
      expect(page.url()).toContain('/thanks')
      expect(await shownAt(site, page)).toBe('draft')
    }
  })

  for (const status of [200, 422]) {
    test(`that is first rejected with ${status} under another address is one draft throughout`, async ({
      page,
      open,
      site,
    }) => {
      site.route('/send', ({ body }) =>
        body.includes('fixed') ? { redirect: '/thanks' } : { status, body: html(form(undefined, 'value="draft"')) },
      )
      site.route('/thanks', 'Thanks')
      await open(form())
      await submit(page)
      await ready(page)
      await type(page, '[name=text]', ' fixed')
      await reload(page)
      await expect(page.locator('[name=text]')).toHaveValue('draft fixed')
      const other = await site.newTab()
      expect([await other.inputValue('[name=text]'), await conflicts(other), await conflicts(page)]).toEqual([
        'draft fixed',
        [],
        [],
      ])
      await Promise.all([page.waitForURL(/thanks/), page.click('#send')])
      await expect(other.locator('[name=text]')).toHaveValue('')
      expect(await other.evaluate(() => listDocuments())).toEqual([])
    })
  }

  test('followed by Back makes no new draft from what the browser refills', async ({ page, open, site }) => {
    site.route('/send', { redirect: '/thanks' })
    site.route('/thanks', 'Thanks')
    // An unload listener keeps the page out of the back/forward cache.
    await open(
      form() + '<script>onunload = () => {}; navigator.locks.request("held", () => new Promise(() => {}))</script>',
    )
    await submit(page)
    await page.goBack()
    await ready(page)
    await page.click('[name=more]')
    expect(await shownAt(site, page)).toBe('')
  })

  test('drops nothing with dropOnSubmit off', async ({ page, open, site }) => {
    site.route('/send', { redirect: '/' })
    await open(form(), "window.keeper = keepForm('#form', { dropOnSubmit: false })")
    await submit(page)
    expect(await shownAt(site, page)).toBe('draft')
  })

  test('of a wizard step drops that step, and with "all" the whole draft', async ({ page, site }) => {
    const step = (name, options = '') =>
      html(
        `<form id="form" method="post" action="/send"><input name="${name}"><button>Go</button></form>`,
        `window.keeper = keepForm('#form', { key: 'wizard', ${options} })`,
      )
    site.route('/send', { redirect: '/thanks' })
    site.route('/thanks', 'Thanks')
    for (const name of 'abc') {
      site.route(`/${name}`, step(name, name === 'c' ? "dropOnSubmit: 'all'" : ''))
      await type(await site.visit(page, `/${name}`), 'input', name)
    }
    for (const [name, left] of [
      ['a', { b: 'b', c: 'c' }],
      ['c', {}],
    ]) {
      await site.visit(page, `/${name}`)
      await Promise.all([page.waitForURL(/thanks/), page.click('button')])
      expect(await draft(page)).toEqual(left)
    }
  })
})

const HTMX = 'hx-post="/send" hx-swap="outerHTML"'
const LIBRARIES = {
  Turbo: ['@hotwired/turbo/dist/turbo.es2017-umd.js', 'method="post" action="/send"', 'turbo:submit-end'],
  'htmx 2': ['htmx2/dist/htmx.js', HTMX, 'htmx:afterRequest'],
  'htmx 4': ['htmx.org/dist/htmx.js', HTMX, 'htmx:finally:request'],
}

for (const [name, [file, attributes, endEvent]] of Object.entries(LIBRARIES)) {
  const isTurbo = name === 'Turbo'
  const whole = (body) => `<!doctype html><head><script src="/modules/${file}"></script>
    <script type="module">import { keepForm } from '/bundles/keepstate.js'
    addEventListener('${endEvent}', () => (window.hasEnded = true)); window.keeper = keepForm('#form'); await keeper.ready; window.isReady = true</script></head><body>${body}`
  const answerWith = (input, status) => ({
    status,
    body: isTurbo ? whole(form(attributes, input)) : form(attributes, input),
  })
  const stream = (input) => ({
    type: 'text/vnd.turbo-stream.html',
    body: `<turbo-stream action="replace" target="form"><template>${form(attributes, input)}</template></turbo-stream>`,
  })

  for (const [outcome, answer, expected] of [
    ['succeeds with a fresh form', isTurbo ? { redirect: '/' } : answerWith('', 200), ''],
    ['fails with a 500', { status: 500, body: 'Sorry' }, 'draft'],
    ['is rejected with a 422', answerWith(INVALID, 422), 'draft'],
    ['comes back with errors and a 200', isTurbo ? stream(INVALID) : answerWith(INVALID, 200), 'draft'],
    ['loses the connection', { drop: true }, 'draft'],
    ['is sent on to sign in', isTurbo ? { redirect: '/login' } : { headers: { 'hx-redirect': '/login' } }, 'draft'],
  ]) {
    test(`a ${name} submit that ${outcome} leaves "${expected}"`, async ({ page, site }) => {
      site.route('/', whole(form(attributes)))
      site.route('/send', answer)
      site.route('/login', whole(`${form(attributes)}<script>window.hasEnded = true</script>`))
      // Turbo rethrows a failed request.
      await page.addInitScript(() => addEventListener('unhandledrejection', (event) => event.preventDefault()))
      await site.visit(page)
      await type(page, '[name=text]', 'draft')
      await page.click('#send')
      await page.waitForFunction(() => window.hasEnded)
      if (outcome.includes('errors')) await page.waitForSelector('[aria-invalid]')
      if (answer.status !== 500 && !outcome.includes('sign in'))
        await expect(page.locator('[name=text]')).toHaveValue(expected)
      expect(await shownAt(site, page)).toBe(expected)
    })
  }

  if (!isTurbo) {
    test(`a ${name} request that only checks a field drops nothing`, async ({ page, site }) => {
      site.route('/', whole(form(attributes, 'hx-post="/check" hx-trigger="change" hx-swap="none"')))
      site.route('/check', 'ok')
      await site.visit(page)
      await type(page, '[name=text]', 'draft')
      await page.keyboard.press('Tab')
      await page.waitForFunction(() => window.hasEnded)
      expect(await shownAt(site, page)).toBe('draft')
    })
  }
}

test.describe('a script’s own submit', () => {
  const SCRIPT = `window.keeper = keepForm('#form', { onError })
    $('#form').onsubmit = (event) => { event.preventDefault(); window.outcome = trackSubmit(keeper, new Promise((resolve, reject) => Object.assign(window, { resolve, reject }))).catch(String) }`

  test.beforeEach(async ({ page, open }) => {
    await open(form(), SCRIPT)
    await type(page, '[name=text]', 'sent')
    await type(page, '[name=more]', 'sent')
    await page.click('#send')
  })

  test('drops only what was sent', async ({ page }) => {
    await type(page, '[name=more]', ' and later')
    expect(await page.evaluate(() => (resolve('result'), outcome))).toBe('result')
    expect([await page.evaluate(() => readForm('#form')), await conflicts(page)]).toEqual([
      { text: 'sent', more: 'sent and later' },
      [],
    ])
    await reload(page)
    expect(await draft(page)).toEqual({ more: 'sent and later' })
  })

  for (const [name, finish] of Object.entries({
    'unmounts afterwards': 'resolve(); await outcome; $("#form").remove(); await keeper.destroy()',
    'has unmounted already': '$("#form").remove(); await keeper.destroy(); resolve(); await outcome',
    'resets the form first': '$("#form").reset(); resolve(); await outcome',
    'empties the fields first': '$("input").value = ""; resolve(); await outcome',
    'empties the fields afterwards': 'resolve(); await outcome; $("input").value = ""',
  })) {
    test(`leaves no draft when the app ${name}`, async ({ page }) => {
      await page.evaluate(`(async () => { ${finish} })()`)
      await reload(page)
      expect([await draft(page), await errorCodes(page)]).toEqual([{}, []])
    })
  }

  for (const failure of ["reject(new Error('down'))", "resolve(new Response('', { status: 500 }))", 'resolve(false)']) {
    test(`keeps the draft on ${failure}`, async ({ page }) => {
      await page.evaluate(`${failure}; outcome.then(() => {})`)
      await reload(page)
      expect(await draft(page)).toEqual({ text: 'sent', more: 'sent' })
    })
  }
})

test.describe('submitWithFetch', () => {
  const script = (options = '') => `window.keeper = keepForm('#form'); window.log = []
    submitWithFetch(keeper, { headers: async () => ({ 'X-Token': 't' }), onSuccess: async (response) => log.push(await response.text()), onError: (error, response) => log.push([error.code, response?.status]), ${options} })`

  test('sends what the browser would, keeps the draft through failures, and drops it on success', async ({
    page,
    open,
    site,
  }) => {
    await open(form().replace('id="send"', 'id="send" name="intent" value="publish"'), script())
    await type(page, '[name=text]', 'a & b')
    for (const [index, answer] of [{ status: 500 }, { drop: true }, 'done'].entries()) {
      expect(await draft(page)).toEqual({ text: 'a & b' })
      site.route('/send', answer)
      await page.click('#send')
      await page.waitForFunction((count) => log.length > count, index)
    }
    expect([await page.evaluate(() => log), await draft(page)]).toEqual([
      [['submit', 500], ['submit', undefined], 'done'],
      {},
    ])
    expect(site.requests.at(-1)).toMatchObject({
      method: 'POST',
      body: 'text=a+%26+b&more=&intent=publish',
      headers: { 'x-token': 't' },
    })
  })

  for (const mark of [INVALID, 'class="field is-invalid"']) {
    test(`a form that comes back with status 200 and ${mark} is a failure`, async ({ page, open, site }) => {
      site.route('/send', html(form(undefined, mark)))
      await open(form(), script())
      await type(page, '[name=text]', 'draft')
      await page.click('#send')
      await expect.poll(() => page.evaluate(() => log)).toEqual([['submit', 200]])
      expect(await draft(page)).toEqual({ text: 'draft' })
    })
  }

  test('a page that merely mentions those marks is a success', async ({ page, open, site }) => {
    site.route(
      '/send',
      html(`<input :class="{'is-invalid': wrong}" class="[&[aria-invalid=true]]:red [&.is-invalid]:red">`),
    )
    await open(form(), script())
    await type(page, '[name=text]', 'draft')
    await page.click('#send')
    await page.waitForFunction(() => log.length)
    expect(await draft(page)).toEqual({})
  })

  for (const [options, path] of [
    ['', '/thanks'],
    ['followRedirect: false', '/'],
  ]) {
    test(`with "${options}" a redirect ends at ${path}`, async ({ page, open, site }) => {
      site.route('/send', { redirect: '/thanks' })
      site.route('/thanks', 'Thanks')
      await open(form('method="post" action="/send" enctype="multipart/form-data"'), script(options))
      await type(page, '[name=text]', 'draft')
      await page.click('#send')
      await page.waitForFunction(() => window.log?.length !== 0)
      await expect(page).toHaveURL(site.origin + path)
      expect([
        await draft(page),
        site.requests.find((request) => request.path === '/send').headers['content-type'],
      ]).toEqual([{}, expect.stringContaining('multipart')])
    })
  }
})

test.describe('a reset', () => {
  const FORM = form().replace('</form>', '<div id="note" contenteditable>Default</div></form>')

  test('by the person drops the draft, recoverably', async ({ page, open }) => {
    await open(FORM)
    await type(page, '[name=text]', 'draft')
    await type(page, '#note', '!')
    await page.click('[type=reset]')
    await expect.poll(() => page.evaluate(() => readForm('#form'))).toEqual({ text: '', more: '', note: 'Default' })
    await reload(page)
    expect(await draft(page)).toEqual({})
    await page.evaluate(() => keeper.recover())
    expect(await page.evaluate(() => readForm('#form'))).toEqual({ text: 'draft', more: '', note: 'Default!' })
  })

  test('by a script, or one that is cancelled, leaves the draft', async ({ page, open }) => {
    await open(FORM)
    await type(page, '[name=text]', 'draft')
    await page.evaluate(() => $('#form').addEventListener('reset', (event) => event.preventDefault(), { once: true }))
    await page.click('[type=reset]')
    await page.evaluate(() => $('#form').reset())
    await type(page, '[name=more]', 'x')
    await committed(page)
    await expect(page.locator('[name=text]')).toHaveValue('')
    await page.evaluate(() => keeper.restore())
    await expect(page.locator('[name=text]')).toHaveValue('draft')
    await reload(page)
    expect(await draft(page)).toEqual({ text: 'draft', more: 'x' })
  })
})

test('a script’s submit that is redirected to sign in keeps the draft', async ({ page, open, site }) => {
  site.route('/send', { redirect: '/login' })
  site.route('/login', 'Sign in')
  await open(form())
  await type(page, '[name=text]', 'draft')
  await page.evaluate(() => trackSubmit(keeper, fetch('/send', { method: 'POST' })).then(() => {}))
  expect(await draft(page)).toEqual({ text: 'draft' })
})

test('errors that are drawn only after a redirect back bring the draft back', async ({ page, open, site }) => {
  site.route('POST /', { redirect: '/' })
  await open(form('method="post"'))
  await submit(page)
  await ready(page)
  await page.evaluate(() => $('#form').insertAdjacentHTML('beforeend', '<p class="is-invalid">No</p>'))
  await expect(page.locator('[name=text]')).toHaveValue('draft')
})

test('a form inside a kept container drops its own fields alone', async ({ page, open, site }) => {
  site.route('/send', { redirect: '/thanks' })
  site.route('/thanks', 'Thanks')
  await open(`<main><textarea name="note"></textarea>${form()}</main>`, "window.keeper = keepForm('main')")
  await type(page, 'textarea', 'note')
  await submit(page)
  expect(await draft(page)).toEqual({ note: 'note' })
})

test('typing on after a success is in no conflict with the blank form of the next visit', async ({ page, open }) => {
  await open('<form id="form"><input name="text"></form>')
  await type(page, 'input', 'sent')
  await page.evaluate(() => trackSubmit(keeper, Promise.resolve()))
  await type(page, 'input', ', and more')
  await reload(page)
  await expect(page.locator('input')).toHaveValue('sent, and more')
  expect(await page.evaluate(() => keeper.status.conflicts)).toEqual([])
})
