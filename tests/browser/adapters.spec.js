// The adapters here are the ones that the docs show, taken from that page.
import { readFileSync } from 'node:fs'
import { conflicts, draft, errorCodes, expect, records, reload, test, type } from '../support/fixtures.js'

const docs = readFileSync(new URL('../../docs/custom-controls.md', import.meta.url), 'utf8')
const recipe = (name) => new RegExp(`^const ${name} = \\{[^]*?^\\}`, 'm').exec(docs)[0]

const form = (fields) => `<form id="form">${fields}</form>`
const script = (file) => `<script src="/modules/${file}"></script>`
const keepWith = (name) => `${recipe(name)}\nwindow.keeper = keepForm('#form', { adapters: [${name}], onError })`

/** Reloads twice, to show that restoring wrote nothing. */
async function comeBack(page, names) {
  await reload(page)
  const before = await records(page)
  await page.mouse.click(600, 650)
  await reload(page)
  expect([await records(page), await conflicts(page), await errorCodes(page)]).toEqual([before, [], []])
  expect(Object.keys(await draft(page))).toEqual(names)
}

async function typeWithBold(page, target) {
  await target.click()
  await page.keyboard.type('plain ')
  await page.keyboard.press('ControlOrMeta+b')
  await page.keyboard.type('bold')
}

for (const order of ['before', 'after']) {
  const both = (start, keeping) =>
    order === 'before' ? `${start}\n${keeping}` : `${keeping}\nawait keeper.ready\n${start}`

  test(`Quill, started ${order} keepForm`, async ({ page, open }) => {
    await open(
      `<link rel="stylesheet" href="/modules/quill/dist/quill.snow.css">${script('quill/dist/quill.js')}${form('<div id="letter"></div>')}`,
      both("window.editor = new Quill('#letter', { theme: 'snow' })", keepWith('quill')),
    )
    await typeWithBold(page, page.locator('.ql-editor'))
    await comeBack(page, ['letter'])
    expect(await page.evaluate(() => [editor.getContents().ops, editor.hasFocus()])).toEqual([
      [{ insert: 'plain ' }, { insert: 'bold', attributes: { bold: true } }, { insert: '\n' }],
      false,
    ])
  })

  test(`Tiptap, started ${order} keepForm`, async ({ page, open }) => {
    await open(
      form('<div id="letter"></div>'),
      both(
        "const { Editor, StarterKit } = await import('/bundles/tiptap.js'); window.editor = new Editor({ element: $('#letter'), extensions: [StarterKit] })",
        keepWith('tiptap'),
      ),
    )
    await typeWithBold(page, page.locator('.tiptap'))
    await comeBack(page, ['letter/div:1'])
    expect(await page.evaluate(() => [editor.getHTML(), editor.isFocused])).toEqual([
      '<p>plain <strong>bold</strong></p>',
      false,
    ])
  })

  test(`TinyMCE, started ${order} keepForm`, async ({ page, open }) => {
    await open(
      script('tinymce/tinymce.min.js') + form('<textarea id="letter" name="letter" class="rich"></textarea>'),
      both("await tinymce.init({ selector: '.rich', license_key: 'gpl', promotion: false })", keepWith('tiny')),
    )
    await typeWithBold(page, page.frameLocator('iframe').locator('body'))
    await expect.poll(async () => (await draft(page)).letter).toContain('<strong>bold</strong>')
    await comeBack(page, ['letter'])
    await expect
      .poll(() => page.evaluate(() => tinymce.get('letter').getContent()))
      .toMatch(/^<p>plain( |&nbsp;)<strong>bold<\/strong><\/p>$/)
  })
}

test('Tagify', async ({ page, open }) => {
  await open(
    `<link rel="stylesheet" href="/modules/@yaireo/tagify/dist/tagify.css">${script('@yaireo/tagify/dist/tagify.js')}${form('<input name="skills" class="tags">')}`,
    `window.widget = new Tagify($('.tags'))\n${keepWith('tags')}`,
  )
  for (const [index, tag] of ['maps', '<b>ink'].entries()) {
    await type(page, '.tagify__input', tag)
    await page.keyboard.press('Enter')
    await expect(page.locator('tag')).toHaveCount(index + 1)
  }
  await expect.poll(() => draft(page)).toEqual({ skills: ['maps', '<b>ink'] })
  await comeBack(page, ['skills'])
  await expect(page.locator('tag')).toHaveText(['maps', '<b>ink'])
})

test('a custom element that tells its value only in an event, registered for all forms', async ({ page, open }) => {
  await open(
    form('<star-rating name="score"></star-rating>'),
    `customElements.define('star-rating', class extends HTMLElement {
      root = this.attachShadow({ mode: 'closed' })
      connectedCallback() {
        this.root.innerHTML = '<button>★</button>'
        this.root.firstChild.onclick = () => this.dispatchEvent(new CustomEvent('rate', { detail: { stars: 4 } }))
      }
    })
    ${recipe('stars')}
    registerAdapter(stars)
    window.keeper = keepForm('#form', { onError })`,
  )
  await page.click('star-rating')
  await comeBack(page, ['score'])
  await expect(page.locator('star-rating')).toHaveAttribute('stars', '4')
})

test('an adapter that throws is reported by field, and the others are kept', async ({ page, open }) => {
  await open(
    form('<p id="broken"></p><input name="a">'),
    "window.keeper = keepForm('#form', { onError, adapters: [{ selector: 'p', get() { throw new Error('no') }, set() {} }] })",
  )
  await type(page, 'input', 'text')
  await reload(page)
  expect([
    await page.inputValue('input'),
    await page.evaluate(() => errors.map(({ code, path }) => [code, path])),
  ]).toEqual(['text', [['callback', ['broken']]]])
})
