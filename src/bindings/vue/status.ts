import { computed, type ComputedRef, type MaybeRefOrGetter, shallowRef, toValue, watch } from 'vue'
import type { KeeperStatus } from '../../core/types.js'

interface Subscribable<Snapshot> {
  subscribe(listener: (status: Snapshot) => void): () => void
}

/** What a server renders, and so what a browser must hydrate with. */
export const LOADING: KeeperStatus = {
  phase: 'loading',
  dirty: false,
  savedAt: undefined,
  error: undefined,
  conflicts: [],
}

export function useStatusOr<Snapshot, Fallback>(
  handle: MaybeRefOrGetter<Subscribable<Snapshot> | null | undefined>,
  fallback: Fallback,
): ComputedRef<Snapshot | Fallback> {
  const status = shallowRef<Snapshot | Fallback>(fallback)
  watch(
    () => toValue(handle),
    (current, _previous, onCleanup) => {
      if (current) onCleanup(current.subscribe((next) => (status.value = next)))
      else status.value = fallback
    },
    { immediate: true, flush: 'sync' },
  )
  return computed(() => status.value)
}

/**
 * The status of a keeper or of any add-on. It is `undefined` while there is none.
 *
 * @example
 * const status = useStatus(history) // <button :disabled="!status.canUndo">
 */
export function useStatus<Snapshot>(handle: MaybeRefOrGetter<Subscribable<Snapshot>>): ComputedRef<Snapshot>
export function useStatus<Snapshot>(
  handle: MaybeRefOrGetter<Subscribable<Snapshot> | null | undefined>,
): ComputedRef<Snapshot | undefined>
export function useStatus(handle: MaybeRefOrGetter<Subscribable<unknown> | null | undefined>): ComputedRef<unknown> {
  return useStatusOr(handle, undefined)
}
