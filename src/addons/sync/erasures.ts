// `clear()` reaches other devices, and `forget()` does not. Either one overtakes a round that is under way.
import type { Observer } from '../../core/context.js'
import type { Engine } from '../../core/keeper.js'
import { handled } from '../../core/steps.js'
import { type Found, isDraft, isReadable, matches } from '../../core/store.js'
import { type ForgetListener, forgetListeners } from '../../page/tabs.js'
import { disown } from './model.js'
import { type Local, toLocal, writeLocal } from './record.js'

export interface Erasures extends Observer {
  stop(): void
}

export interface ErasureListener {
  /** The document as syncing last read it. */
  latest(): Local | undefined
  overtake(isCleared: boolean): void
  /** The clear is now among the unsent edits. */
  noted(): void
}

export function watchErasures({ context }: Engine, listener: ErasureListener): Erasures {
  const { host, ledger } = context
  let afterErasure: (() => void) | undefined

  /** The erasure takes the note too, so it is written again, now standing for the removal of all that was seen. */
  async function noteClear({ confirmed }: Local, seen: Found[]): Promise<void> {
    await writeLocal(context, toLocal([]), disown(confirmed, seen.filter(isReadable).filter(isDraft)))
    listener.noted()
  }

  const onForget: ForgetListener = (filter, store = host.store) => {
    if (store !== host.store || !matches(filter, host.document)) return
    listener.overtake(false)
    // A write of ours may have come after another tab's erasure.
    handled((async () => host.store.erase(host.document))())
  }
  forgetListeners.add(onForget)

  return {
    stop: () => void forgetListeners.delete(onForget),

    clearing() {
      const seen = [...ledger.stored.values(), ...ledger.outbox]
      const latest = listener.latest()
      const reading = handled((async () => host.store.read(host.document))())
      listener.overtake(true)
      // The page may close before the store answers, so what is at hand is noted at once. The two notes are joined.
      afterErasure = () => {
        if (latest) handled(noteClear(latest, seen))
        handled(reading.then((found) => noteClear(toLocal(found), [...seen, ...found])))
      }
    },

    erased() {
      afterErasure?.()
      afterErasure = undefined
    },
  }
}
