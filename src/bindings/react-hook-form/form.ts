// What is used of a form. Its public `subscribe` copies every value on every key, and nothing public says
// which element a field has, so this reads the members of `control` that React Hook Form's own hooks read.
import { type Field, get, type UseFormReturn } from 'react-hook-form'
import type { Path } from '../../core/types.js'

export type Form = Pick<UseFormReturn, 'control' | 'setValue' | 'trigger'>

export type FormEvent = Parameters<Form['control']['_subjects']['state']['next']>[0]

export const toPath = (name: string): Path => name.match(/[^.[\]]+/g) ?? []

/** The registration of a field, if the name has one. */
export const fieldAt = ({ control }: Form, name: string): Field['_f'] | undefined =>
  (get(control._fields, name) as Field | undefined)?._f

/** From within an event, runs a task once the form's other listeners have had that event. */
export function afterListeners({ control }: Form, task: () => void): void {
  let isDone = false

  function run(): void {
    if (isDone) return
    isDone = true
    unsubscribe()
    task()
  }

  // A listener that joins now is last in line, unless the list has been copied meanwhile.
  const { unsubscribe } = control._subjects.state.subscribe({ next: run })
  queueMicrotask(run)
}
