import { StrictMode, useState } from 'react'
import { createRoot } from 'react-dom/client'
import {
  AutosaveProvider,
  KeepProvider,
  useAutosave,
  useAutosaveField,
  useKeptForm,
  useKeptState,
  useStatus,
} from 'keepstate/react'

const LABELS = { loading: 'Loading…', idle: 'No draft', pending: 'Not saved yet', saving: 'Saving…', saved: 'Saved' }

/** A component of its own, so that a new status renders nothing else. */
function Status({ of }) {
  const { phase, error } = useStatus(of)
  return <span role="status">{error?.message ?? LABELS[phase] ?? phase}</span>
}

function Counter() {
  const [count, setCount] = useKeptState(0, { key: 'count' })
  return (
    <section className="card">
      <h2>Kept state</h2>
      <button onClick={() => setCount(count + 1)}>Count: {count}</button>
    </section>
  )
}

function Message() {
  const { ref, keeper } = useKeptForm({ key: 'message' })
  return (
    <form ref={ref} className="card">
      <h2>A kept form</h2>
      <label>
        Message <textarea name="message" />
      </label>
      <div className="row">
        <button type="reset">Start again</button>
        <Status of={keeper} />
      </div>
    </form>
  )
}

function Field({ label, name, value, onChange, trigger, debounce }) {
  useAutosaveField(name, { trigger, debounce })
  return (
    <label>
      {label} <input name={name} value={value} onChange={onChange} />
    </label>
  )
}

function Note({ loaded }) {
  const [note, setNote] = useState(loaded)
  const { saver } = useAutosave(note, {
    key: 'note',
    onRestore: setNote,
    save: (changes, { signal }) => fetch('/api/react-note', { method: 'PATCH', body: JSON.stringify(changes), signal }),
  })
  const onChange = ({ target }) => setNote({ ...note, [target.name]: target.value })
  return (
    <section className="card">
      <h2>Autosave to a server</h2>
      <AutosaveProvider saver={saver}>
        <Field label="Title, saved on blur" name="title" trigger="blur" value={note.title} onChange={onChange} />
        <Field
          label="Text, saved after a second of rest"
          name="text"
          trigger="idle"
          debounce={1000}
          value={note.text}
          onChange={onChange}
        />
      </AutosaveProvider>
      <Status of={saver} />
    </section>
  )
}

const note = { title: '', text: '', ...(await (await fetch('/api/react-note')).json()) }

createRoot(document.querySelector('#root')).render(
  <StrictMode>
    <KeepProvider scope="react-example">
      <Counter />
      <Message />
      <Note loaded={note} />
    </KeepProvider>
  </StrictMode>,
)
