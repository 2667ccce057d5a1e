import { draft, errorCodes, expect, type } from '../support/fixtures.js'
import { answer, onEachStack, poll, revisit, sent, settled, test } from '../support/react.js'

const EDITOR = (options = '') => `
  const records = { A: { id: 'A', title: 'A', revision: 1 }, B: { id: 'B', title: 'B', revision: 1 } }
  function Editor() {
    const [post, setPost] = useState(records.A)
    // The value is a new object in each render, and the status makes it render.
    const { saver, keeper } = useAutosave({ ...post }, {
      key: post.id,
      save: (changes, context) => api.save({ to: post.id, ...changes }, context),
      debounce: 20, onRestore: setPost, onError, ${options}
    })
    const { phase } = useStatus(saver)
    Object.assign(window, { saver, keeper, post, setPost, open: (id) => setPost(records[id]) })
    return <><input value={post.title} onChange={({ target }) => setPost({ ...post, title: target.value })} /><output>{phase}</output></>
  }
  function App() {
    const [isShown, show] = useState(true)
    window.show = show
    return isShown && <Editor />
  }`

const SUBTREE = `
  function Field({ name, post, setPost, ...rule }) {
    const changed = useAutosaveField(name, rule)
    window.changed = { ...window.changed, [name]: changed }
    return <input name={name} value={post[name]} onChange={({ target }) => setPost({ ...post, [name]: target.value })} />
  }
  function Loop() {
    const saver = useAutosaveContext()
    return <input type="checkbox" onChange={({ target }) => saver.setInterval(target.checked && 1000)} />
  }
  function App() {
    const [post, setPost] = useState({ title: '', quick: '', slow: '', sketch: '', looped: '' })
    const [hasTitle, showTitle] = useState(true)
    const { saver, keeper } = useAutosave(post, {
      key: 'post', save: api.save, onRestore: setPost, debounce: 100, fields: { title: sendAs({ name: 'heading' }) },
    })
    Object.assign(window, { saver, keeper, showTitle })
    const state = { post, setPost }
    return <AutosaveProvider saver={saver}>
      {hasTitle && <Field {...state} name="title" trigger="blur" />}
      <Field {...state} name="quick" trigger="idle" debounce={200} />
      <Field {...state} name="slow" trigger="idle" debounce={5000} />
      <Field {...state} name="sketch" trigger="manual" />
      <Field {...state} name="looped" trigger="interval" />
      <Loop />
    </AutosaveProvider>
  }`

/** Lets time pass on the page's clock, and waits for any save that this starts. */
async function pass(page, time) {
  await page.clock.runFor(time)
  await page.evaluate(() =>
    navigator.locks
      .query()
      .then(({ held, pending }) =>
        Promise.all([...held, ...pending].map(({ name }) => navigator.locks.request(name, () => {}))),
      ),
  )
}

async function stopClock(page) {
  await page.clock.install({ time: 0 })
  await page.clock.pauseAt(3_600_000)
}

onEachStack(() => {
  test('typing on during a save stays, and a second save follows with the new revision', async ({ page, mount }) => {
    await mount(EDITOR('accept: (reply) => reply'))
    await expect(page.locator('output')).toHaveText('saved')
    await page.evaluate(() => (api.isPrompt = false))
    await type(page, 'input', 'a')
    await expect(page.locator('output')).toHaveText('saving')
    await page.keyboard.type('b')
    await answer(page, { title: 'Aa', revision: 2 })
    await sent(page).toEqual([
      { to: 'A', title: 'Aa' },
      { to: 'A', title: 'Aab' },
    ])
    expect(await page.evaluate(() => api.state.revision)).toBe(2)
    await answer(page, { title: 'Aab', revision: 3 })
    await expect(page.locator('output')).toHaveText('saved')
    await poll(page, () => [post, api.sent.length]).toEqual([{ id: 'A', title: 'Aab', revision: 3 }, 2])
  })

  test('a reply that the app copies into its state is not sent back', async ({ page, mount }) => {
    await mount(
      EDITOR(`async save(changes) {
      await api.save(changes)
      const reply = { ...post, revision: post.revision + 1 }
      setPost(reply)
      return reply
    }`),
    )
    await type(page, 'input', 'a')
    await poll(page, () => [post.revision, saver.status.phase]).toEqual([2, 'saved'])
    await page.evaluate(() => saver.flush())
    await sent(page).toEqual([{ title: 'Aa' }])
  })

  for (const [name, options] of [
    ['a draft', ''],
    ['no draft', 'onRestore: undefined'],
  ]) {
    test(`with ${name}, a switch or unmount sends the last edit to the record that it was for`, async ({
      page,
      mount,
    }) => {
      await mount(EDITOR(`debounce: 60000, ${options}`))
      await type(page, 'input', ' edited')
      await page.evaluate(() => open('B'))
      await sent(page).toEqual([{ to: 'A', title: 'A edited' }])
      await expect(page.locator('input')).toHaveValue('B')
      await type(page, 'input', ' too')
      await page.evaluate(() => show(false))
      await sent(page).toEqual([
        { to: 'A', title: 'A edited' },
        { to: 'B', title: 'B too' },
      ])
      await poll(page, () => keeper.status.phase).toBe('destroyed')
      expect([await page.evaluate(() => listDocuments()), await errorCodes(page)]).toEqual([[], []])
    })
  }

  test('what could not be sent is shown and sent on the next visit, once', async ({ page, mount }) => {
    await mount(EDITOR('debounce: 60000'))
    await type(page, 'input', ' edited')
    await expect.poll(() => draft(page)).toEqual({ title: 'A edited' })
    await page.evaluate(() => saver.pause())
    await mount(EDITOR())
    await expect(page.locator('input')).toHaveValue('A edited')
    await expect(page.locator('output')).toHaveText('saved')
    await sent(page).toEqual([{ to: 'A', title: 'A edited' }])
  })

  test('returning to a record while its last save is under way shows the edit, with no clash', async ({
    page,
    mount,
  }) => {
    await mount(EDITOR('debounce: 60000'))
    await page.evaluate(() => (api.isPrompt = false))
    await type(page, 'input', ' edited')
    await page.evaluate(() => open('B'))
    await sent(page).toHaveLength(1)
    await page.evaluate(() => open('A'))
    await expect(page.locator('input')).toHaveValue('A edited')
    expect(await errorCodes(page)).toEqual([])
  })

  test('each input of a subtree is saved at its own moment', async ({ page, mount }) => {
    await stopClock(page)
    await mount(SUBTREE)
    await poll(page, () => saver?.status.phase).toBe('saved')
    const takeSent = () => page.evaluate(() => api.sent.splice(0))
    for (const name of ['sketch', 'looped', 'slow', 'quick', 'title']) await type(page, `[name=${name}]`, name)
    await pass(page, 199)
    expect(await takeSent()).toEqual([])
    await pass(page, 1)
    expect(await takeSent()).toEqual([{ quick: 'quick' }])
    await pass(page, 4800)
    expect(await takeSent()).toEqual([{ slow: 'slow' }])
    await page.keyboard.press('Tab')
    await pass(page, 0)
    expect(await takeSent()).toEqual([{ heading: 'title' }])

    await page.check('[type=checkbox]')
    await pass(page, 1000)
    expect(await takeSent()).toEqual([{ looped: 'looped' }])
    await page.uncheck('[type=checkbox]')
    await type(page, '[name=looped]', ' again')
    await pass(page, 10_000)
    expect(await takeSent()).toEqual([])

    await page.evaluate(() => changed.sketch())
    await pass(page, 100)
    expect(await takeSent()).toEqual([{ sketch: 'sketch' }])
  })
})

test('an input that goes while it waits for blur is still saved', async ({ page, mount }) => {
  await mount(SUBTREE)
  await settled(page)
  await page.evaluate(() => addEventListener('blur', (event) => event.stopImmediatePropagation(), true))
  await type(page, '[name=title]', 'title')
  await page.evaluate(() => showTitle(false))
  await sent(page).toEqual([{ heading: 'title' }])
})

test('saying that a value has changed in place saves it', async ({ page, mount }) => {
  await mount(`
    const drawing = { points: [] }
    function Canvas() {
      const changed = useAutosaveField('points', { trigger: 'manual', debounce: 10 })
      return <button onClick={() => (drawing.points.push(1), changed())}>Draw</button>
    }
    const App = () => <AutosaveProvider saver={useAutosave(drawing, { key: 'drawing', save: api.save }).saver}><Canvas /></AutosaveProvider>`)
  await page.click('button')
  await sent(page).toEqual([{ points: [1] }])
})

test('leaving sends nothing that is manual, and a sign-out stops a last save from writing', async ({ page, mount }) => {
  await mount(EDITOR("trigger: 'manual'"))
  await type(page, 'input', ' edited')
  await page.evaluate(() => show(false))
  await poll(page, () => keeper.status.phase).toBe('destroyed')
  expect([await page.evaluate(() => api.sent), await draft(page)]).toEqual([[], { title: 'A edited' }])

  await mount(EDITOR("scope: 'ann', debounce: 60000"))
  await revisit(page)
  await page.evaluate(() => (api.isPrompt = false))
  await type(page, 'input', ' of Ann')
  await page.evaluate(() => show(false))
  await sent(page).toHaveLength(1)
  await page.evaluate(() => forget({ scope: 'ann' }))
  await answer(page)
  await poll(page, () => keeper.status.phase).toBe('destroyed')
  expect(await page.evaluate(() => indexedDbStore().read({ scope: 'ann', key: 'A' }))).toEqual([])
})

test('a callback inside a field rule is the latest one too', async ({ page, mount }) => {
  await mount(`
    function App() {
      const [tags, setTags] = useState([])
      const add = (tag) => api.save([tag, tags.length])
      useAutosave({ tags }, { key: 'tags', save: api.save, debounce: 10, fields: { tags: itemByItem({ add, remove: add }) } })
      return <button onClick={() => setTags(['new'])}>Add</button>
    }`)
  await page.click('button')
  await sent(page).toEqual([['new', 1]])
})

test('a field outside a provider is refused by name', async ({ page, mount }) => {
  await mount(
    `function App() { try { useAutosaveField('title', {}) } catch (error) { return error.code + ': ' + error.message } }`,
  )
  await expect(page.locator('#root')).toHaveText('usage: this needs an AutosaveProvider above it')
})

test('one user’s unsent edit is not sent once another has signed in', async ({ page, mount }) => {
  await mount(`
    function Editor() {
      const [text, setText] = useState('')
      const { saver, keeper } = useAutosave(text, { key: 'bio', save: api.save, debounce: 60000, onRestore: setText })
      Object.assign(window, { saver, keeper })
      return <input value={text} onChange={({ target }) => setText(target.value)} />
    }
    function App() {
      const [user, signIn] = useState('ann')
      window.signIn = signIn
      return <KeepProvider scope={user}><Editor key={user} /></KeepProvider>
    }`)
  await type(page, 'input', 'by Ann')
  await page.evaluate(() => void ((window.anns = keeper), signIn('bob')))
  await poll(page, () => anns.status.phase).toBe('destroyed')
  expect(await page.evaluate(() => api.sent)).toEqual([])
  await page.evaluate(() => signIn('ann'))
  await expect(page.locator('input')).toHaveValue('by Ann')
})
