import { KeepError } from '../../core/errors.js'
import type { Source } from '../../core/types.js'
import { type Container, immutableSource } from './immutable.js'

interface ZustandStore<State> extends Container<State> {
  setState(state: NoInfer<State>, replace: true): unknown
}

/**
 * Makes a source of a zustand store, or of the hook that `create` returns. Actions stay as they are.
 *
 * @example
 * keep(zustandSource(useSettings), { key: 'settings' })
 */
export function zustandSource<State>(store: ZustandStore<State>): Source<State> {
  if (typeof store?.setState !== 'function')
    throw new KeepError('usage', 'zustandSource needs the store or its hook, not its state')
  return immutableSource(store, { replace: (state) => store.setState(state, true) })
}
