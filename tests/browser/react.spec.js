import { draft, errorCodes, expect, type } from '../support/fixtures.js'
import { answer, byKey, onEachStack, poll, revisit, settled, storesFor, test } from '../support/react.js'

const NOTE = (options = '') => `
  function Note({ id }) {
    const [note, setNote, keeper] = useKeptState(() => ({ title: id, body: '' }), { key: id, ${options} })
    const { phase } = useStatus(keeper)
    Object.assign(globalThis, { keeper, setNote })
    const bind = (name) => ({ name, value: note[name], onChange: ({ target }) => setNote({ ...note, [name]: target.value }) })
    return <><input {...bind('title')} /><input {...bind('body')} /><output>{phase}</output></>
  }
  function App() {
    const [id, setId] = useState('A')
    globalThis.setId = setId
    return id && <Note id={id} />
  }`

const FORM = (options = '', formProps = '') => `
  function App() {
    const [id, setId] = useState('A')
    const [text, setText] = useState('')
    const { ref, keeper } = useKeptForm({ key: id, ${options} })
    Object.assign(globalThis, { keeper, setId })
    return id && <form ref={ref} ${formProps}>
      <input name="free" defaultValue={id} />
      <input name="bound" value={text} onChange={({ target }) => setText(target.value)} />
      <output>{text}</output>
    </form>
  }`

onEachStack((stack) => {
  for (const store of storesFor(stack)) {
    test(`kept state hydrates with its defaults, then shows the draft from ${store}, and writes nothing by itself`, async ({
      page,
      mount,
    }) => {
      const stored = () => page.evaluate((name) => window[name]().read({ scope: '', key: 'A' }), store)
      const markup = await mount(NOTE(`store: ${store}()`), { hydrate: true })
      expect(markup).toContain('value="A"')
      await expect(page.locator('output')).toHaveText('idle')
      expect(await stored()).toEqual([])
      await type(page, '[name=title]', ' edited')
      await settled(page)
      const before = await stored()
      await revisit(page)
      await expect(page.locator('[name=title]')).toHaveValue('A edited')
      await expect(page.locator('output')).toHaveText('saved')
      expect(await stored()).toEqual(before)
      await page.evaluate(() => keeper.discard())
      await expect(page.locator('[name=title]')).toHaveValue('A')
    })
  }

  test('an edit is saved when the key changes or the component goes in the same moment', async ({ page, mount }) => {
    await mount(NOTE('debounce: 60000'))
    await settled(page)
    await page.evaluate(() => (setNote((note) => ({ ...note, body: 'for A' })), setId('B')))
    await expect(page.locator('[name=title]')).toHaveValue('B')
    await expect.poll(() => byKey(page)).toEqual([['A', 'for A']])
    await expect(page.locator('[name=body]')).toHaveValue('')
    await type(page, '[name=body]', 'for B')
    await page.evaluate(() => setId(null))
    await expect
      .poll(() => byKey(page))
      .toEqual([
        ['A', 'for A'],
        ['B', 'for B'],
      ])
    await page.evaluate(() => setId('A'))
    await expect(page.locator('[name=body]')).toHaveValue('for A')
  })

  test('typing during a slow read keeps the edit and the saved rest', async ({ page, mount }) => {
    await mount(NOTE())
    await type(page, '[name=body]', 'saved')
    await mount(`const store = slowStore(); ${NOTE('store')}`)
    await type(page, '[name=title]', ' now')
    await expect(page.locator('output')).toHaveText('loading')
    await page.evaluate(() => finishRead())
    await expect(page.locator('[name=body]')).toHaveValue('saved')
    await expect(page.locator('[name=title]')).toHaveValue('A now')
  })

  test('a provider gives scope and store, and signing out leaves nothing of the user', async ({ page, mount }) => {
    await mount(`
      const store = memoryStore()
      function Text() {
        const [text, setText, keeper] = useKeptState('', { key: 'text', scope: undefined, debounce: 60000 })
        Object.assign(window, { keeper, store })
        return <input value={text} onChange={({ target }) => setText(target.value)} />
      }
      function App() {
        const [user, setUser] = useState('ann')
        window.setUser = setUser
        return <KeepProvider store={store}><KeepProvider scope={user}><Text /></KeepProvider></KeepProvider>
      }`)
    await type(page, 'input', 'of Ann')
    await page.evaluate(() => setUser('bob'))
    await expect(page.locator('input')).toHaveValue('')
    await type(page, 'input', 'of Bob')
    await page.evaluate(() => forget({ scope: 'bob' }))
    await expect(page.locator('input')).toHaveValue('')
    await page.evaluate(() => setUser('ann'))
    await expect(page.locator('input')).toHaveValue('of Ann')
    expect(await page.evaluate(() => store.list())).toEqual([{ scope: 'ann', key: 'text' }])
  })

  test('options made anew in each render start no new keeper, and the latest callback is called', async ({
    page,
    mount,
  }) => {
    await mount(`
      Object.assign(window, { keepers: new Set(), calls: [] })
      function App() {
        const [count, setCount, keeper] = useKeptState(0, {
          key: 'count', store: memoryStore(), exclude: [], onError() {}, on: { change: (next) => calls.push([count, next]) },
        })
        if (keeper) keepers.add(keeper)
        return <button onClick={() => setCount(count + 1)}>{count}</button>
      }`)
    await page.click('button', { clickCount: 3 })
    expect(await page.evaluate(() => [keepers.size, calls])).toEqual([
      1,
      [
        [0, 1],
        [1, 2],
        [2, 3],
      ],
    ])
  })

  test('a keystroke renders only the component whose part of the status has changed', async ({ page, mount }) => {
    await mount(`
      window.renders = []
      function Shows({ keeper, name }) {
        renders.push(name)
        return <output name={name}>{String(useStatus(keeper)[name])}</output>
      }
      function App() {
        const { ref, keeper } = useKeptForm({ key: 'form', debounce: 60000 })
        window.keeper = keeper
        renders.push('form')
        return <form ref={ref}><input name="text" /><Shows keeper={keeper} name="dirty" /><Shows keeper={keeper} name="error" /></form>
      }`)
    await settled(page)
    const rendersOf = () => page.evaluate(() => [...new Set(renders.splice(0))])
    await rendersOf()
    await type(page, 'input', 'a')
    await expect(page.locator('[name=dirty]')).toHaveText('true')
    expect(await rendersOf()).toEqual(['dirty'])
    await page.keyboard.type('bcd')
    expect(await rendersOf()).toEqual([])
  })

  test('two components with one key are told of the clash, and one that replaces another is not', async ({
    page,
    mount,
  }) => {
    await mount(`
      const Text = () => void useKeptState('', { key: 'text', onError })
      function App() {
        const [names, setNames] = useState(['a'])
        window.show = (next) => flushSync(() => setNames(next))
        return names.map((name) => <Text key={name} />)
      }`)
    await page.evaluate(() => show(['b']))
    expect(await errorCodes(page)).toEqual([])
    await page.evaluate(() => show(['b', 'c']))
    expect(await errorCodes(page)).toEqual(['clash'])
  })

  test('a keeper lasts while Suspense hides its component, and gives way if that never returns', async ({
    page,
    mount,
  }) => {
    await mount(`
      const never = new Promise(() => {})
      function Text({ isWaiting }) {
        const [text, setText, keeper] = useKeptState('first', { key: 'text', onError })
        window.keeper = keeper
        if (isWaiting) throw never
        return <input value={text} onChange={({ target }) => setText(target.value)} />
      }
      function App() {
        const [{ id, isWaiting }, setView] = useState({ id: 1 })
        window.show = (next) => flushSync(() => setView(next))
        return <Suspense key={id} fallback="waiting"><Text isWaiting={isWaiting} /></Suspense>
      }`)
    await type(page, 'input', ' edited')
    const isSame = await page.evaluate(() => {
      const before = keeper
      show({ id: 1, isWaiting: true })
      show({ id: 1 })
      return keeper === before
    })
    expect(isSame).toBe(true)
    await page.evaluate(() => (show({ id: 1, isWaiting: true }), show({ id: 2 })))
    await expect(page.locator('input')).toHaveValue('first edited')
    expect(await errorCodes(page)).toEqual([])
  })

  for (const store of storesFor(stack)) {
    test(`a form kept by ref hydrates, then its inputs and their state get the draft from ${store}`, async ({
      page,
      mount,
    }) => {
      await mount(FORM(`store: ${store}()`), { hydrate: true })
      await settled(page)
      await type(page, '[name=free]', ' free')
      await type(page, '[name=bound]', 'bound')
      await revisit(page)
      await expect(page.locator('[name=free]')).toHaveValue('A free')
      await expect(page.locator('output')).toHaveText('bound')
      await page.evaluate(() => keeper.discard())
      await expect(page.locator('[name=free]')).toHaveValue('A')
      await expect(page.locator('output')).toHaveText('')
    })
  }

  for (const [how, formProps] of [
    ['a new element', 'key={id}'],
    ['the same element', ''],
  ]) {
    test(`a form that switches its key with ${how} leaves the next record untouched`, async ({ page, mount }) => {
      await mount(FORM('debounce: 60000', formProps))
      await settled(page)
      await type(page, '[name=free]', ' edited')
      await page.evaluate(() => setId('B'))
      await poll(page, () => [keeper?.key, keeper?.status.phase]).toEqual(['B', 'idle'])
      await page.evaluate(() => setId(null))
      await expect(page.locator('form')).toHaveCount(0)
      expect(await byKey(page)).toEqual([['A', 'A edited']])
      await page.evaluate(() => setId('A'))
      await expect(page.locator('[name=free]')).toHaveValue('A edited')
    })
  }

  test('a form that is submitted and unmounted leaves no draft', async ({ page, mount }) => {
    await mount(
      FORM(
        '',
        'onSubmit={(event) => (event.preventDefault(), trackSubmit(keeper, api.save().then(() => flushSync(() => setId(null)))))}',
      ),
    )
    await type(page, '[name=free]', ' edited')
    await expect.poll(() => draft(page)).toEqual({ free: 'A edited' })
    await page.evaluate(() => document.querySelector('form').requestSubmit())
    await expect(page.locator('form')).toHaveCount(0)
    await expect.poll(() => draft(page)).toEqual({})
  })
})

test('a form action that succeeds drops the draft, and one that fails does not', async ({ page, mount }) => {
  await mount(FORM('', 'action={async () => void (await trackSubmit(keeper, api.save()))}'))
  await page.evaluate(() => (api.isPrompt = false))
  for (const [reply, left] of [
    [{ ok: false }, { free: 'A edited' }],
    [{ ok: true }, {}],
  ]) {
    await page.fill('[name=free]', '')
    await type(page, '[name=free]', 'A edited')
    await page.evaluate(() => document.querySelector('form').requestSubmit())
    await answer(page, reply)
    await expect(page.locator('[name=free]')).toHaveValue(left.free ?? 'A')
    await page.evaluate(() => keeper.save())
    await expect.poll(() => draft(page)).toEqual(left)
  }
})

test('state that Activity hides and shows keeps its keeper and its baseline', async ({ page, mount }) => {
  await mount(`
    function Text() {
      const [text, setText, keeper] = useKeptState('first', { key: 'text' })
      window.keeper = keeper
      return <input value={text} onChange={({ target }) => setText(target.value)} />
    }
    function App() {
      const [mode, setMode] = useState('visible')
      window.show = (next) => flushSync(() => setMode(next))
      return <Activity mode={mode}><Text /></Activity>
    }`)
  await type(page, 'input', ' edited')
  await page.evaluate(() => (show('hidden'), show('visible')))
  await expect(page.locator('input')).toHaveValue('first edited')
  await page.evaluate(() => keeper.discard())
  await expect(page.locator('input')).toHaveValue('first')
})

test('nothing is kept until there is a key, and another tab is followed', async ({ page, mount, site }) => {
  await mount(`
    function App() {
      const [key, setKey] = useState(location.hash ? 'text' : undefined)
      const [text, setText, keeper] = useKeptState('', { key })
      Object.assign(window, { keeper, setKey })
      return <input value={text} onChange={({ target }) => setText(target.value)} />
    }`)
  await type(page, 'input', 'early')
  expect(await page.evaluate(() => listDocuments())).toEqual([])
  await page.evaluate(() => setKey('text'))
  await settled(page)
  await type(await site.newTab('/#other'), 'input', 'from there')
  await expect(page.locator('input')).toHaveValue('from there')
})

test('before a handle exists, its status has every member that a real one starts with', async ({ page, mount }) => {
  await mount(`
    const App = () => void (window.starting = useStatus(undefined))
    const keeper = keep({ capture: () => 0, restore() {} }, { key: 'any' })
    window.statuses = [keeper, autosave(keeper, api), undo(keeper), versions(keeper)].map(({ status }) => status)`)
  const { real, starting } = await page.evaluate(() => ({
    real: Object.assign({}, ...statuses),
    starting: { ...starting },
  }))
  expect(starting).toEqual(real)
})
