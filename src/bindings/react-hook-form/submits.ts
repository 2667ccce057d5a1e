// Drops what a successful submit has sent. The submit may end after the form has gone.
import type { Engine } from '../../core/keeper.js'
import { slotAt, valueOf } from '../../core/slots.js'
import type { StoredEntry } from '../../core/store.js'
import type { Form } from './form.js'

/** Returns a function that stops watching, once any submit under way has ended. */
export function watchSubmits({ control }: Form, engine: Engine): () => void {
  const { ledger, overlay } = engine.context
  let submit: { sent: StoredEntry[]; names: unknown; values: unknown } | undefined
  let isStopped = false
  /** Whether a reset has cut the last submit short, so that it may yet fail. */
  let isInDoubt = false

  const { unsubscribe } = control._subjects.state.subscribe({
    next(event) {
      const hasFailed = event.errors && event.name?.split('.')[0] === 'root'
      if (isInDoubt && hasFailed) engine.keeper.recover()
      isInDoubt &&= !hasFailed && !event.type && !event.isSubmitting
      // Other events repeat the whole form state.
      if (event.isSubmitting && !('submitCount' in event) && !isStopped)
        submit = { sent: [...ledger.live], names: control._names, values: control._options.values }
      if (!submit || event.isSubmitting !== false) return
      const { sent, names, values } = submit
      submit = undefined
      if (isStopped) unsubscribe()
      // A form that its submit handler resets never says how the submit ended.
      const wasReset = !isStopped && names !== control._names && values === control._options.values
      isInDoubt = names !== control._names
      if (!event.isSubmitSuccessful && !wasReset) return
      for (const entry of sent) {
        const slot = slotAt(overlay.root, entry.path)
        if (slot.shown === entry) slot.base = valueOf(entry)
      }
      engine.drop(sent)
    },
  })

  return () => {
    isStopped = true
    if (!submit) unsubscribe()
  }
}
