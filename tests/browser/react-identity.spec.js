// Which field and which record a text belongs to, where React makes the ids and reuses the elements.
import { draft, expect, type } from '../support/fixtures.js'
import { onEachStack, test } from '../support/react.js'

onEachStack(() => {
  test('fields with generated ids get their own text back, whatever has mounted before them', async ({
    page,
    mount,
  }) => {
    await mount(`function Field({ label }) {
      const [id, [text, setText]] = [useId(), useState('')]
      return <label><i>*</i> {label}{text && <b>{text.length}</b>}<textarea id={id} value={text} onChange={({ target }) => setText(target.value)} /></label>
    }
    function Form() {
      const { ref, keeper } = useKeptForm({ key: 'form' })
      const noteId = useId()
      window.keeper = keeper
      return <form ref={ref}>
        <Field label="Title" /><Field label="Body" /><section><h2>Reply</h2><div><Field label="Title" /></div></section>
        <label htmlFor={noteId}>Note</label><p><input id={noteId} /></p><label>Urgent</label><div role="radiogroup"><input type="radio" name={useId()} value="yes" /></div>
        <div role="group" id={useId()} aria-label="Copies"><input type="checkbox" /></div>
      </form>
    }
    function App() {
      const [[searches, setSearches], [writes, setWrites]] = [useState(false), useState(false)]
      return <>
        <button onClick={() => setSearches(true)}>Search</button><button onClick={() => setWrites(true)}>Write</button>
        {searches && <Field label="Query" />}{writes && <Form />}
      </>
    }`)
    const texts = ['one', 'two', 'three']
    for (const name of ['Search', 'Write']) await page.getByRole('button', { name }).click()
    for (const [index, text] of texts.entries()) await type(page, `form textarea >> nth=${index}`, text)
    await type(page, 'p input', 'four')
    for (const kind of ['radio', 'checkbox']) await page.check(`[type=${kind}]`)
    await expect
      .poll(() => draft(page))
      .toEqual({
        Title: 'one',
        Body: 'two',
        'Reply/Title': 'three',
        Note: 'four',
        Urgent: 'yes',
        'Copies/input:1': true,
      })
    await page.reload()
    await page.getByRole('button', { name: 'Write' }).click()
    for (const [index, text] of texts.entries()) await expect(page.locator('textarea').nth(index)).toHaveValue(text)
  })

  test('keep-state keeps each record by its data-key', async ({ page, mount }) => {
    await mount(`import '/dist/keepstate.global.js'
    function App() {
      const [id, setId] = useState('a')
      return <>
        <button onClick={() => setId(id === 'a' ? 'b' : 'a')}>Other</button>
        <keep-state key={id} data-key={id}><input name="text" defaultValue={id} /></keep-state>
      </>
    }`)
    await type(page, 'input', ' edited')
    await page.click('button')
    await type(page, 'input', ' too')
    await expect(page.locator('input')).toHaveValue('b too')
    await page.click('button')
    await expect(page.locator('input')).toHaveValue('a edited')
  })

  test('with no key, a form that a router reuses has a draft for each path', async ({ page, mount }) => {
    await mount(`function App() {
      const [path, setPath] = useState('/')
      window.go = (next) => (history.pushState(null, '', next), flushSync(() => setPath(next)))
      return <form ref={useKeptForm().ref}><textarea key={path} name="text" /></form>
    }`)
    await type(page, 'textarea', 'for one')
    await page.evaluate(() => go('/two'))
    await type(page, 'textarea', 'for two')
    await expect(page.locator('textarea')).toHaveValue('for two')
    await page.evaluate(() => go('/'))
    await expect(page.locator('textarea')).toHaveValue('for one')
  })
})
