// What both hooks share: when a form's keeper starts, and what can be said of its draft.
import { useEffect, useRef, useState } from 'react'
import type { Engine } from '../../core/keeper.js'
import { slotsIn } from '../../core/slots.js'
import { createObservable } from '../../core/status.js'
import type { StoredEntry } from '../../core/store.js'
import type { KeepOptions } from '../../core/types.js'
import { type Running, useKeeper, type WithLateKey } from '../react/use-keeper.js'
import { useStatus } from '../react/use-status.js'
import type { Form } from './form.js'

/** Like `formState`, each member makes the component render only if it has been read. */
export interface DraftState {
  /** Whether the draft has yet to be read. */
  readonly isLoading: boolean
  /** Whether the form shows a draft from an earlier visit or another tab. It ends with that draft. */
  readonly isRestored: boolean
}

export interface DraftWatch {
  readonly status: DraftState
  subscribe(listener: () => void): () => void
}

export function watchDraft({ context, loader }: Engine): DraftWatch {
  const { overlay, ledger, observers, problems } = context
  let isRestored = false
  const { get, publish, subscribe } = createObservable(
    () => ({ isLoading: loader.isLoading(), isRestored }),
    problems.call,
  )

  function recounted(): void {
    const shown = slotsIn(overlay.root)
      .map((slot) => slot.shown as StoredEntry)
      .filter((entry) => ledger.live.has(entry))
    isRestored = shown.some((entry) => isRestored || !ledger.isOwn(entry))
  }

  observers.add({ recounted, published: publish })
  return {
    subscribe,
    get status() {
      return get()
    },
  }
}

function showDefaults(control: Form['control']): void {
  const names = control._names
  control._reset(control._defaultValues, { keepFieldsRef: true })
  // Older releases forget their fields until the next render, and the app's own reset may come before that.
  control._names = names
}

export function useFormKeeper<
  Options extends Pick<WithLateKey<KeepOptions<unknown>>, 'key' | 'scope' | 'store'>,
  Started extends Running & { draft: DraftWatch },
>({ control }: Form, options: Options, start: (options: Options) => Started): [Started | undefined, DraftState] {
  // Fields miss what is set before the form's own effects have run.
  const [isMounted, setMounted] = useState(false)
  useEffect(() => setMounted(true), [])
  const kept = useRef<unknown>(undefined)

  const running = useKeeper(options, isMounted && control, (latest) => {
    if (!isMounted || !latest.key) return undefined
    // What the form shows belongs to the previous key or scope.
    if (kept.current === control) showDefaults(control)
    kept.current = control
    return start(latest)
  })

  const status = useStatus(running?.draft)
  return [
    running,
    {
      get isLoading() {
        return status.isLoading ?? true
      },
      get isRestored() {
        return !!status.isRestored
      },
    },
  ]
}
