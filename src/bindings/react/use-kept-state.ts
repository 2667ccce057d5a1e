import { type Dispatch, type SetStateAction, useCallback, useMemo, useSyncExternalStore } from 'react'
import type { Known } from '../../core/path-types.js'
import type { Keeper, KeepOptions } from '../../core/types.js'
import { keep } from '../../keep.js'
import { createCell } from './cell.js'
import { useKeyedDefaults } from './provider.js'
import { useKeeper, type WithLateKey } from './use-keeper.js'

/** The options of `keep`. */
export type UseKeptStateOptions<State> = WithLateKey<KeepOptions<State>>

const evaluate = <State>(action: SetStateAction<State>, previous?: State): State =>
  typeof action === 'function' ? (action as (previous?: State) => State)(previous) : action

/**
 * `useState` that comes back after a reload. It starts again from `initial` when the key or scope changes.
 * The keeper is there once the component has mounted.
 *
 * @example
 * const [filters, setFilters] = useKeptState({ query: '', sort: 'newest' }, { key: 'filters' })
 */
export function useKeptState<State>(
  initial: State | (() => State),
  options: UseKeptStateOptions<Known<State>>,
): [state: State, setState: Dispatch<SetStateAction<State>>, keeper: Keeper<State> | undefined] {
  const merged = useKeyedDefaults(options)
  const cell = useMemo(() => createCell(evaluate<State>(initial)), [merged.key, merged.scope])
  const state = useSyncExternalStore(cell.subscribe, cell.capture, () => cell.initial)
  const setState = useCallback(
    (action: SetStateAction<State>): void => {
      cell.restore(evaluate(action, cell.capture()))
      cell.edit(cell.capture())
    },
    [cell],
  )
  const running = useKeeper(merged, cell, (latest) =>
    latest.key ? { keeper: keep(cell, latest as KeepOptions<State>) } : undefined,
  )
  return [state, setState, running?.keeper]
}
