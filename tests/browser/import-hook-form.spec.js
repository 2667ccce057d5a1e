import { draft, errorCodes, expect, records, type } from '../support/fixtures.js'
import { DEFAULTS, field, formApp, onScreen } from '../support/hook-form-app.js'
import { bundleFor, poll, test } from '../support/react.js'
import { example, items } from '../support/switching.js'

const STACK = `import * as react from 'react'
  import * as dom from 'react-dom'
  import * as client from 'react-dom/client'
  import * as hookForm from 'react-hook-form'
  import useFormPersist from 'react-hook-form-persist'
  import * as root from 'keepstate'
  import * as hooks from 'keepstate/react-hook-form'
  import * as importers from 'keepstate/import'
  export const scope = { ...react, ...dom, ...client, ...hookForm, ...root, ...hooks, ...importers, useFormPersist }`

/** Mounts the form, with the old library and the importers in its scope too. */
async function deploy({ page, mount }, hook, parts) {
  await page.route('**/stack.js', async (route) =>
    route.fulfill({ contentType: 'text/javascript', body: await bundleFor('newest', STACK) }),
  )
  await mount(formApp(hook, parts))
}

const SECRETS = (token) => ({
  form: `defaultValues: { ...defaultValues, pin: '', stamp: '${token}', user: { password: '' } }`,
  fields: `<input type="password" {...register('pin')} /><input type="hidden" {...register('stamp')} />
    <Controller control={control} name="user.password" render={({ field }) => <input {...field} />} />`,
})
const persisting = (options = '') =>
  `useFormPersist('application', { watch: form.watch, setValue: form.setValue, ${options} })`
const importing = (importer) => `useEffect(() => {
  if (kept.keeper) window.importing = importDraft(kept.keeper, ${importer})
}, [kept.keeper])`
const done = (page) => page.waitForFunction(() => window.importing?.then(() => true))

test('react-hook-form-persist, as the manual shows it: rows come along, and secrets do not', async ({
  page,
  mount,
}) => {
  await deploy({ page, mount }, persisting(), SECRETS('STALE'))
  await type(page, field('title'), 'Title')
  await type(page, field('address.city'), 'Rome')
  await page.evaluate(() => rows.append({ id: 2, text: '' }))
  await type(page, field('rows.1.text'), 'two')
  for (const name of ['pin', 'user.password']) await type(page, field(name), 'SECRET')
  await expect.poll(async () => (await items(page, 'sessionStorage')).application).toMatch(/SECRET.*STALE.*SECRET/)

  const hook = `(() => { ${example('fromReactHookFormPersist').replace('{ keeper } =', '{ keeper } = window.own =')}; return own })()`
  await deploy({ page, mount }, hook, SECRETS('fresh'))
  await poll(page, () => kept.isRestored).toBe(true)
  expect(await onScreen(page)).toMatchObject({
    title: 'Title',
    'address.city': 'Rome',
    'rows.1.text': 'two',
    pin: '',
    stamp: 'fresh',
    'user.password': '',
  })
  const rows = [...DEFAULTS.rows, { id: 2, text: 'two' }]
  expect(await draft(page)).toEqual({ title: 'Title', 'address.city': 'Rome', rows })

  await page.click('text=Send')
  await expect.poll(() => draft(page)).toEqual({})
  await page.evaluate(() => forget())
  await deploy({ page, mount }, "useFormDraft(form, { key: 'application' })", {
    setup: importing("fromReactHookFormPersist('application')"),
  })
  await done(page)
  expect([(await onScreen(page)).title, await records(page)]).toEqual(['', []])
})

test('the ttl counts from the time that react-hook-form-persist noted', async ({ page, mount }) => {
  await deploy({ page, mount }, persisting('timeout: 60_000'))
  await type(page, field('title'), 'Too old')
  await expect.poll(async () => (await items(page, 'sessionStorage')).application).toContain('Too old')
  await page.clock.setFixedTime(Date.now() + 120_000)
  await deploy({ page, mount }, 'useFormDraft(form, { key: id, onError, ttl: 60_000 })', {
    setup: importing("fromReactHookFormPersist('application')"),
  })
  await done(page)
  expect([(await onScreen(page)).title, await records(page), await errorCodes(page)]).toEqual(['', [], []])
})

// It could not be installed from npm. Its format is from github.com/francogabriel92/react-hook-form-storage,
// src/use-react-hook-form-storage.ts.
test('react-hook-form-storage into useFormAutosave: the edits are sent, and no key reaches a prototype', async ({
  page,
  mount,
}) => {
  const hostile = { 'a.__proto__.hacked': 1, 'constructor[prototype].hacked': 1, address: { 'x.__proto__.hacked': 1 } }
  await page.addInitScript(
    (text) => (localStorage.post = text),
    JSON.stringify({ ...DEFAULTS, title: 'Unsent', ...hostile }),
  )
  await deploy({ page, mount }, 'useFormAutosave(form, { key: id, onError, save: api.save, debounce: 1 })', {
    setup: importing("fromReactHookFormStorage('post')"),
  })
  await poll(page, () => api.sent).toEqual([{ title: 'Unsent' }])
  expect([await page.evaluate(() => ({}).hacked), await errorCodes(page)]).toEqual([undefined, []])
})
