import { type ComputedRef, isRef, type MaybeRefOrGetter, type Ref, ref, type ShallowRef, toValue } from 'vue'
import type { Known } from '../../core/path-types.js'
import type { Keeper, KeepOptions, KeeperStatus } from '../../core/types.js'
import { copy, isPlain, type Visitor } from '../../core/values.js'
import { keep } from '../../keep.js'
import { takeBack } from './leftovers.js'
import { type DocumentOptions, useLifecycle } from './lifecycle.js'
import { reactiveSource, type StateOf } from './source.js'
import { LOADING, useStatusOr } from './status.js'

/** The options of `keep`, where `key` and `scope` may be refs or getters. */
export interface UseKeepOptions<State> extends Omit<KeepOptions<State>, 'key' | 'scope'>, DocumentOptions {
  /** `false` watches the top level alone. Default: `true`. */
  deep?: boolean
}

export interface UseKeepReturn<State> {
  /** There is none on a server, before the mount, or without a key. Each key has its own. */
  keeper: Readonly<ShallowRef<Keeper<State> | undefined>>
  status: ComputedRef<KeeperStatus>
}

const topLevel = (state: unknown): unknown => (isPlain(state) ? { ...state } : state)

/**
 * Saves the edits to a ref, a reactive object, a Pinia store or an Inertia form, and restores them next time.
 *
 * @example
 * const post = reactive({ title: '', body: '' })
 * const { keeper, status } = useKeep(post, { key: 'new-post' })
 */
export function useKeep<Target extends object>(
  target: Target,
  options: UseKeepOptions<StateOf<Target>>,
): UseKeepReturn<StateOf<Target>>
export function useKeep(target: object, options: UseKeepOptions<unknown>): UseKeepReturn<unknown> {
  const source = reactiveSource(target, options?.deep)
  /** The state at the last capture, and its top level as it was then. */
  let last: [state: unknown, topLevel: unknown] = [undefined, undefined]
  /** What the keeper's last look must see, when the state holds the next record by then. */
  let left: [state: unknown] | undefined

  function capture(): unknown {
    if (left) return left[0]
    const state = source.capture()
    last = [state, topLevel(state)]
    return state
  }

  const keeper = useLifecycle<Keeper<unknown>>(options, {
    open(document) {
      left = undefined
      return keep({ ...source, capture }, { ...options, ...document })
    },
    companion: () => typeof options.key === 'string' || topLevel(source.capture()),
    onLeave(isKeyInState) {
      const isReplaced = isRef(target) && Object(last[0]) === last[0] && last[0] !== target.value
      if (isReplaced || isKeyInState) left ??= [last[isReplaced ? 0 : 1]]
    },
    tidy: (previous) => left || takeBack(previous, toValue(options.scope), source.capture(), source.restore),
  })
  return { keeper, status: useStatusOr(keeper, LOADING) }
}

const copyContainers: Visitor = (value, _path, descend) =>
  isPlain(value) || Array.isArray(value) || value instanceof Map || value instanceof Set ? descend(value) : value

/**
 * A ref that comes back after a reload. Each key starts from `initial`, which may be a getter.
 *
 * @example
 * const theme = useKeptRef('light', { key: 'theme' })
 */
export function useKeptRef<Value>(initial: MaybeRefOrGetter<Value>, options: UseKeepOptions<Known<Value>>): Ref<Value>
export function useKeptRef(initial: unknown, options: UseKeepOptions<unknown>): Ref<unknown> {
  // A copy, as edits would otherwise change the initial value that the next key needs.
  const fresh = (): unknown => copy(toValue(initial), [], copyContainers)
  const state = ref(fresh())
  useLifecycle(options, {
    open: (document) => keep(reactiveSource(state, options.deep), { ...options, ...document }),
    tidy: () => (state.value = fresh()),
  })
  return state
}
