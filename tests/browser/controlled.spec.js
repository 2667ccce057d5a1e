// A kept form whose component renders because of the keeper, or is reset by React.
import { draft, expect, type } from '../support/fixtures.js'
import { onEachStack, revisit, settled, test } from '../support/react.js'
import { test as vueTest } from '../support/vue.js'

async function expectEditable(page) {
  await type(page, '[name=text]', 'hello')
  await page.check('[name=box]')
  await page.focus('select')
  await page.keyboard.press('ArrowDown')
  await expect(page.locator('output')).toHaveText('hello true b')
  await expect.poll(() => draft(page)).toEqual({ text: 'hello', box: true, choice: 'b' })
}

const RENDERS = {
  'its status': '',
  'its status, with a debounce': 'debounce: 50',
  'a listener': 'on: { change: render }',
  'a hook': 'on: { beforeSave: () => void render() }',
}

onEachStack(() => {
  for (const [cause, options] of Object.entries(RENDERS)) {
    test(`controlled inputs can be edited in a component that renders for ${cause}`, async ({ page, mount }) => {
      await mount(`function App() {
        const [[text, setText], [box, setBox], [choice, setChoice]] = [useState(''), useState(false), useState('a')]
        const [, render] = useReducer((count) => count + 1, 0)
        const { ref, keeper } = useKeptForm({ key: 'form', ${options} })
        const status = useStatus(keeper)
        window.keeper = keeper
        return <form ref={ref} title={${cause.includes('status')} ? status.phase : ''}>
          <input name="text" value={text} onChange={({ target }) => setText(target.value)} />
          <input name="box" type="checkbox" checked={box} onChange={({ target }) => setBox(target.checked)} />
          <select name="choice" value={choice} onChange={({ target }) => setChoice(target.value)}>
            <option>a</option><option>b</option>
          </select>
          <output>{[text, box, choice].join(' ')}</output>
        </form>
      }`)
      await settled(page)
      await expectEditable(page)
    })
  }
})

vueTest('v-model inputs can be edited in a component that shows the status', async ({ page, mount }) => {
  await mount(
    `<form v-keep="{ key: 'form', onKeeper }" :title="status?.phase">
      <input name="text" v-model="state.text"><input name="box" type="checkbox" v-model="state.box">
      <select name="choice" v-model="state.choice"><option>a</option><option>b</option></select>
      <output>{{ Object.values(state).join(' ') }}</output>
    </form>`,
    () => {
      const keeper = shallowRef()
      const onKeeper = (given) => (keeper.value = given)
      return { state: reactive({ text: '', box: false, choice: 'a' }), keeper, onKeeper, status: useStatus(keeper) }
    },
  )
  await expectEditable(page)
})

test.describe('a form action, after which React resets the form,', () => {
  const app = (action) => `function App() {
    const { ref, keeper } = useKeptForm({ key: 'form' })
    const [sends, count] = useReducer((sent) => sent + 1, 0)
    window.keeper = keeper
    const redirect = (path) => Object.assign(new Error('NEXT_REDIRECT'), { digest: 'NEXT_REDIRECT;push;' + path + ';307;' })
    const send = () => trackSubmit(keeper, (async () => { ${action} })()).catch(() => {}).then(count)
    return <form ref={ref} action={send} onReset={() => (window.wasReset = true)}>
      <textarea name="text" /><button>Send</button><output>{sends}</output>
    </form>
  }`

  async function submit(page) {
    await settled(page)
    await type(page, 'textarea', 'essay')
    await page.click('button')
    await expect(page.locator('output')).toHaveText('1')
    await page.waitForFunction(() => window.wasReset)
  }

  for (const action of [
    'return { ok: false }',
    "return { error: 'No' }",
    "return { errors: { text: ['Short'] } }",
    'throw new Error()',
    "throw redirect('/login')",
  ]) {
    test(`keeps the text on screen and in the draft when it does: ${action}`, async ({ page, mount }) => {
      await mount(app(action))
      await submit(page)
      await expect(page.locator('textarea')).toHaveValue('essay')
      await type(page, 'textarea', '!')
      await revisit(page)
      await expect(page.locator('textarea')).toHaveValue('essay!')
    })
  }

  for (const action of ['return', 'return { error: null, errors: {} }', "throw redirect('/thanks')"]) {
    test(`drops the draft when it does: ${action}`, async ({ page, mount }) => {
      await mount(app(action))
      await submit(page)
      await expect.poll(() => draft(page)).toEqual({})
      await expect(page.locator('textarea')).toHaveValue('')
    })
  }
})

test('a hook that is given no key says so', async ({ page, mount }) => {
  await mount(`function App() {
    const form = useForm()
    const calls = [() => useKeptState('', 'key'), () => useAutosave('', {}), () => useFormDraft(form), () => useFormAutosave(form, { name: 'x' })]
    return <output>{calls.map((call) => { try { call() } catch ({ code }) { return code } }).join()}</output>
  }`)
  await expect(page.locator('output')).toHaveText('usage,usage,usage,usage')
})
