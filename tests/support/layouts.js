// Pages with the real layout engines, and what a person does and sees on them.
import { committed, expect, html, ready } from './fixtures.js'

const style = (path) => `<link rel="stylesheet" href="/modules/${path}">`
const script = (path) => `<script src="/modules/${path}"></script>`
const GOLDEN = { group: '.lm_stack', tab: '.lm_tab', active: 'lm_active', splitter: '.lm_splitter' }

export const ENGINES = {
  golden2: {
    ...GOLDEN,
    head:
      style('golden-layout/dist/css/goldenlayout-base.css') +
      style('golden-layout/dist/css/themes/goldenlayout-light-theme.css'),
  },
  golden1: {
    ...GOLDEN,
    head:
      style('golden-layout1/src/css/goldenlayout-base.css') +
      style('golden-layout1/src/css/goldenlayout-light-theme.css') +
      script('jquery/dist/jquery.min.js') +
      script('golden-layout1/dist/goldenlayout.min.js') +
      // The test page has a `$` of its own, and version 1 looks that name up as it runs.
      `<script>Object.defineProperty(window, '$', { get: () => jQuery, set() {} })</script>`,
  },
  dockview: {
    group: '.dv-groupview',
    tab: '.dv-tab',
    active: 'dv-active-tab',
    splitter: '.dv-sash',
    head: script('dockview-core/dist/dockview-core.min.js'),
  },
  'split-layout': {
    group: '.code-layout-split-tab',
    tab: '.code-layout-split-tab-list .item',
    active: 'active',
    splitter: '.code-layout-split-dragger',
    head: style('vue-code-layout/lib/vue-code-layout.css'),
  },
}

const BODY = `<style>body { margin: 0 } #layout { position: relative; height: 500px; overflow: hidden }</style>
<div id="layout"></div><div id="source" style="width: 100px">New note</div>`

export async function drag(page, from, to) {
  await page.mouse.move(from.x, from.y)
  await page.mouse.down()
  await page.mouse.move(from.x + 15, from.y + 15, { steps: 2 })
  await page.mouse.move(to.x, to.y, { steps: 6 })
  await page.mouse.up()
}

export async function centreOf(locator) {
  const { x, y, width, height } = await locator.boundingBox()
  return { x: x + width / 2, y: y + height / 2 }
}

export function workspace(name, site, page) {
  const engine = ENGINES[name]
  const tab = (title) => page.locator(engine.tab).getByText(title, { exact: true })
  const note = (id) => page.locator(`[data-panel=${id}]:visible`)

  const groups = () =>
    page.evaluate(
      ({ group, tab: tabs, active }) =>
        [...document.querySelectorAll(group)]
          .map((element) => ({
            ...element.getBoundingClientRect().toJSON(),
            tabs: [...element.querySelectorAll(tabs)].map(
              (each) => each.textContent.trim() + (each.classList.contains(active) ? '*' : ''),
            ),
          }))
          .filter(({ width, tabs: titles }) => width > 2 && titles.length)
          .sort((left, right) => left.x - right.x || left.y - right.y),
      engine,
    )

  const self = {
    tab,
    note,
    /** Opens a release of the app. `changes` is the source of an object. */
    async visit(changes = '{}') {
      const start = `import { createEngine, startApp } from '/bundles/${name}.js'\nstartApp(createEngine, ${changes})`
      site.route('/', html(engine.head + BODY, start))
      site.route('/popout.html', '<!doctype html><title>Popout</title>')
      await page.goto(site.origin)
      await ready(page)
      return self
    },
    /** Groups from left to right, with a star on each one's front tab. */
    shows: (expected) =>
      expect.poll(async () => (await groups()).map(({ tabs }) => tabs.join(' ')).join(' | ')).toBe(expected),
    widths: async () => (await groups()).map(({ width }) => Math.round(width)),
    async dragSplitter(by) {
      const from = await centreOf(page.locator(engine.splitter).first())
      await drag(page, from, { x: from.x + by, y: from.y })
      await self.saved()
    },
    /** Waits until what has just been done is stored, without asking for a save. */
    async saved() {
      await page.evaluate(() => new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve))))
      await committed(page)
    },
    async run(task, input) {
      await page.evaluate(task, input)
      await self.saved()
    },
  }
  return self
}
