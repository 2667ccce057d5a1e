// The rest of the library, in short, and again where a page is under a strict policy or is no secure context.
import { createHandler } from '../../dist/server/index.js'
import { eventually, expect, FORM, inEach, keepWith, test } from './support/fixtures.js'
import { listen, relay } from './support/relay.js'

const ELEMENTS = `<keep-recovery for="form"></keep-recovery>${FORM}<keep-status for="form"></keep-status>
<keep-versions for="form"></keep-versions>`

inEach(['an ordinary page', 'a strict policy', 'plain http'], () => {
  test('the page is under the rules that its name says', async ({ open, site, policy, isSecure }) => {
    const tab = await open('', `window.assign = () => (document.body.innerHTML = '<b>text</b>')`)
    const found = await tab.run(() => [isSecureContext, !!navigator.locks, !!crypto.randomUUID])
    expect(found).toEqual([isSecure, isSecure, isSecure])
    if (!policy) return
    await expect(tab.run(() => assign())).rejects.toThrow('TypeError')
    // This also shows that a violation would fail any other test.
    await eventually(() => site.complaints).toEqual([expect.stringContaining('require-trusted-types-for')])
    site.expectComplaints()
  })

  test('the script-tag build keeps a form, and its elements are styled and work', async ({ site, newTab }) => {
    const body = ELEMENTS.replace('<form', '<form data-keep data-keep-restore="offer"')
    site.route('/', site.other(`<script src="/dist/keepstate.global.js"></script>${body}`))
    const tab = await newTab()
    await tab.type('[name=a]', '<i>text</i>')
    await tab.expect(() => $('keep-status').getAttribute('state')).toBe('saved')
    await tab.goto('/?utm_source=again')
    await tab.expect(() => $('keep-recovery').shadowRoot.textContent).toContain('<i>text</i>')
    expect(await tab.run(() => getComputedStyle($('keep-recovery').shadowRoot.querySelector('.panel')).display)).toBe(
      'grid',
    )
    await tab.click('keep-recovery', '[part~=restore]')
    await tab.expect(() => $('[name=a]').value).toBe('<i>text</i>')
    await tab.click('keep-versions', '[part~=name]')
    await tab.press('First\n')
    await tab
      .expect(() => $('keep-versions').shadowRoot.querySelector('[part~=version]').textContent)
      .toContain('First')
  })

  test('keepPage brings back a loose control, rich text, details and scrolling', async ({ site, open }) => {
    site.route('/page.css', {
      type: 'text/css',
      body: '#box { height: 50px; overflow: auto } #box p { height: 900px }',
    })
    const tab = await open(
      `<link rel="stylesheet" href="/page.css"><input id="loose"><div id="rich" contenteditable></div>
      <details><summary>More</summary></details><div id="box"><p></p></div>`,
      'window.keeper = keepPage(undefined, { onError })',
    )
    await tab.type('#loose', 'loose')
    await tab.type('#rich', 'rich')
    await tab.click('summary')
    await tab.run(
      () => new Promise((resolve) => Object.assign($('#box'), { onscroll: () => resolve(), scrollTop: 300 })),
    )
    await tab.goto('/?utm_source=again')
    await tab
      .expect(() => [$('#loose').value, $('#rich').textContent, $('details').open, $('#box').scrollTop, errors])
      .toEqual(['loose', 'rich', true, 300, []])
  })

  test('autosave sends an edit, and after a failure sends it on the next visit', async ({ site, open }) => {
    const saved = []
    site.route('/save', { status: 503 })
    const tab = await open(
      FORM,
      `${keepWith()}; window.saver = autosave(keeper, { debounce: 30, save: (changes, { signal }) => fetch('/save', { method: 'POST', body: JSON.stringify(changes), signal }) })`,
    )
    await tab.type('[name=a]', 'unsent')
    await tab.expect(() => saver.status.error?.code).toBe('unreachable')
    site.route('/away', site.other('Away'))
    await tab.goto('/away')
    site.route('/save', ({ body }) => (saved.push(JSON.parse(body)), { status: 204 }))
    await tab.goto('/')
    await tab.expect(() => saver.status.phase).toBe('saved')
    await tab.type('[name=b]', 'next')
    await eventually(() => Object.assign({}, ...saved)).toEqual({ a: 'unsent', b: 'next' })
    await tab.expect(() => draft()).toEqual({})
  })

  test('a version restores, undo takes that back, and a share string carries it', async ({ open }) => {
    const tab = await open(FORM, `${keepWith()}; window.saved = versions(keeper); window.steps = undo(keeper)`)
    await tab.type('[name=a]', 'shared é')
    const [id, text] = await tab.run(async () => [(await saved.create('One')).id, await saved.exportString()])
    await tab.type('[name=a]', ' more')
    await tab.run((version) => saved.restore(version), id)
    await tab.shows({ a: 'shared é', b: '' })
    await tab.run(() => steps.undo())
    await tab.shows({ a: 'shared é more', b: '' })
    await tab.run(async (shared) => saved.restore((await saved.import(shared)).id), text)
    await tab.shows({ a: 'shared é', b: '' })
    expect(await tab.errorCodes()).toEqual([])
  })

  test('sync carries edits between two tabs and another device', async ({ site, newTab }) => {
    const handler = await createHandler({ db: ':memory:', authenticate: () => 'ann' })
    const serve = (request, response) =>
      request.url.startsWith('/v1/') ? handler.node(request, response) : relay(request, response, site.port)
    // Each origin has storage of its own, as a device does.
    const devices = [await listen(serve), await listen(serve)]
    const [laptop, phone] = devices.map(({ port }) => site.originAt(port))
    site.route(
      '/',
      site.page(FORM, `${keepWith()}; window.link = sync(keeper, httpRemote(location.origin), { debounce: 30 })`),
    )
    try {
      const tabs = [await newTab(laptop), await newTab(laptop), await newTab(phone)]
      await tabs[0].type('[name=a]', 'laptop')
      await tabs[2].type('[name=b]', 'phone')
      for (const tab of tabs) {
        await tab.shows({ a: 'laptop', b: 'phone' })
        expect(await tab.run(() => [errors.map(String), keeper.status.conflicts])).toEqual([[], []])
      }
      await tabs[2].expect(() => link.status.phase).toBe('saved')
    } finally {
      await handler.close()
      for (const { close } of devices) close()
    }
  })
})
