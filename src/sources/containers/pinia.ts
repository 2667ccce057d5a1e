import { KeepError } from '../../core/errors.js'
import type { Source } from '../../core/types.js'
import type { Plain } from '../../core/values.js'
import { writeInto } from './reactive.js'

interface PiniaStore<State> {
  $state: State
  $subscribe(listener: () => void, options: { detached: boolean }): () => void
}

/**
 * Makes a source of a Pinia store, written with options or as a setup function.
 *
 * @example
 * keep(piniaSource(useCart()), { key: 'cart' })
 */
export function piniaSource<State extends object>(store: PiniaStore<State>): Source<State> {
  if (typeof store?.$subscribe !== 'function')
    throw new KeepError('usage', 'piniaSource needs a store, such as the result of useStore()')
  return {
    actions: true,
    capture: () => store.$state,
    // Not through `$patch`, which cannot delete, and leaves subscribers deaf for the rest of the tick.
    restore: (state, paths) => writeInto(store.$state as Plain, state, paths, store),
    // Detached, or it would end with whichever component used the store first.
    watch: (changed) => store.$subscribe(() => changed(), { detached: true }),
  }
}
