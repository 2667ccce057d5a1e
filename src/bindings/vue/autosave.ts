import type { ComputedRef, ShallowRef } from 'vue'
import { autosave } from '../../addons/autosave/autosave.js'
import type { AutosaveOptions, Saver, SaverStatus } from '../../addons/autosave/types.js'
import { type UseKeepOptions, type UseKeepReturn, useKeep } from './keep.js'
import { useAddOn } from './lifecycle.js'
import type { StateOf } from './source.js'
import { useStatusOr } from './status.js'

/** The options of `autosave`, and those of `useKeep` that have another name. */
export interface UseAutosaveOptions<State, Reply = unknown>
  extends AutosaveOptions<State, Reply>, Omit<UseKeepOptions<State>, keyof AutosaveOptions<State>> {}

export interface UseAutosaveReturn<State, Reply = unknown> extends Pick<UseKeepReturn<State>, 'keeper'> {
  /** It is there whenever the keeper is. */
  saver: Readonly<ShallowRef<Saver<State, Reply> | undefined>>
  /** The saver's status. */
  status: ComputedRef<SaverStatus>
}

const LOADING: SaverStatus = {
  phase: 'loading',
  saving: false,
  pending: false,
  offline: false,
  error: undefined,
  savedAt: undefined,
}

/**
 * Sends the edits to a ref, a reactive object or an Inertia form to your API. They stay on the device until it has them.
 *
 * @example
 * const { saver, status } = useAutosave(post, {
 *   key: 'post-1',
 *   save: (changes, { signal }) => fetch('/posts/1', { method: 'PATCH', body: JSON.stringify(changes), signal }),
 * })
 */
export function useAutosave<Target extends object, Reply>(
  target: Target,
  options: UseAutosaveOptions<StateOf<Target>, Reply>,
): UseAutosaveReturn<StateOf<Target>, Reply>
export function useAutosave(target: object, options: UseAutosaveOptions<unknown>): UseAutosaveReturn<unknown> {
  // These time and describe the requests. The draft is written at once.
  const { trigger: _trigger, on: _on, debounce: _debounce, interval: _interval, ...keepOptions } = { ...options }
  const { keeper } = useKeep(target, keepOptions as never) as UseKeepReturn<unknown>
  const saver = useAddOn(keeper, (opened) => autosave(opened, options))
  return { keeper, saver, status: useStatusOr(saver, LOADING) }
}
