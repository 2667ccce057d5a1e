// The `validate` option of `autosave`, made from the form's own resolver or rules.
import { get } from 'react-hook-form'
import type { Path } from '../../core/types.js'
import { fieldAt, type Form } from './form.js'
import type { KeptForm } from './source.js'

/** Whether saving depends on rules that only mounted fields can check. */
export const needsFields = (form: Form): boolean =>
  !form.control._options.resolver &&
  [...form.control._names.mount].some((name) =>
    Object.keys(fieldAt(form, name) ?? {}).some((key) => /required|min|max|pattern|validate/.test(key)),
  )

export function createValidation(
  form: Form,
  { engine, signal }: KeptForm,
  isWhole: boolean,
): (state: unknown, changed: Path[]) => Promise<boolean> {
  let refused: { names: string[] | undefined } | undefined

  /** A field's value may be an object, whose parts are paths of their own. */
  function nameOf(path: Path): string {
    const names = path.map((_, index) => path.slice(0, index + 1).join('.'))
    return names.find((name) => fieldAt(form, name)) ?? path.join('.')
  }

  async function check(names: string[] | undefined): Promise<boolean> {
    const isValid = await form.trigger(names)
    refused = isValid ? undefined : { names }
    return isValid
  }

  // An error that a save has shown must go as it is mended, even if that leaves nothing to save.
  engine.keeper.on('change', () => refused && !signal.aborted && check(refused.names))

  return async (state, changed) => {
    const names = isWhole ? undefined : changed.map(nameOf).filter(Boolean)
    if (!signal.aborted) return check(names)
    // The form has gone, or shows another record.
    const { resolver, context } = form.control._options
    const result = await resolver?.(state as never, context, { fields: {}, shouldUseNativeValidation: false })
    const errors = result?.errors ?? {}
    return !(names ?? Object.keys(errors)).some((name) => get(errors, name))
  }
}
