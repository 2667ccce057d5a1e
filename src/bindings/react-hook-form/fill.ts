// Puts values into a form, field by field where it can, since replacing a list gives every row a new key.
import { get } from 'react-hook-form'
import type { Saver } from '../../addons/autosave/types.js'
import type { Context } from '../../core/context.js'
import type { Path } from '../../core/types.js'
import { equal, isPlain, type Plain } from '../../core/values.js'
import { refocusLater } from './caret.js'
import { fieldAt, type Form } from './form.js'

/** How restored fields count, as in `setValue`. */
export interface FillOptions {
  /** Default: `true`. */
  shouldDirty?: boolean
  shouldTouch?: boolean
  shouldValidate?: boolean
}

export const isSaving = ({ saver }: Context): boolean | undefined =>
  (saver as Saver<unknown> | undefined)?.status.saving

export function fill(form: Form, context: Context, shown: Plain, wanted: Plain, options: FillOptions): void {
  const { control } = form
  const { shouldDirty = true, shouldTouch, shouldValidate } = options
  const isReply = isSaving(context)

  const within = (path: Path, before: Plain | undefined, after: Plain): [string, unknown][] =>
    Object.keys({ ...before, ...after }).flatMap((key) => differences([...path, key], before?.[key], after[key]))

  function differences(path: Path, before: unknown, after: unknown): [name: string, value: unknown][] {
    if (equal(before, after) || !context.shape.keeps(path)) return []
    const name = path.join('.')
    const isList = Array.isArray(after)
    const holdsFields = control._names.array.has(name) || (!!get(control._fields, name) && !fieldAt(form, name))
    const canSplit =
      holdsFields && (isList ? after.length === (before as unknown[] | undefined)?.length : isPlain(after))
    const parts = canSplit && within(path, before as Plain, after as Plain)
    // What a row has besides its inputs is drawn from `fields`, which only a new list renews. A reply may not
    // do that, as the person is still typing.
    return parts && (!isList || isReply || parts.every(([part]) => fieldAt(form, part))) ? parts : [[name, after]]
  }

  /** `setValue` misses lists deeper in a value, and after a reset all lists until the form has rendered. */
  function renewLists(name: string, value: unknown): void {
    if (Array.isArray(value)) control._subjects.array.next({ name, values: wanted })
    if (Array.isArray(value) || isPlain(value))
      for (const [key, member] of Object.entries(value)) renewLists(`${name}.${key}`, member)
  }

  const changes = within([], shown, wanted)
  refocusLater()
  for (const [name, value] of changes) {
    form.setValue(name, value, { shouldDirty, shouldTouch })
    if (!control._names.array.has(name)) renewLists(name, value)
  }
  // A Controller listens for its own name, not for that of an object or list around it.
  if (changes.some(([, value]) => isPlain(value) || Array.isArray(value)))
    control._subjects.state.next({ values: { ...control._formValues } })
  // Put off until new rows have rendered, as they bring their rules with them.
  if (shouldValidate) setTimeout(() => context.isEnded || form.trigger(changes.map(([name]) => name)))
}
