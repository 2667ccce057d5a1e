// What saving adds to each key in a React Hook Form: the time with it, less the time of the same form without.
import { appPage, withPage } from './browser.js'
import { median, timeTyping } from './measures.js'

const PEER = 'react-hook-form-persist'

const HOOKS = {
  'no saving': '',
  keepstate: "window.draft = useFormDraft(form, { key: 'form' })",
  [PEER]: "useFormPersist('form', { watch: form.watch, setValue: form.setValue, storage: localStorage })",
}

/** Each gives the last value that it has saved of the field typed in. */
const SAVED = {
  keepstate: () => draft.keeper.peek().values.field0,
  [PEER]: () => JSON.parse(localStorage.getItem('form')).field0,
}

// The peer renders the component that it is called in on every key. Its cheapest place is therefore a child that
// draws nothing, which is measured too. There it needs `useWatch`, as `watch` renders the owner of the form.
const IN_CHILD = `${PEER}, in a child`

const appFor = (name, fields) => `
  import { createRoot } from 'react-dom/client'
  import { useForm, useWatch } from 'react-hook-form'
  import useFormPersist from 'react-hook-form-persist'
  import { useFormDraft } from 'keepstate/react-hook-form'
  const names = Array.from({ length: ${fields} }, (_, index) => 'field' + index)
  const defaultValues = Object.fromEntries(names.map((name) => [name, 'Some text']))
  function Persist({ form: { control, setValue } }) {
    const values = useWatch({ control })
    useFormPersist('form', { watch: () => values, setValue, storage: localStorage })
  }
  function App() {
    const form = useForm({ defaultValues })
    ${HOOKS[name] ?? ''}
    // Fields out of view are not laid out, which would otherwise dwarf what is measured.
    return <form>
      {names.map((name, index) => <input key={name} hidden={index >= 10} {...form.register(name)} />)}
      ${name === IN_CHILD ? '<Persist form={form} />' : ''}
    </form>
  }
  createRoot(document.querySelector('#root')).render(<App />)`

async function timeKeys(page, name) {
  await page.click('[name=field0]')
  const time = await timeTyping(page)
  const saved = SAVED[name === IN_CHILD ? PEER : name]
  if (saved && (await page.evaluate(saved)) !== (await page.inputValue('[name=field0]')))
    throw new Error(`${name} did not save what was typed`)
  return time
}

async function measure(fields, names, rounds) {
  const pages = await Promise.all(names.map((name) => appPage(appFor(name, fields))))
  const times = names.map(() => [])
  for (let round = 0; round < rounds; round++)
    for (const [index, name] of names.entries())
      times[index].push(await withPage(pages[index], (page) => timeKeys(page, name)))
  const [bare, ...others] = times.map(median)
  return { bare, added: others.map((time) => time - bare) }
}

export async function run({ rounds = 5 } = {}) {
  const table = {}
  for (const fields of [10, 1000]) {
    const { bare, added } = await measure(fields, ['no saving', 'keepstate', PEER, IN_CHILD], rounds)
    const [ours, ...theirs] = added
    const [peer, inChild] = theirs.map((time) => `${time.toFixed(2)} ms (keepstate is ${(ours / time).toFixed(2)}×)`)
    table[`${fields} fields`] = {
      'the form alone': `${bare.toFixed(2)} ms`,
      keepstate: `${ours.toFixed(2)} ms`,
      [PEER]: peer,
      [IN_CHILD]: inChild,
    }
  }
  console.log('A key in a React Hook Form, and what saving adds to it. The target is 0.2× at 1,000 fields.')
  console.table(table)
}
