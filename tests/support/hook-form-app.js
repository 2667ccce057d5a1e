// A React Hook Form with each kind of field. `hook` is the call under test, and may use `form`, `id` and `element`.
export const DEFAULTS = { title: '', agree: true, colour: 'red', address: { city: '' }, rows: [{ id: 1, text: 'one' }] }

export const formApp = (hook, { form = 'defaultValues', fields = '', submit = 'api.save', setup = '' } = {}) => `
  const defaultValues = ${JSON.stringify(DEFAULTS)}
  globalThis.renders = 0
  function Rows({ control, register }) {
    const rows = (globalThis.rows = useFieldArray({ control, name: 'rows', keyName: 'key' }))
    return rows.fields.map((row, index) => <input key={row.key} data-id={row.id} {...register('rows.' + index + '.text')} />)
  }
  function Editor({ id, data }) {
    const form = useForm({ ${form} })
    const element = useRef(null)
    const kept = ${hook}
    const { control, register } = form
    Object.assign(globalThis, { form, kept, keeper: kept.keeper, saver: kept.saver })
    globalThis.renders++
    ${setup}
    return <form ref={element} onSubmit={(event) => form.handleSubmit(${submit})(event).catch(() => {})}>
      <input {...register('title')} />
      <input type="checkbox" {...register('agree')} />
      <Controller control={control} name="colour" render={({ field }) => <input {...field} value={field.value ?? ''} />} />
      <Controller control={control} name="address.city" render={({ field }) => <input {...field} value={field.value ?? ''} />} />
      <Rows control={control} register={register} />
      ${fields}
      <button>Send</button>
      <button type="button" onClick={() => form.reset()}>Cancel</button>
    </form>
  }
  function App() {
    const [view, show] = useState({ id: 'A' })
    globalThis.show = show
    return view && <Editor {...view} />
  }`

export const field = (name) => `[name="${name}"]`

/** What the inputs show, by name. */
export const onScreen = (page) =>
  page.evaluate(() =>
    Object.fromEntries(
      Array.from(document.querySelectorAll('input'), ({ name, type, checked, value }) => [
        name,
        type === 'checkbox' ? checked : value,
      ]),
    ),
  )
