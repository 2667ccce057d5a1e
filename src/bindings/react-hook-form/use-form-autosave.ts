import { useEffect, useMemo } from 'react'
import type { FieldValues, UseFormReturn } from 'react-hook-form'
import { autosave } from '../../addons/autosave/autosave.js'
import { sendPending } from '../../addons/autosave/controls.js'
import type { AutosaveOptions, Saver, SaveResult } from '../../addons/autosave/types.js'
import { undo, type UndoHistory, type UndoOptions } from '../../addons/undo/undo.js'
import type { KeepError } from '../../core/errors.js'
import type { Engine } from '../../core/keeper.js'
import type { Known, PathOf } from '../../core/path-types.js'
import type { Keeper } from '../../core/types.js'
import { useKeyedDefaults } from '../react/provider.js'
import { keepOptionsOf, type SavingOptions } from '../react/saving.js'
import { useStatus } from '../react/use-status.js'
import { type Form, toPath } from './form.js'
import { keepHookForm, type SourceOptions } from './source.js'
import { type DraftState, useFormKeeper, watchDraft } from './use-form-keeper.js'
import { createValidation, needsFields } from './validation.js'

interface FormUndoOptions extends Omit<UndoOptions, 'shortcuts'> {
  /** A ref to the element within which Ctrl/Cmd+Z undoes. */
  shortcuts?: { readonly current: Element | null }
}

/** The options of `autosave`, those of `keep` that name and shape the draft, and those for the form's fields. */
export type UseFormAutosaveOptions<Values, Reply = unknown> = Omit<SavingOptions<Values, Reply>, 'validate'> &
  SourceOptions<PathOf<Values>> & {
    /** What must pass the form's resolver or rules for a save to go out. Default: `'changed'`. */
    validate?: 'changed' | 'all' | false | AutosaveOptions<Values>['validate']
    /** Turns on undo and redo. */
    undo?: boolean | FormUndoOptions
  }

export interface FormAutosave<Values, Reply = unknown> extends DraftState {
  readonly isSaving: boolean
  /** Whether there are edits that the server is not known to have. */
  readonly hasPendingChanges: boolean
  /** The last failure, until a save succeeds or nothing is left to send. */
  readonly lastError: KeepError | undefined
  readonly canUndo: boolean
  readonly canRedo: boolean
  /** These are there once the form has mounted. */
  readonly saver: Saver<Values, Reply> | undefined
  readonly keeper: Keeper<Values> | undefined
  /** Sends what is pending now, or with `force` everything. Never rejects. */
  flush(options?: { force?: boolean }): Promise<SaveResult<Reply>>
  undo(): Promise<boolean>
  redo(): Promise<boolean>
}

function startUndo({ keeper, context }: Engine, { shortcuts, ...options }: FormUndoOptions): UndoHistory {
  const onPage = {
    ...keeper,
    // The element may come later than the form.
    get element() {
      return shortcuts?.current ?? document.head
    },
    fields() {
      const element = document.activeElement as HTMLInputElement
      return [{ element, kept: context.shape.keeps(toPath(element.name ?? '')) }]
    },
  }
  return undo(onPage, { ...options, shortcuts: !!shortcuts })
}

/**
 * Sends a form's edits to your API once they pass its validation. They stay on the device until it has them.
 *
 * @example
 * const form = useForm({ values: post, resolver })
 * const { isSaving, lastError } = useFormAutosave(form, { key: `post/${id}`, save: (changes) => api.update(id, changes) })
 */
export function useFormAutosave<Values extends FieldValues, Context, Output, Reply>(
  form: UseFormReturn<Values, Context, Output>,
  options: UseFormAutosaveOptions<Known<Values>, Reply>,
): FormAutosave<Values, Reply> {
  const untyped = form as unknown as Form
  const [running, state] = useFormKeeper(untyped, useKeyedDefaults(options), (latest) => {
    const { validate = 'changed' } = latest
    const kept = keepHookForm(untyped, keepOptionsOf(latest))
    const { engine, signal } = kept
    const keeper = engine.keeper as Keeper<Values>
    const draft = watchDraft(engine)
    const isByForm = typeof validate === 'string'
    const history = latest.undo ? startUndo(engine, latest.undo === true ? {} : latest.undo) : undefined
    engine.start()
    const saver = autosave<Values, Reply>(keeper, {
      ...latest,
      allow: undefined,
      validate: isByForm ? createValidation(untyped, kept, validate === 'all') : validate || undefined,
    })

    function leave(): Promise<unknown> | undefined {
      kept.detach()
      return isByForm && needsFields(untyped) ? undefined : sendPending(saver as Saver<unknown>)
    }

    return { keeper, saver, history, draft, signal, leave }
  })
  const { keeper, saver, history, signal } = running ?? {}

  // Until the form has its data, a draft would be sent beside placeholders.
  const given = form.control._options
  const isWaiting = form.formState.isLoading || ('values' in given && !given.values)
  useEffect(() => {
    if (!saver || !isWaiting) return undefined
    saver.pause()
    return () => void (signal?.aborted || saver.resume())
  }, [saver, signal, isWaiting])

  const saving = useStatus(saver)
  const steps = useStatus(history)
  const actions = useMemo(
    () => ({
      flush: saver?.flush ?? (async () => ({ ok: true, sent: false }) as const),
      undo: history?.undo ?? (async () => false),
      redo: history?.redo ?? (async () => false),
    }),
    [saver, history],
  )

  return {
    ...actions,
    keeper,
    saver,
    get isLoading() {
      return state.isLoading
    },
    get isRestored() {
      return state.isRestored
    },
    get isSaving() {
      return saving.saving
    },
    get hasPendingChanges() {
      return saving.pending
    },
    get lastError() {
      return saving.error
    },
    get canUndo() {
      return steps.canUndo
    },
    get canRedo() {
      return steps.canRedo
    },
  }
}
