// What is used of a form. Its public `subscribe` copies every value on every key, and nothing public says
// which element a field has, so this reads the members of `control` that React Hook Form's own hooks read.
import { type Field, get, type UseFormReturn } from 'react-hook-form'
import type { Path } from '../../core/types.js'
import type { Plain } from '../../core/values.js'

export type Form = Pick<UseFormReturn, 'control' | 'setValue' | 'trigger'>

export type FormEvent = Parameters<Form['control']['_subjects']['state']['next']>[0]

export const toPath = (name: string): Path => name.match(/[^.[\]]+/g) ?? []

/** The registration of a field, if the name has one. */
export const fieldAt = ({ control }: Form, name: string): Field['_f'] | undefined =>
  (get(control._fields, name) as Field | undefined)?._f

const rowsIn = (values: object, list: string): number => (get(values, list) as unknown[] | undefined)?.length ?? 0

/** The field arrays that have grown with nobody typing in them, as by a first blank row, by top-level name. */
export function scriptedLists({ control }: Form): Plain {
  const { name = '', value } = (document.activeElement ?? {}) as Partial<HTMLInputElement>
  const isTyped = (key: string): unknown =>
    /true/.test(JSON.stringify(control._formState.touchedFields[key])) || (value && toPath(name)[0] === key)
  const keys = [...control._names.array]
    .filter((list) => rowsIn(control._formValues, list) > rowsIn(control._defaultValues, list))
    .map((list) => toPath(list)[0]!)
  return Object.fromEntries(keys.filter((key) => !isTyped(key)).map((key) => [key, control._formValues[key]]))
}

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
