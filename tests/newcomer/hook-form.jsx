import { useFormDraft } from 'keepstate/react-hook-form'
import { StrictMode } from 'react'
import { createRoot } from 'react-dom/client'
import { useForm } from 'react-hook-form'

function App() {
  const form = useForm({ defaultValues: { title: '' } })
  useFormDraft(form, { key: 'post' })
  return <input {...form.register('title')} />
}

createRoot(document.querySelector('#root')).render(
  <StrictMode>
    <App />
  </StrictMode>,
)
