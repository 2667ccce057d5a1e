// The page tells the server what it shows, since WebKit keeps a profile only when no driver is attached.
import { join } from 'node:path'
import { DRIVERS, eventually, expect, test, withProfile } from './support/fixtures.js'

const BODY = `<form id="form"><input type="file" name="file">
<textarea name="text" style="position: fixed; inset: 0"></textarea></form>`

const SCRIPT = `
window.keeper = keepForm('#form', { onError })
await keeper.ready
const { text, file } = $('#form').elements
const tell = async (step) => fetch('/tell', { method: 'POST', body: JSON.stringify({ step, text: text.value, file: await file.files[0]?.text(), errors: errors.map(String) }) })
text.onclick = () => {
  const picked = new DataTransfer()
  picked.items.add(new File(['attached'], 'notes.txt'))
  file.files = picked.files
  file.dispatchEvent(new Event('change', { bubbles: true }))
  keeper.save().finally(() => tell('clicked'))
}
keeper.subscribe(({ dirty }) => !dirty && text.value.endsWith('!') && tell('saved'))
requestAnimationFrame(() => tell('opened'))`

async function launch(engine, options) {
  if (engine === 'webkit') return DRIVERS.webkit.launchOrdinary(options)
  const { newTab, kill } = await DRIVERS[engine].launch(options)
  const tab = await newTab()
  await tab.navigate(options.url)
  return { ...tab, kill }
}

test('text and a file return after the browser is killed', async ({ engine, site, gateway }) => {
  test.slow()
  const told = {}
  site.route('/', site.page(BODY, SCRIPT))
  site.route('/tell', ({ body }) => {
    const { step, ...shown } = JSON.parse(body)
    told[step] = shown
    return { status: 204 }
  })
  const hear = async (step) => (await eventually(() => told[step], 60_000).toBeDefined(), told[step])

  await withProfile(async (folder) => {
    const options = { profile: join(folder, 'profile'), proxyPort: gateway.port, url: site.origin }
    let browser = await launch(engine, options)
    try {
      expect(await hear('opened')).toEqual({ text: '', errors: [] })
      await browser.clickAt({ x: 300, y: 300 })
      await hear('clicked')
      await browser.press('every last keystroke!')
      await hear('saved')
      await browser.kill()

      delete told.opened
      browser = await launch(engine, options)
      expect(await hear('opened')).toEqual({ text: 'every last keystroke!', file: 'attached', errors: [] })
    } finally {
      await browser.kill()
    }
  })
})
