import { useMemo } from 'react'
import type { FieldValues, UseFormReturn } from 'react-hook-form'
import type { Known, PathOf } from '../../core/path-types.js'
import type { Keeper, KeepOptions } from '../../core/types.js'
import { useKeyedDefaults } from '../react/provider.js'
import type { WithLateKey } from '../react/use-keeper.js'
import type { Form } from './form.js'
import { keepHookForm, type SourceOptions } from './source.js'
import { type DraftState, useFormKeeper, watchDraft } from './use-form-keeper.js'

/** The options of `keep`, and those for the form's fields. */
export type UseFormDraftOptions<Values> = WithLateKey<KeepOptions<Values>> & SourceOptions<PathOf<Values>>

export interface FormDraft<Values> extends DraftState {
  /** There once the form has mounted. */
  readonly keeper: Keeper<Values> | undefined
  /** As the keeper's. Until there is one, they do nothing. */
  save(): Promise<void>
  restore(): Promise<void>
  discard(): Promise<void>
}

/**
 * Saves a form's edits on the device as they happen, restores them next time, and drops them after a
 * successful submit.
 *
 * @example
 * const form = useForm({ defaultValues })
 * const { isRestored, discard } = useFormDraft(form, { key: 'application' })
 */
export function useFormDraft<Values extends FieldValues, Context, Output>(
  form: UseFormReturn<Values, Context, Output>,
  options: UseFormDraftOptions<Known<Values>>,
): FormDraft<Values> {
  const untyped = form as unknown as Form
  const [running, state] = useFormKeeper(untyped, useKeyedDefaults(options), (latest) => {
    const { engine } = keepHookForm(untyped, latest as never)
    const draft = watchDraft(engine)
    engine.start()
    return { keeper: engine.keeper as Keeper<Values>, draft }
  })
  const keeper = running?.keeper
  const actions = useMemo(() => {
    // The keeper's own promises need no `catch`, which one made here would.
    const call = (name: 'save' | 'restore' | 'discard') => (): Promise<void> => keeper?.[name]() ?? Promise.resolve()
    return { keeper, save: call('save'), restore: call('restore'), discard: call('discard') }
  }, [keeper])
  return Object.assign(state, actions)
}
