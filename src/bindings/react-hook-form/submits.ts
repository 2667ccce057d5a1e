// Drops what a successful submit has sent. The submit may end after the form has gone.
import { get } from 'react-hook-form'
import type { Engine } from '../../core/keeper.js'
import { isRecoverable, type StoredEntry } from '../../core/store.js'
import { dropSent } from '../../core/submitting.js'
import type { Form, FormEvent } from './form.js'

interface Submit {
  entries: StoredEntry[]
  /** The form as it was, to tell what kind of reset has come since. */
  names: unknown
  values: unknown
  defaults: unknown
}

/** Returns a function that stops watching, once any submit under way has ended. */
export function watchSubmits({ control }: Form, engine: Engine): () => void {
  const { ledger } = engine.context
  let submit: Submit | undefined
  /** One that new data has cut short, and that may yet fail. */
  let doubted: Submit | undefined
  let isStopped = false

  function checkDoubt({ entries }: Submit, { name, errors, type, isSubmitting }: FormEvent): void {
    const hasFailed = name?.split('.')[0] === 'root' && get(errors, name)
    if (hasFailed || type || isSubmitting) doubted = undefined
    // What an earlier submit dropped must stay so.
    if (hasFailed && [...ledger.live].some((entry) => isRecoverable(entry) && !entries.includes(entry)))
      engine.keeper.recover()
  }

  function end(ended: Submit, isSuccessful: boolean | undefined): void {
    const { entries, names, values, defaults } = ended
    if (defaults !== control._defaultValues) doubted = ended
    // A form that its submit handler resets never says how the submit ended.
    const wasReset = !isStopped && names !== control._names && values === control._options.values
    if (isSuccessful || wasReset) dropSent(engine, entries)
  }

  const { unsubscribe } = control._subjects.state.subscribe({
    next(event) {
      const { _names: names, _defaultValues: defaults } = control
      if (doubted) checkDoubt(doubted, event)
      // Other events repeat the whole form state.
      if (event.isSubmitting && !('submitCount' in event) && !isStopped)
        submit = { entries: [...ledger.live], names, defaults, values: control._options.values }
      if (!submit || event.isSubmitting !== false) return
      const ended = submit
      submit = undefined
      if (isStopped) unsubscribe()
      end(ended, event.isSubmitSuccessful)
    },
  })

  return () => {
    isStopped = true
    if (!submit) unsubscribe()
  }
}
