import { committed, draft, expect, html, ready, reload, test, type } from '../support/fixtures.js'

const escape = (text) => text.replace(/[&<"]/g, (character) => `&#${character.charCodeAt(0)};`)

/** A real API and a page that it renders. `faults` are used up by one request each. */
function serveApp(site, options = '', extraFields = '') {
  const api = { record: { title: '', body: '' }, revision: 1, requests: [], faults: [], open: 0, mostAtOnce: 0 }
  site.route('/', () => ({
    headers: api.headers,
    body: html(
      `<form id="form"><input name="title" value="${escape(api.record.title)}"><textarea name="body">${escape(api.record.body)}</textarea>${extraFields}</form><p>Outside</p>`,
      `window.keeper = keepForm('#form', { onError, ${api.keeping ?? ''} })
      window.saver = autosave(keeper, {
        save: (changes, { state, signal }) => fetch('/api', { method: 'POST', body: JSON.stringify({ changes, state }), signal }),
        debounce: 50, retry: { delay: 50 }, ${options} })`,
    ),
  }))
  site.route('/api', async ({ body }) => {
    const request = { ...JSON.parse(body), at: Date.now() }
    const fault = api.faults.shift() ?? {}
    api.requests.push(request)
    api.mostAtOnce = Math.max(api.mostAtOnce, ++api.open)
    await fault.until
    api.open--
    if (fault.status) return fault
    Object.assign(api.record, request.changes)
    return {
      drop: fault.drop,
      type: 'application/json',
      body: JSON.stringify({ ...request.changes, revision: String(++api.revision) }),
    }
  })
  api.hold = () => {
    let release
    api.faults.push({ until: new Promise((resolve) => (release = resolve)) })
    return release
  }
  return api
}

const phase = (page, expected) => page.waitForFunction((name) => saver.status.phase === name, expected)

test('a slow first request is followed by the later text and the new revision, with focus, caret and rows intact', async ({
  page,
  site,
}) => {
  const api = serveApp(
    site,
    'accept: (response) => response.json()',
    '<input type="hidden" name="revision" value="1" data-keep-allow><input name="row[]"><input name="row[]" id="row">',
  )
  await site.visit(page)
  const release = api.hold()
  await page.evaluate(() => (window.row = $('#row')))
  await type(page, '#row', 'a')
  await expect.poll(() => api.open).toBe(1)
  await page.keyboard.type('c')
  await page.keyboard.press('ArrowLeft')
  await page.keyboard.type('b')
  release()
  await phase(page, 'saved')
  expect(api.requests.map(({ changes, state }) => [changes, state.revision])).toEqual([
    [{ 'row[]': ['', 'a'] }, '1'],
    [{ 'row[]': ['', 'abc'] }, '2'],
  ])
  expect([
    await page.evaluate(() => [row === document.activeElement, row.value, row.selectionStart]),
    await draft(page),
    api.mostAtOnce,
  ]).toEqual([[true, 'abc', 2], {}, 1])
})

test('failures and dropped replies are retried until the server has it', async ({ page, site }) => {
  const api = serveApp(site)
  api.faults.push({ status: 500 }, { drop: true }, { drop: true }, { status: 502 })
  await site.visit(page)
  await page.fill('input', 'text')
  await phase(page, 'saved')
  await reload(page)
  expect([api.record.title, api.faults, await draft(page), await page.evaluate(() => saver.status.pending)]).toEqual([
    'text',
    [],
    {},
    false,
  ])
})

for (const status of [429, 503]) {
  test(`${status} honours Retry-After`, async ({ page, site }) => {
    const api = serveApp(site)
    api.faults.push({ status, headers: { 'retry-after': '1' } })
    await site.visit(page)
    await page.fill('input', 'text')
    await phase(page, 'saved')
    expect(api.requests[1].at - api.requests[0].at).toBeGreaterThanOrEqual(995)
  })
}

test('401 pauses with the draft kept, and after signing in on another page it is sent', async ({ page, site }) => {
  const api = serveApp(site)
  api.faults.push({ status: 401 })
  await site.visit(page)
  await page.fill('input', 'text')
  await phase(page, 'paused')
  expect([await page.evaluate(() => saver.status.error.code), await draft(page), api.requests.length]).toEqual([
    'unauthorized',
    { title: 'text' },
    1,
  ])
  await reload(page)
  await expect.poll(() => api.record.title).toBe('text')
})

test('offline it waits without trying, and sends when the network is back', async ({ page, site, context }) => {
  const api = serveApp(site)
  await site.visit(page)
  await context.setOffline(true)
  await type(page, 'input', 'text')
  await page.waitForTimeout(200)
  expect(await page.evaluate(() => [saver.status.phase, saver.metrics.failures])).toEqual(['offline', 0])
  await context.setOffline(false)
  await phase(page, 'saved')
  expect(api.requests.map(({ changes }) => changes)).toEqual([{ title: 'text' }])
})

test('70 KB that is unsent when the tab closes is sent on the next visit', async ({ page, site }) => {
  const api = serveApp(site)
  const text = 'x'.repeat(70_000)
  await site.visit(page)
  await page.evaluate(() => saver.pause())
  await page.fill('textarea', text)
  await page.close()
  expect(api.requests).toEqual([])
  await site.newTab()
  await expect.poll(() => api.record.body.length).toBe(text.length)
})

test('two tabs send one request at a time, nothing twice, and both keep what was saved on screen', async ({
  page,
  site,
}) => {
  const api = serveApp(site)
  await site.visit(page)
  const other = await site.newTab()
  const release = api.hold()
  await page.fill('input', 'from one')
  await expect.poll(() => api.open).toBe(1)
  await other.fill('textarea', 'from two')
  await other.waitForFunction(async () => (await navigator.locks.query()).pending.length)
  await other.waitForTimeout(200)
  release()
  for (const tab of [page, other]) {
    await expect
      .poll(() => tab.evaluate(() => [saver.status.phase, readForm('#form')]))
      .toEqual(['saved', { title: 'from one', body: 'from two' }])
    await tab.evaluate(() => saver.flush())
  }
  expect([api.requests.map(({ changes }) => changes), api.mostAtOnce]).toEqual([
    [{ title: 'from one' }, { body: 'from two' }],
    1,
  ])
})

test('save sees the live fields that are never stored, and secrets only by allow', async ({ page, site }) => {
  const api = serveApp(
    site,
    "allow: '[name=allowed]', trigger: 'manual'",
    '<input type="hidden" name="csrf" value="old"><input name="off" autocomplete="off"><input type="password" name="pin"><input type="password" name="allowed"><input name="cvc" autocomplete="cc-csc">',
  )
  await site.visit(page)
  for (const name of ['title', 'off', 'pin', 'allowed', 'cvc']) await type(page, `[name=${name}]`, 'x')
  expect(await draft(page)).toEqual({ title: 'x' })
  await page.evaluate(() => (($('[name=csrf]').value = 'live'), saver.flush()))
  expect(api.requests).toMatchObject([{ changes: { title: 'x' } }])
  expect(api.requests[0].state).toEqual({ title: 'x', body: '', csrf: 'live', off: 'x', allowed: 'x' })
})

test('one field saves on blur, and another once the person is idle', async ({ page, site }) => {
  const api = serveApp(site, "fields: { title: { trigger: 'blur' }, body: { trigger: 'idle', debounce: 1000 } }")
  await page.clock.install()
  await site.visit(page)
  await page.clock.pauseAt(Date.now() + 60_000)
  await type(page, 'input', 'blurred')
  await page.clock.runFor(10_000)
  expect(await page.evaluate(() => [saver.status.phase, saver.metrics.saves])).toEqual(['pending', 0])
  await type(page, 'textarea', 'idle')
  await expect.poll(() => page.evaluate(() => saver.metrics.saves)).toBe(1)
  for (let move = 1; move <= 10; move++) {
    await page.clock.runFor(900)
    await page.mouse.move(move, 300)
  }
  expect(api.record).toEqual({ title: 'blurred', body: '' })
  await page.clock.runFor(1000)
  await expect.poll(() => api.record.body).toBe('idle')
})

test('the leave warning appears only while something is unsent', async ({ page, site }) => {
  serveApp(site, "warnOnLeave: true, trigger: 'manual'")
  const dialogs = []
  page.on('dialog', (dialog) => (dialogs.push(dialog.type()), dialog.accept()))
  await site.visit(page)
  await type(page, 'input', 'x')
  await page.keyboard.press('Backspace')
  await reload(page)
  expect(dialogs).toEqual([])
  await type(page, 'input', 'unsent')
  await reload(page)
  expect(dialogs).toEqual(['beforeunload'])
  await page.click('p')
  await page.evaluate(() => saver.flush())
  await page.reload()
  await ready(page)
  expect(dialogs).toHaveLength(1)
})

test('a reset by the person goes back to the last save, not to what the page was made with', async ({ page, site }) => {
  const api = serveApp(site, "trigger: 'manual'", '<button type="reset">Reset</button>')
  await site.visit(page)
  await type(page, 'input', 'saved')
  await page.evaluate(() => saver.flush())
  await type(page, 'textarea', 'unsent')
  await page.click('button')
  await expect.poll(() => page.evaluate(() => [readForm('#form'), saver.status.phase])).toEqual([api.record, 'saved'])
  expect(api.record).toEqual({ title: 'saved', body: '' })
})

test.describe('Back', () => {
  // A lock that is held keeps the live page out of the back/forward cache.
  test.beforeEach(({ page }) => page.addInitScript(() => void navigator.locks.request('', () => new Promise(() => {}))))

  async function saveAndReturn(page, site, text, meanwhile) {
    await type(page, '[name=title]', text)
    await phase(page, 'saved')
    await committed(page)
    await site.visit(page, '/other')
    meanwhile?.()
    await page.goBack()
    await ready(page)
  }

  test('to HTML from the cache shows what was saved since, and edits build on it', async ({ page, site }) => {
    const api = serveApp(site)
    site.route('/other', html('', ''))
    api.record.title = 'first'
    await site.visit(page)
    await saveAndReturn(page, site, ' second')
    await expect(page.locator('[name=title]')).toHaveValue('first second')
    await saveAndReturn(page, site, ' third')
    await expect(page.locator('[name=title]')).toHaveValue('first second third')
    expect([
      site.requests.filter(({ path }) => path === '/').length,
      api.record.title,
      await page.evaluate(() => [saver.status.phase, keeper.status.conflicts]),
    ]).toEqual([1, 'first second third', ['saved', []]])
  })

  test('to HTML that was cached after someone put the old value back believes it', async ({ page, site }) => {
    const api = serveApp(site)
    site.route('/other', html('', ''))
    api.record.title = 'first'
    await site.visit(page)
    await saveAndReturn(page, site, ' second', () => (api.record.title = 'first'))
    await reload(page)
    await saveAndReturn(page, site, '')
    await expect(page.locator('[name=title]')).toHaveValue('first')
  })

  test("shows what a later page has saved, rather than the browser's refill", async ({ page, site }) => {
    const api = serveApp(site)
    // With this listener, Chromium has noted the fields by the time that the page goes.
    await page.addInitScript(() => addEventListener('unload', () => {}))
    // It refills the form after the keeper has started, and before the store answers.
    api.keeping = `key: 'post', store: ((inner, shown) => ({ ...inner, read: (...input) => shown.then(() => inner.read(...input)) }))(
      indexedDbStore(), new Promise((resolve) => addEventListener('pageshow', resolve)))`
    for (const [path, text] of Object.entries({ '/?tab=a': 'one', '/?tab=b': ' two' })) {
      await site.visit(page, path)
      await type(page, '[name=title]', text)
      await phase(page, 'saved')
      await committed(page)
    }
    await page.goBack()
    await ready(page)
    await type(page, '[name=title]', '!')
    await expect.poll(() => api.record.title).toBe('one two!')
  })

  test('to fresh HTML believes it, also if someone has put the old value back', async ({ page, site }) => {
    const api = serveApp(site)
    site.route('/other', html('', ''))
    api.headers = { 'cache-control': 'no-store' }
    api.record.title = 'first'
    await site.visit(page)
    await saveAndReturn(page, site, ' second', () => (api.record.title = 'first'))
    expect(await page.evaluate(() => [$('[name=title]').defaultValue, saver.status.pending])).toEqual(['first', false])
    await expect(page.locator('[name=title]')).toHaveValue('first')
  })
})

test('a field that is not saved only because its autocomplete is off is reported', async ({ page, site }) => {
  const marks = ['', 'data-keep-allow', 'data-keep-ignore']
  serveApp(site, '', marks.map((mark, index) => `<input name="f${index}" autocomplete="off" ${mark}>`).join(''))
  await site.visit(page)
  for (const index of marks.keys()) await type(page, `[name=f${index}]`, 'x')
  expect(await page.evaluate(() => errors.map(({ code, path }) => [code, path]))).toEqual([['usage', ['f0']]])
})
