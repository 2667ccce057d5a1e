// What holds for every layout engine.
import { draft, errorCodes, expect, records, reload, test } from '../support/fixtures.js'
import { centreOf, drag, ENGINES, workspace } from '../support/layouts.js'

/** Changes the stored arrangement behind the library's back. */
async function tamper(page, change) {
  const entry = (await records(page)).find(({ path }) => path[0] === 'arrangements')
  entry.value = change(entry.value) ?? entry.value
  await page.evaluate(async (changed) => {
    await keeper.destroy()
    await indexedDbStore().write({ scope: '', key: 'workspace' }, [changed], [])
  }, entry)
}

const near = (widths) => widths.map((width) => expect.closeTo(width, -0.7))

for (const name of Object.keys(ENGINES)) {
  test.describe(name, () => {
    test('a first visit shows the default and writes nothing, and then tabs, sizes and states return', async ({
      page,
      site,
    }) => {
      const app = await workspace(name, site, page).visit()
      await app.shows('a* b | c*')
      await app.note('c').click()
      await reload(page)
      expect(await records(page)).toEqual([])

      await app.note('a').pressSequentially('first')
      await app.tab('b').click()
      await app.note('b').pressSequentially('second')
      await app.dragSplitter(-200)
      const widths = await app.widths()
      expect(widths[0]).toBeLessThan(460)
      const saved = await draft(page)
      expect(saved).toEqual({
        'arrangements.default': expect.anything(),
        'panels.a': { text: 'first' },
        'panels.b': { text: 'second' },
      })
      expect(JSON.stringify(saved['arrangements.default'])).not.toContain('first')

      await reload(page)
      await app.shows('a b* | c*')
      await expect(app.note('b')).toHaveValue('second')
      await expect.poll(app.widths).toEqual(near(widths))
      // No panel was first made as the default has it.
      expect((await page.evaluate(() => made)).sort()).toEqual([
        ['a', 'first'],
        ['b', 'second'],
        ['c', ''],
      ])
      expect(await errorCodes(page)).toEqual([])
    })

    test('a dragged tab stays where it was put, and is not lost by leaving in mid-drag', async ({ page, site }) => {
      const app = await workspace(name, site, page).visit()
      // In vue-code-layout, the tab in front is dragged along with any other.
      await app.tab('b').click()
      const from = await centreOf(app.tab('b'))
      await page.mouse.move(from.x, from.y)
      await page.mouse.down()
      await page.mouse.move(from.x + 100, from.y + 100, { steps: 4 })
      const { arrangements } = await page.evaluate(async (named = versions(keeper)) =>
        named.preview((await named.create('now')).id),
      )
      expect(JSON.stringify(arrangements.default.areas)).toContain('"b"')
      const { x, y } = await centreOf(app.tab('c'))
      await page.mouse.move(x + 120, y, { steps: 6 })
      await page.mouse.up()
      await app.shows('a* | c b*')
      await app.saved()
      await reload(page)
      await app.shows('a* | c b*')
    })

    test('dragging a splitter reads the layout at its start and end, not on each frame', async ({ page, site }) => {
      const app = await workspace(name, site, page).visit()
      await page.evaluate(() => {
        const { read } = app.engine
        window.reads = 0
        app.engine.read = () => (window.reads++, read())
      })
      const from = await centreOf(page.locator(ENGINES[name].splitter).first())
      await page.mouse.move(from.x, from.y)
      await page.mouse.down()
      await page.mouse.move(from.x - 200, from.y, { steps: 30 })
      expect(await page.evaluate(() => reads)).toBeLessThan(10)
      await page.mouse.up()
      await expect.poll(() => records(page)).toHaveLength(1)
    })

    test('twenty rounds of saving and loading leave the sizes as they were', async ({ page, site }) => {
      const app = await workspace(name, site, page).visit("{ gap: 10, groups: [['a', 'b'], ['c'], ['d']] }")
      await app.dragSplitter(-137)
      const widths = await app.widths()
      for (let round = 0; round < 20; round++) {
        await app.tab(round % 2 ? 'a' : 'b').click()
        // A new keeper takes the layout out of the store and loads it, as a reload does in much more time.
        await app.run(async () => {
          const { keepLayout } = await import('/bundles/layouts.js')
          await keeper.destroy()
          window.keeper = keepLayout(app.engine, { key: 'workspace', default: app.configOf([['a']]) })
          await keeper.ready
        })
      }
      await reload(page)
      await app.shows('a* b | c* | d*')
      await expect.poll(app.widths).toEqual(near(widths))
    })

    test('a release adds its panels and revives none, and one that lacks a component loses nothing', async ({
      page,
      site,
    }) => {
      const app = await workspace(name, site, page).visit()
      await app.note('c').pressSequentially('kept')
      await app.run(() => app.close('b'))
      await app.visit("{ groups: [['a', 'b', 'note'], ['c'], ['d']] }")
      await app.shows('a* note | c* | d*')
      expect(Math.min(...(await app.widths()))).toBeGreaterThan(300)

      const before = await draft(page)
      await app.visit("{ groups: [['a', 'b', 'd']], components: ['a', 'b', 'd'] }")
      await app.shows('a* d')
      expect(await page.evaluate(() => errors.map(({ message }) => message))).toEqual(['cannot show the panels c'])
      expect(await draft(page)).toEqual(before)
      await app.tab('d').click()
      await app.saved()

      await app.visit()
      await app.shows('a d* | c*')
      await expect(app.note('c')).toHaveValue('kept')
      expect(await errorCodes(page)).toEqual([])
    })

    test('a component that throws at its state stops no other', async ({ page, site }) => {
      const app = await workspace(name, site, page).visit()
      await app.tab('b').click()
      await app.run(() => app.setText('a', 'poison'))
      await reload(page)
      await app.shows('b* | c*')
      expect([await errorCodes(page), (await draft(page))['panels.a']]).toEqual([['callback'], { text: 'poison' }])
    })

    test('a panel whose component has been renamed opens with the new one', async ({ page, site }) => {
      const app = await workspace(name, site, page).visit()
      await app.note('a').pressSequentially('kept')
      await app.dragSplitter(-100)
      await tamper(page, ({ areas: [{ root }] }) => void (root.children[0].panels[0].component = 'former'))
      await reload(page)
      await app.shows('a* b | c*')
      await expect(app.note('a')).toHaveValue('kept')
      expect(await errorCodes(page)).toEqual([])
    })

    test('a damaged arrangement is repaired, or else kept while the default shows', async ({ page, site }) => {
      const app = await workspace(name, site, page).visit()
      await app.tab('b').click()
      await app.saved()
      await tamper(page, ({ areas: [{ root }] }) => {
        const [left, right] = root.children
        Object.assign(left, { active: 'gone', size: -5 })
        right.panels.push(left.panels[0], null, { id: 7 })
        root.children.push('junk', { children: [] })
      })
      await reload(page)
      await app.shows('a* b | c*')
      expect(await errorCodes(page)).toEqual([])

      await tamper(page, ({ areas: [main] }) => void (main.root = { children: ['junk'] }))
      await reload(page)
      await app.shows('a* b | c*')
      expect(await errorCodes(page)).toEqual(['damaged'])

      await tamper(page, () => ({ format: 2, future: true }))
      await reload(page)
      await app.shows('a* b | c*')
      expect([await errorCodes(page), await draft(page)]).toEqual([
        ['version'],
        { 'arrangements.default': { format: 2, future: true } },
      ])
      await app.tab('b').click()
      await app.saved()
      expect((await draft(page))['unopened.default']).toEqual({ format: 2, future: true })
      await reload(page)
      await app.shows('a b* | c*')
    })

    test('a closed panel gets its state back when it is opened again, unless it is opened on another', async ({
      page,
      site,
    }) => {
      const app = await workspace(name, site, page).visit()
      await app.note('c').pressSequentially('kept')
      await app.run(() => app.close('c'))
      await reload(page)
      await app.run(() => app.add('c'))
      await app.shows('a b c*')
      await expect(app.note('c')).toHaveValue('kept')
      await app.run(() => app.close('c'))
      await app.run(() => app.add('c', 'another'))
      await reload(page)
      await expect(app.note('c')).toHaveValue('another')
    })

    test('undo, named layouts, share strings, reset and recover', async ({ page, site }) => {
      const app = await workspace(name, site, page).visit()
      await page.evaluate(() => Object.assign(window, { steps: undo(keeper), named: versions(keeper) }) && 0)
      await app.note('a').pressSequentially('text')
      await app.run(() => app.close('c'))
      await app.run(
        async () => (window.shared = await named.exportString((window.focused = (await named.create('Focus')).id))),
      )
      await app.run(() => steps.undo())
      await app.shows('a* b | c*')
      await app.run(() => steps.undo())
      await expect(app.note('a')).toHaveValue('')
      await app.run(() => named.restore(focused))
      await app.shows('a* b')
      await expect(app.note('a')).toHaveValue('text')

      await app.run(() => keeper.reset())
      await app.shows('a* b | c*')
      expect([await app.note('a').inputValue(), await page.evaluate(() => keeper.peek())]).toEqual(['', undefined])
      await app.run(() => keeper.recover())
      await app.shows('a* b')
      await app.run(() => keeper.clear().then(keeper.reset))
      await app.shows('a* b | c*')
      await app.run(async () => named.restore((await named.import(shared)).id))
      await reload(page)
      await app.shows('a* b')
      await expect(app.note('a')).toHaveValue('text')
      expect(await errorCodes(page)).toEqual([])
    })

    test("another tab's arrangement applies at the next load, and each tab's panels are kept", async ({
      page,
      site,
      context,
    }) => {
      const mine = await workspace(name, site, page).visit()
      await mine.tab('b').click()
      await mine.saved()
      const theirs = await workspace(name, site, await context.newPage()).visit()
      await theirs.note('b').pressSequentially('theirs')
      await theirs.run(() => app.close('a'))
      await page.bringToFront()
      await expect.poll(() => page.evaluate(() => keeper.peek().values.panels?.b?.text)).toBe('theirs')
      await mine.note('c').pressSequentially('mine')
      await mine.shows('a b* | c*')
      expect(await page.evaluate(() => keeper.status.conflicts)).toEqual([])
      await reload(page)
      await mine.shows('b* | c*')
      expect([await mine.note('b').inputValue(), await mine.note('c').inputValue()]).toEqual(['theirs', 'mine'])

      await theirs.run(() => app.add('note', 'added there'))
      await mine.run(() => app.close('b'))
      await reload(page)
      await mine.shows('c* | note*')
      await expect(mine.note('note')).toHaveValue('added there')
    })

    test('a narrow window leaves the wide layout intact, and a breakpoint has its own', async ({ page, site }) => {
      const app = await workspace(name, site, page).visit("{ narrow: [['a', 'b', 'c']] }")
      await app.note('c').pressSequentially('shared')
      await app.dragSplitter(-300)
      const [widths, wide] = [await app.widths(), (await draft(page))['arrangements.default']]
      await page.setViewportSize({ width: 800, height: 720 })
      await expect.poll(async () => (await app.widths())[1]).toBeLessThan(700)
      await app.note('a').click()
      await page.setViewportSize({ width: 600, height: 720 })
      await app.shows('a* b c')
      await app.tab('c').click()
      await expect(app.note('c')).toHaveValue('shared')
      await reload(page)
      await app.shows('a b c*')
      expect((await draft(page))['arrangements.default']).toEqual(wide)
      await page.setViewportSize({ width: 1280, height: 720 })
      await app.shows('a* b | c*')
      await expect.poll(app.widths).toEqual(near(widths))

      await app.run(() => app.add('note'))
      await app.note('note').pressSequentially('wide')
      await page.setViewportSize({ width: 600, height: 720 })
      await app.shows('a b c*')
      await app.run(() => app.add('note'))
      await expect(app.note('note')).toHaveValue('wide')
    })

    test('a layout that starts hidden is not changed by that', async ({ page, site }) => {
      const app = await workspace(name, site, page).visit("{ groups: [['a'], ['b', 'c']] }")
      await app.tab('c').click()
      await app.saved()
      await app.visit("(document.body.hidden = true, { groups: [['a'], ['b', 'c']] })")
      await page.evaluate(() => (document.body.hidden = false))
      await page.setViewportSize({ width: 1200, height: 720 })
      await app.note('a').pressSequentially('x')
      await app.visit("{ groups: [['a'], ['b', 'c']] }")
      await app.shows('a* | b c*')
    })

    test('a change is saved in a tab that gets no animation frames', async ({ page, site }) => {
      await workspace(name, site, page).visit()
      await page.evaluate(() => {
        window.requestAnimationFrame = () => 0
        app.setText('a', 'hidden')
      })
      await expect.poll(() => draft(page)).toEqual({ 'panels.a': { text: 'hidden' } })
    })

    test('a config that the app saved by itself opens, once', async ({ page, site }) => {
      const app = await workspace(name, site, page).visit()
      await app.run(() => app.close('b'))
      await app.run(() => (localStorage.old = JSON.stringify(app.save())))
      await page.evaluate(() => keeper.clear())
      await app.visit('{ options: () => ({ previous: localStorage.old }) }')
      await app.shows('a* | c*')
      await app.run(() => app.close('c'))
      await reload(page)
      await app.shows('a*')
      // A remote's older rows and versions have such a config for their whole state.
      await app.run(async (named = versions(keeper)) => {
        const file = JSON.stringify({ keepstate: 1, version: 0, state: JSON.parse(localStorage.old) })
        await named.restore((await named.import(file)).id)
      })
      await app.shows('a* | c*')
      expect(Object.keys(await page.evaluate(() => keeper.peek().values)).filter((key) => key !== 'panels')).toEqual([
        'arrangements',
      ])
      await app.run(() => app.close('c'))
      const refusal = await page.evaluate(() => keeper.open('{"no":"layout"}').catch(({ code }) => code))
      expect(refusal).toBe('damaged')
      await app.shows('a*')
    })
  })
}

for (const name of ['golden2', 'golden1', 'dockview']) {
  test(`${name}: panels from a drag source each keep their own state`, async ({ page, site }) => {
    const app = await workspace(name, site, page).visit()
    for (const [beside, text] of [
      ['b', 'one'],
      ['c', 'two'],
    ]) {
      const { x, y } = await centreOf(app.tab(beside))
      await drag(page, await centreOf(page.locator('#source')), { x: x + 150, y })
      await app.note('note').last().pressSequentially(text)
    }
    await reload(page)
    await app.shows('a b note* | c note*')
    expect(await app.note('note').evaluateAll((notes) => notes.map(({ value }) => value))).toEqual(['one', 'two'])
  })
}

test('a panel that the app adds before the layout has opened is reported', async ({ page, site }) => {
  const app = await workspace('dockview', site, page).visit(
    `{ started: ({ api }) => api.addPanel({ id: 'd', component: 'd' }) }`,
  )
  await app.shows('a* b | c*')
  expect(await errorCodes(page)).toEqual(['usage'])
})

test("typing in a panel of vue-code-layout does not change the app's description of it", async ({ page, site }) => {
  const app = await workspace('split-layout', site, page).visit(
    `{ options: () => ({ default: { childGrid: [{ children: [{ name: 'a' }] }] } }) }`,
  )
  await app.note('a').pressSequentially('private')
  await app.run(() => keeper.reset())
  await expect(app.note('a')).toHaveValue('')
})
