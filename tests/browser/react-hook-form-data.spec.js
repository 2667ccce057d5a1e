// React Hook Form beside a data library, which suspends, fetches again, updates optimistically and rolls back.
import { draft, expect, type } from '../support/fixtures.js'
import { DEFAULTS, field, formApp, onScreen } from '../support/hook-form-app.js'
import { answer, byKey, onEachStack, poll, sent, settled, test } from '../support/react.js'

const DRAFT = 'useFormDraft(form, { key: id, onError })'
const AUTOSAVE = 'useFormAutosave(form, { key: id, save: api.save, debounce: 20, retry: { delay: 20 }, onError })'
const VALUES = 'defaultValues, values: data'
const REPORTING = "(values) => api.save(values).catch(() => form.setError('root', { message: 'Failed' }))"

const shows = (page) => expect.poll(() => onScreen(page), { intervals: [10, 20, 50] })
const give = (page, changes) => page.evaluate((data) => show({ id: 'A', data }), { ...DEFAULTS, ...changes })
const refuse = (page) => page.evaluate(() => api.open.shift().reject(new TypeError('Failed to fetch')))

async function typeAndSend(page, isByHand) {
  await settled(page)
  await page.evaluate(() => (api.isPrompt = false))
  await page.fill(field('title'), 'Typed')
  if (isByHand) await page.click('text=Send')
  await page.waitForFunction(() => api.open.length)
}

onEachStack(() => {
  test('a record that suspends does not get the draft of the one before', async ({ page, mount }) => {
    const setup = 'if (globalThis.loading && id === "B") throw loading'
    await mount(
      formApp(DRAFT, { form: VALUES, setup }).replace(
        '<Editor {...view} />',
        '<Suspense fallback="Wait">$&</Suspense>',
      ),
    )
    await settled(page)
    await type(page, field('title'), 'For A')
    await page.evaluate(
      (data) => {
        window.loading = new Promise((resolve) => (window.arrive = resolve))
        show({ id: 'B', data })
      },
      { ...DEFAULTS, title: 'B' },
    )
    await expect(page.getByText('Wait')).toBeVisible()
    await page.evaluate(() => ((window.loading = undefined), arrive()))
    await poll(page, () => keeper?.key).toBe('B')
    await type(page, field('title'), '!')
    await expect
      .poll(() => byKey(page))
      .toEqual([
        ['A', 'For A'],
        ['B', 'B!'],
      ])
  })

  test('an optimistic update that is rolled back leaves the edit with autosave', async ({ page, mount }) => {
    await mount(formApp(AUTOSAVE, { form: 'values: data ?? defaultValues' }))
    await typeAndSend(page)
    await give(page, { title: 'Typed' })
    await poll(page, () => form.control._defaultValues.title).toBe('Typed')
    await refuse(page)
    await give(page, {})
    await poll(page, () => form.control._defaultValues.title).toBe('')
    await sent(page).toEqual([{ title: 'Typed' }, { title: 'Typed' }])
    expect([await page.inputValue(field('title')), await draft(page)]).toEqual(['Typed', { title: 'Typed' }])
    await answer(page)
    await expect.poll(() => draft(page)).toEqual({})
  })

  test('an optimistic update that is rolled back leaves the draft of a failed submit', async ({ page, mount }) => {
    await mount(formApp(DRAFT, { form: VALUES, submit: REPORTING }))
    await typeAndSend(page, true)
    await give(page, { title: 'Typed' })
    await expect.poll(() => draft(page)).toEqual({})
    await refuse(page)
    await give(page, {})
    await poll(page, () => form.control._defaultValues.title).toBe('')
    await shows(page).toMatchObject({ title: 'Typed' })
    await expect.poll(() => draft(page)).toEqual({ title: 'Typed' })
  })

  test('a submit that fails after a reset with fetched data gets its draft back', async ({ page, mount }) => {
    await mount(formApp(DRAFT, { submit: REPORTING }))
    await typeAndSend(page, true)
    await page.evaluate((data) => form.reset(data), { ...DEFAULTS, colour: 'blue' })
    await expect.poll(() => draft(page)).toEqual({})
    await refuse(page)
    await expect.poll(() => draft(page)).toEqual({ title: 'Typed' })
    await shows(page).toMatchObject({ title: 'Typed', colour: 'blue' })
  })
})

test('edits that a reset passes off as data can be recovered', async ({ page, mount }) => {
  await mount(formApp(DRAFT))
  await type(page, field('title'), 'Typed')
  await page.evaluate(() => form.reset({ ...form.getValues(), colour: 'blue' }))
  await expect.poll(() => draft(page)).toEqual({})
  expect([await page.evaluate(() => keeper.recover()), await draft(page)]).toEqual([true, { title: 'Typed' }])
})

test('a sent draft does not return with a cleared error, or when the next submit fails', async ({ page, mount }) => {
  const submit = `(values) => api.save(values).then(
    () => { form.reset({ ...defaultValues }); form.clearErrors('root') },
    () => form.setError('root', { message: 'Failed' }))`
  await mount(formApp(DRAFT, { form: VALUES, submit }))
  await typeAndSend(page, true)
  await answer(page)
  await page.evaluate(() => keeper.save())
  expect([await page.inputValue(field('title')), await draft(page)]).toEqual(['', {}])
  await page.fill(field('title'), 'Second')
  await page.click('text=Send')
  await give(page, { colour: 'blue' })
  await shows(page).toMatchObject({ colour: 'blue' })
  await refuse(page)
  await page.evaluate(() => keeper.save())
  expect([await page.inputValue(field('title')), await draft(page)]).toEqual(['Second', { title: 'Second' }])
})
