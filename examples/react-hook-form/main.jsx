import { zodResolver } from '@hookform/resolvers/zod'
import { StrictMode, useEffect, useRef, useState } from 'react'
import { createRoot } from 'react-dom/client'
import { useFieldArray, useForm } from 'react-hook-form'
import { z } from 'zod'
import { useFormAutosave, useFormDraft } from 'keepstate/react-hook-form'

const request = (path, method, values) => fetch(`/api/${path}`, { method, body: values && JSON.stringify(values) })

function SignUp() {
  const form = useForm({ defaultValues: { name: '', password: '' } })
  const { isRestored, discard } = useFormDraft(form, { key: 'sign-up' })

  async function submit({ name }) {
    const response = await request('sign-up', 'PUT', { name })
    if (response.ok) form.reset()
    else form.setError('root', { message: 'That did not work. Try again.' })
  }

  return (
    <form className="card" onSubmit={form.handleSubmit(submit)}>
      <h2>A draft until it is sent</h2>
      {isRestored && (
        <div className="row">
          <span role="status">Your draft is back.</span>
          <button type="button" onClick={discard}>
            Discard it
          </button>
        </div>
      )}
      <label>
        Name <input {...form.register('name')} />
      </label>
      <label>
        Password, never stored <input type="password" autoComplete="new-password" {...form.register('password')} />
      </label>
      {form.formState.errors.root && <p role="alert">{form.formState.errors.root.message}</p>}
      <button type="submit">Sign up</button>
    </form>
  )
}

const resolver = zodResolver(z.object({ title: z.string().min(1, 'A list needs a title.') }))

function ShoppingList() {
  const [list, setList] = useState()
  useEffect(() => {
    request('list')
      .then((response) => response.json())
      .then((saved) => setList({ title: 'Groceries', items: [{ text: 'Bread' }], ...saved }))
  }, [])

  const element = useRef(null)
  const form = useForm({ values: list, resolver })
  const items = useFieldArray({ control: form.control, name: 'items' })
  const { isSaving, hasPendingChanges, lastError, undo, canUndo } = useFormAutosave(form, {
    key: 'list',
    save: (changes) => request('list', 'PATCH', changes),
    undo: { shortcuts: element },
    // The form shows them.
    onError() {},
  })
  const problem = form.formState.errors.title ?? lastError

  return (
    <form ref={element} className="card" onSubmit={(event) => event.preventDefault()}>
      <h2>Autosave with undo</h2>
      <label>
        Title <input {...form.register('title')} />
      </label>
      {items.fields.map(({ id }, index) => (
        <div key={id} className="row">
          <input aria-label={`Item ${index + 1}`} {...form.register(`items.${index}.text`)} />
          <button type="button" onClick={() => items.remove(index)}>
            Remove
          </button>
        </div>
      ))}
      {problem && <p role="alert">{problem.message}</p>}
      <div className="row">
        <button type="button" onClick={() => items.append({ text: '' })}>
          Add an item
        </button>
        <button type="button" onClick={undo} disabled={!canUndo}>
          Undo
        </button>
        <span role="status">{isSaving ? 'Saving…' : hasPendingChanges ? 'Not saved yet' : 'Saved'}</span>
      </div>
    </form>
  )
}

createRoot(document.querySelector('#root')).render(
  <StrictMode>
    <SignUp />
    <ShoppingList />
  </StrictMode>,
)
