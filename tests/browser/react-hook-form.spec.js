import { conflicts, draft, errorCodes, expect, records, type } from '../support/fixtures.js'
import { DEFAULTS, field, formApp, onScreen } from '../support/hook-form-app.js'
import { answer, byKey, onEachStack, poll, revisit, settled, storesFor, test } from '../support/react.js'

const app = (options = '', parts) => formApp(`useFormDraft(form, { key: id, onError, ${options} })`, parts)

const SERVER = { ...DEFAULTS, title: 'Server', colour: 'blue', address: { city: 'Oslo' } }

const shows = (page) => expect.poll(() => onScreen(page), { intervals: [10, 20, 50] })

onEachStack((stack) => {
  for (const store of storesFor(stack)) {
    test(`nested values, Controllers and added rows return from ${store} after hydration, and nothing else is written`, async ({
      page,
      mount,
    }) => {
      const stored = () => page.evaluate((name) => window[name]().read({ scope: '', key: 'A' }), store)
      // React 18 warns of a layout effect in the oldest `useForm` itself.
      const serverWarnings = stack === 'oldest' ? 1 : 0
      await mount(app(`store: ${store}()`, { fields: "<input {...register('no.default')} />" }), {
        hydrate: true,
        serverWarnings,
      })
      await settled(page)
      await page.click(field('no.default'))
      await page.click(field('title'))
      await page.evaluate(() => keeper.save())
      expect([await stored(), await page.evaluate(() => kept.isRestored)]).toEqual([[], false])

      await page.keyboard.type('Title')
      await page.uncheck(field('agree'))
      await type(page, field('address.city'), 'Rome')
      await page.evaluate(() => rows.prepend({ id: 2, text: '' }))
      await type(page, '[data-id="2"]', 'two')
      await settled(page)
      const before = await stored()
      expect(before.map(({ path }) => path.join('.')).sort()).toEqual(['address.city', 'agree', 'rows', 'title'])

      await revisit(page)
      await shows(page).toMatchObject({
        title: 'Title',
        agree: false,
        colour: 'red',
        'address.city': 'Rome',
        'rows.0.text': 'two',
        'rows.1.text': 'one',
      })
      expect(await page.evaluate(() => [kept.isRestored, rows.fields.map(({ id }) => id), errors])).toEqual([
        true,
        [2, 1],
        [],
      ])
      expect((await stored()).map(({ id }) => id).sort()).toEqual(before.map(({ id }) => id).sort())

      await page.evaluate(() => kept.discard())
      await shows(page).toEqual({
        title: '',
        agree: true,
        colour: 'red',
        'address.city': '',
        'rows.0.text': 'one',
        'no.default': '',
      })
      expect(await page.evaluate(() => kept.isRestored)).toBe(false)
    })
  }

  const LATE = {
    'reset in an effect': { setup: 'useEffect(() => form.reset(data), [data])' },
    'the values option': { form: 'defaultValues, values: data' },
    'async default values': {
      form: 'defaultValues: () => new Promise((resolve) => (globalThis.waiting ??= []).push(resolve))',
    },
  }
  for (const [how, parts] of Object.entries(LATE)) {
    test(`data that comes late by ${how} is the baseline under the draft`, async ({ page, mount }) => {
      const arrive = (data) =>
        page.evaluate(
          (values) =>
            window.waiting ? waiting.forEach((resolve) => resolve(values)) : show({ id: 'A', data: values }),
          data,
        )
      await mount(app('', parts))
      await settled(page)
      await arrive(SERVER)
      await shows(page).toMatchObject({ title: 'Server', 'address.city': 'Oslo' })
      await page.evaluate(() => keeper.save())
      expect(await records(page)).toEqual([])
      await type(page, field('title'), ' edited')
      await type(page, field('address.city'), ' East')
      await page.evaluate(() => rows.append({ id: 2, text: 'two' }))

      await revisit(page)
      await arrive({ ...SERVER, colour: 'green' })
      const expected = {
        title: 'Server edited',
        agree: true,
        colour: 'green',
        'address.city': 'Oslo East',
        'rows.0.text': 'one',
        'rows.1.text': 'two',
      }
      await shows(page).toEqual(expected)
      expect(await page.evaluate(() => form.getValues('address'))).toEqual({ city: 'Oslo East' })
      expect([await conflicts(page), Object.keys(await draft(page)).sort()]).toEqual([
        [],
        ['address.city', 'rows', 'title'],
      ])
    })
  }

  test('new data ends the edits that it contains, and is in conflict with those that it changed', async ({
    page,
    mount,
  }) => {
    await mount(app())
    await type(page, field('title'), 'Server')
    await type(page, field('colour'), 'dish')
    // The draft is back before `reset` returns, so no render and no key sees the form without it.
    expect(await page.evaluate((data) => (form.reset(data), form.getValues('colour')), SERVER)).toBe('reddish')
    expect(await page.evaluate(() => form.getFieldState('colour').isDirty)).toBe(true)
    await shows(page).toMatchObject({ title: 'Server', colour: 'reddish', 'address.city': 'Oslo' })
    await expect.poll(() => draft(page)).toEqual({ colour: 'reddish' })
    expect(await conflicts(page)).toEqual([{ path: ['colour'], mine: 'reddish', theirs: 'blue', origin: 'baseline' }])
  })

  test('a Cancel button drops the draft recoverably, and a reset that keeps the values does not', async ({
    page,
    mount,
  }) => {
    await mount(app())
    await type(page, field('title'), 'Title')
    await page.evaluate(() => form.reset(undefined, { keepValues: true }))
    await expect.poll(() => draft(page)).toEqual({ title: 'Title' })
    await page.click('text=Cancel')
    await expect.poll(() => draft(page)).toEqual({})
    await shows(page).toMatchObject({ title: '' })
    await page.evaluate(() => keeper.recover())
    await shows(page).toMatchObject({ title: 'Title' })
  })

  test('a failed submit keeps the draft, and a successful one drops all but what was typed meanwhile', async ({
    page,
    mount,
  }) => {
    await mount(app())
    await page.evaluate(() => (api.isPrompt = false))
    await type(page, field('title'), 'Title')
    await page.click('text=Send')
    await page.waitForFunction(() => api.open.length)
    await page.evaluate(() => api.open.shift().reject(new Error('500')))
    await page.evaluate(() => keeper.save())
    expect(await draft(page)).toEqual({ title: 'Title' })
    await page.click('text=Send')
    await type(page, field('colour'), 'dish')
    await answer(page)
    await expect.poll(() => draft(page)).toEqual({ colour: 'reddish' })
    await shows(page).toMatchObject({ title: 'Title', colour: 'reddish' })
  })

  const ENDINGS = {
    unmounts: 'flushSync(() => show(null))',
    'resets to blank values': 'form.reset({ ...defaultValues })',
    resets: 'form.reset()',
  }
  for (const [how, ending] of Object.entries(ENDINGS)) {
    test(`no draft follows a submit whose handler ${how}`, async ({ page, mount }) => {
      await mount(app('debounce: 60000', { submit: `async (values) => { await api.save(values); ${ending} }` }))
      await type(page, field('title'), 'Title')
      await page.click('text=Send')
      await expect.poll(async () => (await records(page)).map(({ dropped }) => dropped)).toEqual([true])
      await page.evaluate(() => show({ id: 'A' }))
      await settled(page)
      await shows(page).toMatchObject({ title: '' })
    })
  }

  test('switching the key gives each record its own draft, also when its data follows later', async ({
    page,
    mount,
  }) => {
    const open = (id, title) => page.evaluate((view) => show(view), { id, data: title && { ...DEFAULTS, title } })
    await mount(app('debounce: 60000', { form: 'defaultValues, values: data' }))
    await open('A', 'A')
    await shows(page).toMatchObject({ title: 'A' })
    await type(page, field('title'), ' edited')
    await type(page, field('colour'), 'dish')
    await open('B')
    await shows(page).toMatchObject({ colour: 'red' })
    await open('B', 'B')
    await shows(page).toMatchObject({ title: 'B', colour: 'red' })
    await type(page, field('address.city'), 'Bern')
    await open('A', 'A')
    await shows(page).toMatchObject({ title: 'A edited', colour: 'reddish', 'address.city': '' })
    await expect
      .poll(() => byKey(page))
      .toEqual([
        ['A', 'A edited'],
        ['A', 'reddish'],
        ['B', 'Bern'],
      ])
    expect([await conflicts(page), await errorCodes(page)]).toEqual([[], []])
  })

  test('passwords, cards and codes are in no stored byte, however they are registered', async ({ page, mount }) => {
    const fields = `
      <input type={isShown ? 'text' : 'password'} {...register('first')} />
      {isLate && <input type={isShown ? 'text' : 'password'} {...register('late')} />}
      <Controller control={control} name="wrapped" render={({ field }) => <input id="wrapped" type="password" value={field.value ?? ''} onChange={field.onChange} />} />
      <input autoComplete="cc-number" {...register('payment.digits')} />
      <input type="password" {...register('rows.0.pin')} />
      <input type="password" {...register('allowed')} />
      <button type="button" onClick={() => setLate(true)}>More</button>
      <button type="button" onClick={() => setShown(true)}>Reveal</button>`
    const setup = 'const [isShown, setShown] = useState(false); const [isLate, setLate] = useState(false)'
    await mount(app("allow: ['allowed']", { fields, setup }))
    await settled(page)
    await page.click('text=More')
    await page.click('text=Reveal')
    for (const selector of [field('first'), field('late'), '#wrapped', field('payment.digits'), field('rows.0.pin')])
      await type(page, selector, 'hush')
    await type(page, field('rows.0.text'), ' edited')
    await type(page, field('allowed'), 'kept')
    await type(page, field('title'), 'Pay with 4111 1111 1111 1111')
    await page.evaluate(() => form.setValue('account', { name: 'Ann', newPassword: 'hush' }))
    await page.evaluate(() => keeper.save())
    expect(JSON.stringify(await records(page))).not.toMatch(/hush|4111/)
    expect(await draft(page)).toMatchObject({
      allowed: 'kept',
      title: 'Pay with ',
      rows: [{ id: 1, text: 'one edited' }],
      'account.name': 'Ann',
    })
    expect(await page.evaluate(() => form.getValues(['first', 'rows.0.pin', 'title']))).toEqual([
      'hush',
      'hush',
      'Pay with 4111 1111 1111 1111',
    ])
  })

  test('secrets that the app sets through the keeper are shown, and not stored', async ({ page, mount }) => {
    await mount(app(''))
    await settled(page)
    await page.evaluate(() => keeper.set({ title: 'Pay with 4111 1111 1111 1111', newPassword: 'hush' }))
    await page.evaluate(() => keeper.save())
    expect(await draft(page)).toEqual({ title: 'Pay with ' })
    await expect(page.locator(field('title'))).toHaveValue('Pay with 4111 1111 1111 1111')
  })

  test('restored fields are dirty by default, and touched or validated on request', async ({ page, mount }) => {
    const parts = {
      form: "defaultValues, resolver: zodResolver(z.object({ title: z.string().min(9, 'Too short') }))",
      setup:
        'const { dirtyFields, touchedFields, errors } = form.formState; globalThis.marks = [!!dirtyFields.title, !!touchedFields.title, errors.title?.message ?? null]',
    }
    await mount(app('', parts))
    await type(page, field('title'), 'Title')
    await revisit(page)
    await poll(page, () => marks).toEqual([true, false, null])
    await mount(app('shouldDirty: false, shouldTouch: true, shouldValidate: true', parts))
    await poll(page, () => marks).toEqual([false, true, 'Too short'])
  })

  test('a field that unregisters as it unmounts keeps its draft', async ({ page, mount }) => {
    const parts = {
      form: 'defaultValues, shouldUnregister: true',
      setup: 'const [step, setStep] = useState(1); globalThis.setStep = setStep',
      fields: "{step === 2 && <input {...register('address.street')} />}",
    }
    await mount(app('', parts))
    await page.evaluate(() => setStep(2))
    await type(page, field('address.street'), 'High Street')
    await page.evaluate(() => setStep(1))
    await type(page, field('title'), 'Title')
    await revisit(page)
    await page.evaluate(() => setStep(2))
    await shows(page).toMatchObject({ title: 'Title', 'address.street': 'High Street' })
  })
})

test('a key renders nothing, reads one field and writes one entry', async ({ page, mount }) => {
  await mount(`
    const inner = memoryStore()
    const store = { ...inner, write: (document, put, remove) => (written.push(put.map(({ path }) => path)), inner.write(document, put, remove)) }
    Object.assign(window, { written: [], renders: 0, reads: 0 })
    function App() {
      const form = (window.form = useForm({ defaultValues: { title: '', other: '' } }))
      const { isRestored, keeper } = useFormDraft(form, { key: 'form', store })
      window.keeper = keeper
      renders++
      return <input title={String(isRestored)} {...form.register('title')} />
    }`)
  await settled(page)
  await page.evaluate(() => {
    renders = 0
    Object.defineProperty(form.control._formValues, 'other', { enumerable: true, get: () => (reads++, '') })
  })
  await type(page, 'input', 'ab')
  await settled(page)
  expect(await page.evaluate(() => [renders, reads, written])).toEqual([0, 0, [[['title']], [['title']]]])
})

test('typing during a slow read keeps the edit and the saved rest', async ({ page, mount }) => {
  await mount(app())
  await type(page, field('colour'), 'dish')
  await mount(`const store = slowStore(); ${app('store')}`)
  await type(page, field('title'), 'Now')
  expect(await page.evaluate(() => kept.isLoading)).toBe(true)
  await page.evaluate(() => finishRead())
  await shows(page).toMatchObject({ title: 'Now', colour: 'reddish' })
  expect(await page.evaluate(() => kept.isLoading)).toBe(false)
})

test('paths can be chosen and given codecs, and saving and restoring can be manual', async ({ page, mount }) => {
  await mount(
    `window.heard = []
    ${app(`trigger: 'manual', restore: 'manual', only: ['title', 'address', 'rows'], exclude: ['address.city', 'rows.*.id'],
      codecs: { 'address.site': { encode: (url) => url.href, decode: (href) => new URL(href) } },
      on: { save: () => heard.push('save'), restore: () => heard.push('restore') }`)}`,
  )
  for (const name of ['title', 'colour', 'address.city', 'rows.0.text']) await type(page, field(name), '!')
  await page.evaluate(() => form.setValue('address.site', new URL('https://example.com/')))
  expect(await draft(page)).toEqual({})
  await page.evaluate(() => kept.save())
  expect(await draft(page)).toEqual({ title: '!', 'address.site': 'https://example.com/', rows: [{ text: 'one!' }] })
  expect(await page.evaluate(() => heard)).toEqual(['save'])
  await revisit(page)
  expect([(await onScreen(page)).title, await page.evaluate(() => kept.isRestored)]).toEqual(['', false])
  await page.evaluate(() => kept.restore())
  await shows(page).toMatchObject({ title: '!', 'rows.0.text': 'one!' })
  expect(
    await page.evaluate(() => [
      form.getValues('address.site').host,
      form.getValues('rows.0.id'),
      kept.isRestored,
      heard,
    ]),
  ).toEqual(['example.com', 1, true, ['restore']])
})

test('a tab follows another’s typing in place, and its moved rows as a new list', async ({ page, mount, site }) => {
  await mount(app())
  await page.evaluate(() => rows.append({ id: 2, text: 'two' }))
  const other = await site.newTab()
  await type(other, field('rows.0.text'), '')
  await type(page, field('rows.1.text'), ' typed')
  await shows(other).toMatchObject({ 'rows.1.text': 'two typed' })
  await expect(other.locator(field('rows.0.text'))).toBeFocused()
  await page.evaluate(() => rows.append({ id: 3, text: 'three' }))
  await shows(other).toMatchObject({ 'rows.2.text': 'three' })
  await expect(other.locator(field('rows.0.text'))).toBeFocused()
  await page.evaluate(() => rows.swap(0, 1))
  await expect(other.locator('[data-id="2"]')).toHaveAttribute('name', 'rows.0.text')
  await shows(other).toMatchObject({ 'rows.0.text': 'two typed', 'rows.1.text': 'one' })
})

test('a field that becomes a password is erased, also in a row', async ({ page, mount }) => {
  const fields = "<input type={kind} {...register('answer')} /><input type={kind} {...register('rows.0.answer')} />"
  await mount(app('', { fields, setup: "const [kind, setKind] = useState('text'); globalThis.setKind = setKind" }))
  for (const name of ['answer', 'rows.0.answer']) await type(page, field(name), 'hush')
  await expect.poll(() => draft(page)).toMatchObject({ answer: 'hush' })
  await page.evaluate(() => flushSync(() => setKind('password')))
  await page.click(field('title'))
  await expect.poll(async () => JSON.stringify(await records(page))).not.toContain('hush')
  await shows(page).toMatchObject({ answer: 'hush', 'rows.0.answer': 'hush' })
})

test('setValues is an edit, and values that arrive during a failing submit drop nothing', async ({ page, mount }) => {
  await mount(app('', { form: 'defaultValues, values: data' }))
  await settled(page)
  await page.evaluate(() => ((api.isPrompt = false), form.setValues({ title: 'Set' })))
  await expect.poll(() => draft(page)).toEqual({ title: 'Set' })
  await page.click('text=Send')
  await page.evaluate((data) => show({ id: 'A', data }), { ...DEFAULTS, colour: 'blue' })
  await shows(page).toMatchObject({ title: 'Set', colour: 'blue' })
  await page.evaluate(() => (api.open.shift().reject(new Error('500')), keeper.save()))
  expect(await draft(page)).toEqual({ title: 'Set' })
})

test('what was typed before there was a key is kept once there is one', async ({ page, mount }) => {
  await mount(app('key: data && id'))
  await type(page, field('title'), 'Early')
  await page.evaluate(() => show({ id: 'A', data: true }))
  await settled(page)
  expect(await draft(page)).toEqual({ title: 'Early' })
})

test('a Controller’s object value returns whole, also over late data', async ({ page, mount }) => {
  const fields = `<Controller control={control} name="pick" render={({ field }) =>
    <button id="pick" type="button" onClick={() => field.onChange({ id: 2, label: 'Two' })}>{field.value?.label}</button>} />`
  const data = { ...DEFAULTS, pick: { id: 1, label: 'One' } }
  await mount(app('', { fields, form: `defaultValues: { ...defaultValues, pick: ${JSON.stringify(data.pick)} }` }))
  await page.click('#pick')
  await revisit(page)
  await expect(page.locator('#pick')).toHaveText('Two')
  await page.evaluate((values) => form.reset(values), { ...data, title: 'Late' })
  await shows(page).toMatchObject({ title: 'Late' })
  await expect(page.locator('#pick')).toHaveText('Two')
})

test('a picked file is refused by its path, and the rest is saved', async ({ page, mount }) => {
  await mount(app('', { fields: "<input type='file' {...register('photo')} />" }))
  await settled(page)
  await page.setInputFiles(field('photo'), { name: 'a.txt', mimeType: 'text/plain', buffer: Buffer.from('a') })
  await type(page, field('title'), 'Title')
  await expect.poll(() => draft(page)).toEqual({ title: 'Title' })
  expect(await page.evaluate(() => errors.map(({ code, path }) => [code, path]))).toEqual([['unsupported', ['photo']]])
})

test('radio buttons, checkbox groups, numbers and lists within rows return', async ({ page, mount }) => {
  const fields = `
    {['a', 'b'].map((value) => <input key={value} type="radio" value={value} {...register('size')} />)}
    {['a', 'b'].map((value) => <input key={value} type="checkbox" value={value} {...register('extras')} />)}
    <input type="number" {...register('count', { valueAsNumber: true })} />
    {notes.fields.map(({ id }, index) => <input key={id} {...register('groups.0.notes.' + index + '.text')} />)}`
  const parts = {
    fields,
    form: "defaultValues: { ...defaultValues, size: 'a', extras: ['a'], count: 1, groups: [{ notes: [] }] }",
    setup: "const notes = (globalThis.notes = useFieldArray({ control, name: 'groups.0.notes' }))",
  }
  await mount(app('', parts))
  await page.check('[name=size][value=b]')
  await page.uncheck('[name=extras][value=a]')
  await page.check('[name=extras][value=b]')
  await type(page, field('count'), '2')
  await page.evaluate(() => notes.append({ text: '' }))
  await type(page, field('groups.0.notes.0.text'), 'Note')
  await revisit(page)
  await shows(page).toMatchObject({ count: '12', 'groups.0.notes.0.text': 'Note' })
  await expect(page.locator('[name=size]:checked, [name=extras]:checked')).toHaveCount(2)
  await expect(page.locator('[value=b]:checked')).toHaveCount(2)
  expect(await page.evaluate(() => form.getValues(['size', 'extras', 'count']))).toEqual(['b', ['b'], 12])
})

test('a row that the app adds on mounting gives way to the saved rows', async ({ page, mount }) => {
  const parts = {
    form: 'defaultValues: { ...defaultValues, rows: [] }',
    setup: "useEffect(() => void (form.getValues('rows').length || rows.append({ id: 1, text: '' })), [])",
  }
  await mount(app('', parts))
  await settled(page)
  expect(await draft(page)).toEqual({})
  await type(page, field('rows.0.text'), 'typed')
  await revisit(page)
  await shows(page).toMatchObject({ 'rows.0.text': 'typed' })
  expect([await draft(page), await conflicts(page)]).toEqual([{ rows: [{ id: 1, text: 'typed' }] }, []])
})

test('rows that were typed in before there was a key are kept', async ({ page, mount }) => {
  await mount(app('key: data && id'))
  await type(page, field('rows.0.text'), ' more')
  await page.evaluate(() => show({ id: 'A', data: true }))
  await expect.poll(() => draft(page)).toEqual({ rows: [{ id: 1, text: 'one more' }] })
})
