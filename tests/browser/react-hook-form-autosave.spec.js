import { draft, errorCodes, expect, type } from '../support/fixtures.js'
import { DEFAULTS, field, formApp, onScreen } from '../support/hook-form-app.js'
import { answer, onEachStack, poll, sent, settled, test } from '../support/react.js'

const app = (options = '', parts) =>
  formApp(`useFormAutosave(form, { key: id, save: api.save, debounce: 20, onError, ${options} })`, parts)

const MANUAL = "trigger: 'manual'"
const RESOLVER = `defaultValues, resolver: zodResolver(z.object({ title: z.string().max(5, 'Too long'), address: z.object({ city: z.string().min(1) }) }))`
const SHOWS_ERROR = { fields: '<output>{form.formState.errors.title?.message}</output>' }

const shows = (page) => expect.poll(() => onScreen(page), { intervals: [10, 20, 50] })
const flags = (page) => poll(page, () => [kept.isSaving, kept.hasPendingChanges, kept.lastError?.code ?? null])
const flush = (page) => page.evaluate(async () => (await kept.flush()).error?.code ?? 'ok')
const startFlush = (page) => page.evaluate(() => void ((api.isPrompt = false), kept.flush()))

onEachStack(() => {
  test('a save and its reply keep focus, caret and row keys', async ({ page, mount }) => {
    await mount(app(`${MANUAL}, accept: (reply) => reply`))
    await page.evaluate(() => rows.append({ text: 'new' }))
    await type(page, field('rows.1.text'), ' row')
    await page.keyboard.press('Home')
    const keys = await page.evaluate(() => rows.fields.map(({ key }) => key))
    await startFlush(page)
    await answer(page, {
      title: 'From the server',
      rows: [
        { id: 1, text: 'ONE' },
        { id: 2, text: 'new row' },
      ],
    })
    await flags(page).toEqual([false, false, null])
    await page.keyboard.type('A ')
    await shows(page).toMatchObject({ title: 'From the server', 'rows.0.text': 'ONE', 'rows.1.text': 'A new row' })
    expect(await page.evaluate(() => [rows.fields.map(({ key }) => key), kept.saver.pendingChanges()])).toEqual([
      keys,
      {
        rows: [
          { id: 1, text: 'ONE' },
          { id: 2, text: 'A new row' },
        ],
      },
    ])
  })

  test('typing on during a save stays, also if the reply is put in with reset, and there is no loop', async ({
    page,
    mount,
  }) => {
    await mount(app('save: (changes, context) => api.save(changes, context).then((reply) => form.reset(reply))'))
    await page.evaluate(() => (api.isPrompt = false))
    await type(page, field('title'), 'a')
    await sent(page).toEqual([{ title: 'a' }])
    await page.keyboard.type('b')
    await answer(page, { ...DEFAULTS, title: 'a', revision: 2 })
    await sent(page).toEqual([{ title: 'a' }, { title: 'ab' }])
    expect([await page.inputValue(field('title')), await page.evaluate(() => api.state.revision)]).toEqual(['ab', 2])
    await answer(page, { ...DEFAULTS, title: 'ab', revision: 3 })
    await flags(page).toEqual([false, false, null])
    await flush(page)
    expect([await page.evaluate(() => api.sent.length), await draft(page)]).toEqual([2, {}])
  })

  for (const name of ['title', 'colour']) {
    test(`data that is fetched again after a save keeps later typing and the caret in ${name}`, async ({
      page,
      mount,
    }) => {
      await mount(app(MANUAL, { form: 'values: data ?? { ...defaultValues, title: "red" }' }))
      await type(page, field(name), '')
      await page.keyboard.press('Home')
      await page.keyboard.type('a')
      await flush(page)
      await page.keyboard.type('b')
      const data = { ...DEFAULTS, title: 'red', [name]: 'ared', address: { city: 'Oslo' } }
      await page.evaluate((view) => show(view), { id: 'A', data })
      await shows(page).toMatchObject({ 'address.city': 'Oslo' })
      await page.keyboard.type('c')
      await flush(page)
      await sent(page).toEqual([{ [name]: 'ared' }, { [name]: 'abcred' }])
    })
  }

  test('the resolver holds back an invalid change and shows why, until it is mended', async ({ page, mount }) => {
    await mount(app(MANUAL, { form: RESOLVER, ...SHOWS_ERROR }))
    await type(page, field('title'), 'Short')
    expect(await flush(page)).toBe('ok')
    await page.keyboard.type('!')
    expect(await flush(page)).toBe('invalid')
    await expect(page.locator('output')).toHaveText('Too long')
    await flags(page).toEqual([false, true, 'invalid'])
    expect(await draft(page)).toEqual({ title: 'Short!' })
    await page.keyboard.press('Backspace')
    await expect(page.locator('output')).toHaveText('')
    await flags(page).toEqual([false, false, null])
    await sent(page).toEqual([{ title: 'Short' }])
  })

  test('undo and redo are edits, by key or by call, and bring back a removed row', async ({ page, mount }) => {
    await mount(app('undo: { shortcuts: element }', { fields: '<output>{kept.canUndo + " " + kept.canRedo}</output>' }))
    await expect(page.locator('output')).toHaveText('false false')
    await type(page, field('colour'), '!')
    await sent(page).toEqual([{ colour: 'red!' }])
    await page.keyboard.press('ControlOrMeta+z')
    await shows(page).toMatchObject({ colour: 'red' })
    await expect(page.locator('output')).toHaveText('false true')
    await sent(page).toEqual([{ colour: 'red!' }, { colour: 'red' }])
    await page.evaluate(() => kept.redo())
    await page.evaluate(() => rows.remove(0))
    await expect(page.locator(field('rows.0.text'))).toHaveCount(0)
    await page.evaluate(() => kept.undo())
    await shows(page).toMatchObject({ colour: 'red!', 'rows.0.text': 'one' })
  })

  test('switching records sends the last edit to its own record, if it is valid', async ({ page, mount }) => {
    const open = (id) => page.evaluate((view) => show(view), { id, data: { ...DEFAULTS, title: id } })
    await mount(
      app('debounce: 60000, save: (changes, { state }) => api.save([id, changes, state.title])', {
        form: `${RESOLVER}, values: data`,
      }),
    )
    await open('A')
    await shows(page).toMatchObject({ title: 'A' })
    await type(page, field('title'), '!')
    await open('B')
    await sent(page).toEqual([['A', { title: 'A!' }, 'A!']])
    await shows(page).toMatchObject({ title: 'B' })
    await type(page, field('title'), ' is too long')
    await page.evaluate(() => show(null))
    await expect.poll(() => errorCodes(page)).toEqual(['invalid'])
    expect([await page.evaluate(() => api.sent.length), await draft(page)]).toEqual([1, { title: 'B is too long' }])
  })

  test('Cancel goes back to the last save', async ({ page, mount }) => {
    await mount(app(MANUAL))
    await type(page, field('title'), 'Saved')
    await flush(page)
    await page.keyboard.type(' and more')
    await page.click('text=Cancel')
    await shows(page).toMatchObject({ title: 'Saved' })
    await flags(page).toEqual([false, false, null])
  })
})

test('hasPendingChanges is exact, also for a return to the start during a save', async ({ page, mount }) => {
  await mount(app(MANUAL))
  await settled(page)
  expect(
    await page.evaluate(() => [kept.hasPendingChanges, form.setValue('title', 'a') ?? kept.hasPendingChanges]),
  ).toEqual([false, true])
  await type(page, field('title'), '')
  await page.keyboard.press('Backspace')
  await flags(page).toEqual([false, false, null])
  await page.keyboard.type('b')
  await startFlush(page)
  await flags(page).toEqual([true, true, null])
  await page.keyboard.press('Backspace')
  await answer(page)
  await flags(page).toEqual([false, true, null])
  await startFlush(page)
  await answer(page, { ok: false, status: 422 })
  await flags(page).toEqual([false, true, 'refused'])
  await sent(page).toEqual([{ title: 'b' }, { title: '' }])
})

test('a form renders only for the flags that it reads', async ({ page, mount }) => {
  await mount(app(MANUAL, { fields: '<output>{String(kept.isSaving)}</output>' }))
  await settled(page)
  await page.evaluate(() => (renders = 0))
  await type(page, field('title'), 'Title')
  expect(await page.evaluate(() => renders)).toBe(0)
  await startFlush(page)
  await expect(page.locator('output')).toHaveText('true')
})

test('an unsent draft waits for the form’s data before it is sent', async ({ page, mount }) => {
  await mount(app(MANUAL))
  await type(page, field('title'), 'Unsent')
  await settled(page)
  await mount(app('debounce: 0', { form: 'defaultValues, values: data' }))
  await shows(page).toMatchObject({ title: 'Unsent' })
  await poll(page, () => saver.status.phase).toBe('paused')
  await page.evaluate((data) => show({ id: 'A', data }), { ...DEFAULTS, colour: 'blue' })
  await sent(page).toEqual([{ title: 'Unsent' }])
  expect(await page.evaluate(() => api.state.colour)).toBe('blue')
})

test('validation can cover the whole form, be off, or use the rules of register', async ({ page, mount }) => {
  await mount(app(`${MANUAL}, key: 'all', validate: 'all'`, { form: RESOLVER }))
  await type(page, field('title'), 'Fine')
  expect(await flush(page)).toBe('invalid')
  await mount(app(`${MANUAL}, key: 'off', validate: false`, { form: RESOLVER }))
  await type(page, field('title'), 'Far too long')
  expect(await flush(page)).toBe('ok')
  await mount(app('debounce: 60000', { fields: "<input {...register('code', { maxLength: 2 })} />" }))
  await type(page, field('code'), 'abc')
  expect(await flush(page)).toBe('invalid')
  await page.evaluate(() => show(null))
  await poll(page, () => keeper.status.phase).toBe('destroyed')
  await sent(page).toEqual([])
})

test('a submit takes what it sent out of the outbox, and secrets are not sent', async ({ page, mount }) => {
  await mount(app(MANUAL, { fields: "<input type='password' {...register('pin')} />", submit: '() => {}' }))
  await type(page, field('pin'), 'hush')
  await type(page, field('colour'), '!')
  await page.evaluate(() => kept.flush({ force: true }))
  expect(await page.evaluate(() => [api.sent, api.state])).toEqual([
    [{ ...DEFAULTS, colour: 'red!' }],
    { ...DEFAULTS, colour: 'red!' },
  ])
  await type(page, field('title'), 'Title')
  await page.click('text=Send')
  await flags(page).toEqual([false, false, null])
  await shows(page).toMatchObject({ title: 'Title', pin: 'hush' })
})
