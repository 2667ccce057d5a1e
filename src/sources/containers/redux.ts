import { KeepError } from '../../core/errors.js'
import type { Source } from '../../core/types.js'
import { isPlain } from '../../core/values.js'
import { type Container, immutableSource } from './immutable.js'

interface Action {
  type: string
  payload?: unknown
}

type Reducer = (state: unknown, action: Action) => unknown

interface ReduxStore<State> extends Container<State> {
  dispatch(action: never): unknown
}

/** It adds nothing to the type of a store, so it fits any version's `StoreEnhancer`. */
type Enhancer = <CreateStore extends (reducer: never, preloadedState?: never) => object>(
  next: CreateStore,
) => CreateStore

const RESTORE = 'keepstate/restore'
const PROBE = { type: 'keepstate/probe' }

/** Gives the store's current reducer. It is a member, as each enhancer further out copies the store. */
const REDUCER = Symbol()

/**
 * Lets a Redux store take a restored state, which arrives as a `keepstate/restore` action.
 *
 * @example
 * const store = configureStore({ reducer, enhancers: (defaults) => defaults().concat(reduxEnhancer()) })
 */
export function reduxEnhancer(): Enhancer {
  type CreateStore = (reducer: Reducer, ...rest: unknown[]) => { replaceReducer(reducer: Reducer): void }
  const enhance =
    (next: CreateStore): CreateStore =>
    (reducer, ...rest) => {
      const restoring: Reducer = (state, action) => reducer(action.type === RESTORE ? action.payload : state, action)
      const store = next(restoring, ...rest)
      return {
        ...store,
        [REDUCER]: () => reducer,
        replaceReducer(replacement) {
          reducer = replacement
          store.replaceReducer(restoring)
        },
      }
    }
  return enhance as Enhancer
}

/** A reducer that combines slices fills in an empty state. Any other returns it, as it does not know the action. */
function hasSlices(reducer: Reducer): boolean {
  try {
    const filled = reducer({}, PROBE)
    // `combineSlices` may have none yet.
    return 'inject' in reducer || (isPlain(filled) && Object.keys(filled).length > 0)
  } catch {
    return false
  }
}

/**
 * Makes a source of a Redux store that has `reduxEnhancer`. A slice that is added later gets its saved state then.
 *
 * @example
 * keep(reduxSource(store), { key: 'app', only: ['cart', 'settings'] })
 */
export function reduxSource<State>(store: ReduxStore<State>): Source<State> {
  const reducer = (store as { [REDUCER]?: () => Reducer } | undefined)?.[REDUCER]
  if (!reducer) throw new KeepError('usage', 'reduxSource needs a store that was made with reduxEnhancer()')
  return immutableSource(store, {
    replace: (payload) => store.dispatch({ type: RESTORE, payload } as never),
    initialParts: hasSlices(reducer()) ? () => reducer()(undefined, PROBE) : undefined,
  })
}
