// What only some layout engines have: popouts, maximising, older configs.
import { draft, errorCodes, expect, html, ready, records, reload, test } from '../support/fixtures.js'
import { centreOf, drag, workspace } from '../support/layouts.js'

const POPOUT = {
  golden2: (page) => page.locator('.lm_popout').last().click(),
  golden1: (page) => page.locator('.lm_popout').last().click(),
  dockview: (page) => page.evaluate(() => void app.api.addPopoutGroup(app.api.getPanel('c').group)),
}

const kinds = async (page) => (await draft(page))['arrangements.default']?.areas.map(({ kind }) => kind)

async function opening(context, action) {
  const [popout] = await Promise.all([context.waitForEvent('page'), action()])
  return popout
}

for (const [name, popOut] of Object.entries(POPOUT)) {
  test(`${name}: a popout returns with what was typed in it, or docks if the browser blocks it`, async ({
    page,
    site,
    context,
  }) => {
    const app = await workspace(name, site, page).visit()
    const popout = await opening(context, () => popOut(page))
    await popout.locator('[data-panel=c]').pressSequentially('out')
    await expect
      .poll(async () => [await kinds(page), (await draft(page))['panels.c']])
      .toEqual([['main', 'popout'], { text: 'out' }])

    const again = await opening(context, () => reload(page))
    await expect(again.locator('[data-panel=c]')).toHaveValue('out')
    await app.shows('a* b')
    expect(await errorCodes(page)).toEqual([])

    await page.addInitScript(() => (window.open = () => null))
    await reload(page)
    await app.shows('a* b | c*')
    await expect(app.note('c')).toHaveValue('out')
    await app.tab('b').click()
    await expect.poll(() => kinds(page)).toEqual(['main'])
  })

  test(`${name}: a reset closes the popouts`, async ({ page, site, context }) => {
    const app = await workspace(name, site, page).visit()
    const popout = await opening(context, () => popOut(page))
    await expect.poll(() => kinds(page)).toEqual(['main', 'popout'])
    await Promise.all([popout.waitForEvent('close'), app.run(() => keeper.reset())])
    await app.shows('a* b | c*')
    expect(await draft(page)).toEqual({})
  })
}

for (const name of ['golden2', 'golden1']) {
  test(`${name}: while a popout opens the last good save stays, and a later one succeeds`, async ({
    page,
    site,
    context,
  }) => {
    const app = await workspace(name, site, page).visit()
    await app.tab('b').click()
    await app.saved()
    const before = await draft(page)
    let proceed
    const held = new Promise((resolve) => (proceed = resolve))
    await context.route(/gl-window/, (route) => held.then(() => route.continue()))
    await POPOUT[name](page)
    await expect(page.evaluate(() => app.save())).rejects.toThrow()
    await page.evaluate(() => keeper.save())
    expect(await draft(page)).toEqual(before)
    proceed()
    await expect.poll(() => kinds(page)).toEqual(['main', 'popout'])
    expect(await errorCodes(page)).toEqual([])
  })

  test(`${name}: a popout that is popped in is saved in the main window`, async ({ page, site, context }) => {
    const app = await workspace(name, site, page).visit()
    await opening(context, () => POPOUT[name](page))
    await expect.poll(() => kinds(page)).toEqual(['main', 'popout'])
    const popout = await opening(context, () => reload(page))
    await popout.locator('[data-panel=c]').pressSequentially('back')
    await popout.locator('.lm_popin').click()
    await expect.poll(() => kinds(page)).toEqual(['main'])
    await reload(page)
    await app.tab('c').click()
    await expect(app.note('c')).toHaveValue('back')
  })

  test(`${name}: a maximised panel returns so, with the sizes behind it`, async ({ page, site }) => {
    const app = await workspace(name, site, page).visit()
    await app.dragSplitter(-200)
    const widths = await app.widths()
    await page.locator('.lm_maximise').last().click()
    await app.saved()
    await reload(page)
    await expect(page.locator('.lm_maximised [data-panel=c]')).toBeVisible()
    await page.locator('.lm_maximised .lm_maximise').click()
    await expect.poll(app.widths).toEqual(widths)
    await reload(page)
    await expect(page.locator('.lm_maximised')).toHaveCount(0)
  })

  test(`${name}: configs of both versions open, resolved or not, minified or not`, async ({ page, site }) => {
    const one = await workspace('golden1', site, page).visit()
    await one.tab('b').click()
    await one.note('b').pressSequentially('x')
    await one.dragSplitter(-200)
    const widths = await one.widths()
    const configs = await page.evaluate(() => [app.save(), GoldenLayout.minifyConfig(app.save())])
    const two = await workspace('golden2', site, page).visit()
    await two.shows('a b* | c*')
    configs.push(
      ...(await page.evaluate(({ library, save } = app) => [
        save(),
        library.ResolvedLayoutConfig.minifyConfig(save()),
        library.LayoutConfig.fromResolved(save()),
      ])),
    )
    const app = await workspace(name, site, page).visit()
    for (const config of configs) {
      await app.run(() => keeper.reset())
      await app.run((text) => keeper.open(text), JSON.stringify(config))
      await app.shows('a b* | c*')
      await expect(app.note('b')).toHaveValue('x')
      expect((await app.widths())[0]).toBeCloseTo(widths[0], -1.5)
    }
    configs[0].content[0].content[0].activeItemIndex = 7
    await app.run((config) => keeper.open(config), configs[0])
    await app.shows('a* b | c*')
    expect(await errorCodes(page)).toEqual([])
  })

  test(`${name}: what a stranger's layout holds stays data`, async ({ page, site }) => {
    const app = await workspace(name, site, page).visit()
    const markup = JSON.stringify('"><img src=x onerror="window.ran = true">')
    await app.run(
      (config) => keeper.open(config),
      `{"content": [{"type": "stack", "header": {"close": ${markup}}, "content": [{"type": "component", "componentName": "a",
        "title": ${markup}, "header": {"popout": ${markup}}, "componentState": {"__proto__": {"polluted": true}, "text": "hi"}}]}]}`,
    )
    await reload(page)
    await expect(app.note('a')).toHaveValue('hi')
    await expect(page.locator('.lm_title')).toHaveText(JSON.parse(markup))
    expect(await page.evaluate(() => [document.images.length, {}.polluted])).toEqual([0, undefined])
  })
}

test('golden2: state that is given on request is saved as it is typed', async ({ page, site }) => {
  const app = await workspace('golden2', site, page).visit("{ groups: [['a'], ['d']] }")
  await app.note('d').pressSequentially('asked')
  await expect.poll(() => draft(page)).toEqual({ 'panels.d': { text: 'asked' } })
})

test('golden2: a default with fractions and no ids works, and sizes with decimals do not drift', async ({
  page,
  site,
}) => {
  const root = {
    type: 'row',
    content: ['1fr', '2fr', '1fr'].map((size) => ({ type: 'component', componentType: 'a', size })),
  }
  const app = await workspace('golden2', site, page).visit(
    `{ options: () => ({ default: ${JSON.stringify({ root })} }) }`,
  )
  const [first, second] = await app.widths()
  expect(second / first).toBeCloseTo(2, 1)
  await app.note('a').nth(1).pressSequentially('second')
  await app.dragSplitter(11)
  const widths = await app.widths()
  await reload(page)
  expect([await app.widths(), await app.note('a').nth(1).inputValue()]).toEqual([widths, 'second'])
})

test("golden1: the constructor's config is the default, with its settings and its HTML titles", async ({
  page,
  site,
}) => {
  const config = {
    settings: { showPopoutIcon: false },
    content: [{ type: 'component', componentName: 'a', title: '<i>A</i>' }],
  }
  const app = await workspace('golden1', site, page).visit(
    `{ config: ${JSON.stringify(config)}, options: () => ({ default: undefined }) }`,
  )
  await app.note('a').pressSequentially('one')
  await app.run(() => app.add('b'))
  await reload(page)
  await app.shows('A b*')
  expect([await page.locator('.lm_title i').count(), await page.locator('.lm_popout').count()]).toEqual([1, 0])
})

test('the states of long closed panels are dropped, and those of the default never', async ({ page, site }) => {
  const app = await workspace('golden2', site, page).visit()
  await app.run(() => app.setText('c', 'kept'))
  await app.run(async () => {
    app.close('c')
    for (let count = 0; count < 53; count++) {
      app.layout.addItem({ type: 'component', componentType: 'note', id: `n${count}`, componentState: { text: 'x' } })
      await keeper.save()
      app.close(`n${count}`)
    }
  })
  const ids = Object.keys(await page.evaluate(() => keeper.peek().values.panels))
  expect(ids.sort()).toEqual(['c', ...Array.from({ length: 50 }, (_, index) => `n${index + 3}`)].sort())
})

test('dockview: floating, edge, hidden and maximised groups return', async ({ page, site }) => {
  const app = await workspace('dockview', site, page).visit("{ groups: [['a'], ['b'], ['c']] }")
  await app.dragSplitter(-200)
  const [width] = await app.widths()
  await app.run(({ api } = app) => {
    api.getPanel('a').group.api.setVisible(false)
    api.addPanel({ id: 'd', component: 'd', floating: { x: 700, y: 100, width: 300, height: 200 } })
  })
  const floating = await centreOf(page.locator('.dv-resize-handle-bottomright'))
  await drag(page, floating, { x: floating.x + 50, y: floating.y + 50 })
  await app.saved()
  const box = await page.locator('.dv-resize-container').boundingBox()
  // Dockview adds its border to a floating group on each load, which must not add up.
  for (const title of ['one', 'two', 'd']) {
    await app.run((text) => app.api.getPanel('d').api.setTitle(text), title)
    await app.run((text) => app.api.getPanel('b').api.setSize({ width: 400 + text.charCodeAt(0) }), title)
    await reload(page)
  }
  await app.shows('b* | c* | d*')
  expect((await page.locator('.dv-resize-container').boundingBox()).width).toBeCloseTo(box.width, -0.7)
  await app.run(() => app.api.getPanel('a').group.api.setVisible(true))
  expect((await app.widths())[0]).toBe(width)

  await app.run(({ api } = app) => {
    app.close('d')
    api.addEdgeGroup('left', { id: 'side' })
    api.addPanel({ id: 'note', component: 'note', position: { referenceGroup: 'side' } })
    api.getPanel('c').api.maximize()
  })
  await reload(page)
  await app.shows('note* | c*')
  await app.run(() => app.api.exitMaximizedGroup())
  await reload(page)
  await app.shows('note* | a* | b* | c*')
  expect(await errorCodes(page)).toEqual([])
})

test('dockview: a default that a function builds is never painted over a saved layout', async ({ page, site }) => {
  await page.addInitScript(() => {
    window.painted = new Set()
    const look = () => (
      document.querySelectorAll('.dv-tab').forEach((tab) => painted.add(tab.textContent)),
      requestAnimationFrame(look)
    )
    look()
  })
  const built = (ids) =>
    `{ options: ({ api }) => ({ default: () => ${JSON.stringify(ids)}.map((id) => api.addPanel({ id, component: id })).at(-1) }) }`
  const app = await workspace('dockview', site, page).visit(built(['a', 'b']))
  await app.shows('a b*')
  expect(await records(page)).toEqual([])
  await app.note('b').pressSequentially('text')
  await app.run(() => app.close('a'))
  await app.visit(built(['a', 'b', 'c']))
  await app.shows('b* c')
  await expect(app.note('b')).toHaveValue('text')
  await app.saved()
  expect(await page.evaluate(() => [...painted])).toEqual(['b', 'c'])
  await app.run(() => keeper.reset())
  await app.shows('a b c*')
})

test('split-layout: a tab dropped at an edge makes a grid, which returns', async ({ page, site }) => {
  const app = await workspace('split-layout', site, page).visit()
  await app.tab('b').click()
  await drag(page, await centreOf(app.tab('b')), { x: 960, y: 480 })
  await app.shows('a* | c* | b*')
  await app.saved()
  const box = await app.note('b').boundingBox()
  await reload(page)
  await expect.poll(() => app.note('b').boundingBox()).toEqual(box)
})

test('a synchronous store shows the layout before keepLayout returns, and a slow one after the default', async ({
  page,
  site,
}) => {
  const app = await workspace('golden2', site, page).visit('{ options: () => ({ store: localStore() }) }')
  await app.run(() => app.close('b'))
  await page.clock.install()
  await page.evaluate(async () => {
    const { keepLayout } = await import('/bundles/layouts.js')
    const start = (store) =>
      keepLayout(app.engine, { key: 'workspace', store, default: app.configOf([['a', 'b']]), onError })
    await keeper.destroy()
    app.layout.clear()
    const quick = start(localStore())
    window.atOnce = document.querySelectorAll('.lm_tab').length
    await quick.destroy()
    app.layout.clear()
    const answer = new Promise((resolve) => (window.answer = resolve))
    window.keeper = start({ ...localStore(), read: (document) => answer.then(() => localStore().read(document)) })
  })
  expect(await page.evaluate(() => atOnce)).toBe(2)
  await app.shows('')
  await page.clock.fastForward(5000)
  await app.shows('a* b')
  await page.evaluate(() => answer())
  await app.shows('a* | c*')
})

test('layoutKey takes the option, else the link, else the last one used, until that is forgotten', async ({
  page,
  site,
}) => {
  site.route('/', html('', "window.layoutKey = (await import('/bundles/layouts.js')).layoutKey"))
  const pick = async (query, options) => {
    await page.goto(site.origin + query)
    await ready(page)
    return page.evaluate((given) => layoutKey(given), options)
  }
  expect([
    await pick('/'),
    await pick('/?stateId=reports'),
    await pick('/'),
    await pick('/?stateId=a%1F%2Bversions'),
    await pick('/', { scope: 7, default: 'main' }),
    await pick('/?view=wide', { parameter: 'view' }),
    await pick('/?stateId=reports', { key: 'given' }),
    await pick('/'),
  ]).toEqual(['default', 'reports', 'reports', 'reports', 'main', 'wide', 'given', 'given'])
  expect(await page.evaluate(() => forget().then(() => [layoutKey(), localStorage.length]))).toEqual(['default', 0])
})
