// Compiled, never run: each @ts-expect-error fails the check if its line stops being an error.
import { zodResolver } from '@hookform/resolvers/zod'
import { useRef } from 'react'
import { useForm, useFormContext } from 'react-hook-form'
import { z } from 'zod'
import { useFormAutosave, useFormDraft } from '../../dist/bindings/react-hook-form/index.js'

const Order = z.object({
  note: z.string().transform((text) => text.length),
  address: z.object({ city: z.string() }),
  due: z.date().optional(),
  rows: z.array(z.object({ pin: z.string() })),
})

export function Draft() {
  const form = useForm({ resolver: zodResolver(Order) })
  const { keeper, discard } = useFormDraft(form, {
    key: 'order',
    only: ['address.city', 'rows'],
    allow: ['rows.*.pin'],
    codecs: { due: { encode: (date) => date.getTime(), decode: (time: number) => new Date(time) } },
    shouldValidate: true,
  })
  keeper?.peek()?.values.note?.trim()
  // @ts-expect-error: no such path
  useFormDraft(form, { key: 'order', exclude: ['address.street'] })
  // @ts-expect-error: no such path
  useFormDraft(form, { key: 'order', allow: ['rows.*.password'] })
  // @ts-expect-error: no such path
  useFormDraft(form, { key: 'order', codecs: { dew: { encode: String, decode: String } } })
  useFormDraft(useFormContext(), { key: 'untyped', exclude: ['any.path'] })
  return <button onClick={discard} />
}

export function Autosave() {
  const element = useRef<HTMLFormElement>(null)
  const form = useForm({ resolver: zodResolver(Order) })
  const { flush, lastError, undo } = useFormAutosave(form, {
    key: 'order',
    // The values are the form's, not the resolver's output.
    save: async (changes) => ({ note: changes.note?.trim() }),
    accept: (reply) => ({ note: reply.note }),
    fields: { 'address.city': { trigger: 'blur' } },
    validate: 'all',
    undo: { shortcuts: element, maxSteps: 10 },
  })
  flush().then((result) => result.ok && result.reply?.note)
  // @ts-expect-error: no such path
  useFormAutosave(form, { key: 'order', save() {}, fields: { 'address.street': {} } })
  // @ts-expect-error: there is no save
  useFormAutosave(form, { key: 'order' })
  return (
    <form ref={element} onReset={undo}>
      {lastError?.code}
    </form>
  )
}
