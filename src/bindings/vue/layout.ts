import { computed, type ComputedRef, type MaybeRefOrGetter, type ShallowRef, shallowRef, toValue, watch } from 'vue'
import type { Version, Versions, VersionsOptions } from '../../addons/versions/types.js'
import { versions } from '../../addons/versions/versions.js'
import type { Known } from '../../core/path-types.js'
import type { KeeperStatus } from '../../core/types.js'
import { keepLayout } from '../../sources/layouts/keep-layout.js'
import type { LayoutEngine, LayoutKeeper, LayoutOptions, LayoutState } from '../../sources/layouts/types.js'
import { type DocumentOptions, useAddOn, useLifecycle } from './lifecycle.js'
import { LOADING, useStatusOr } from './status.js'

/** The options of `keepLayout`, where `key` and `scope` may be refs or getters. */
export interface UseKeptLayoutOptions<Config = object>
  extends Omit<LayoutOptions<Config>, 'key' | 'scope'>, DocumentOptions {
  versions?: VersionsOptions
}

export interface UseKeptLayoutReturn {
  /** There is none without a layout. */
  keeper: Readonly<ShallowRef<LayoutKeeper | undefined>>
  status: ComputedRef<KeeperStatus>
  /** Creates, restores, renames and deletes named layouts. It is there whenever the keeper is. */
  versions: Readonly<ShallowRef<Versions<LayoutState> | undefined>>
  /** All the versions, newest first. */
  versionList: Readonly<ShallowRef<readonly Version[]>>
}

/**
 * Keeps a docking layout, with named versions of it. The engine may come later, go, and come again.
 *
 * @example
 * const { keeper, versions, versionList } = useKeptLayout(
 *   () => split.value && splitLayout(split.value, (name) => panels[name]),
 *   { key: 'workspace', default: config },
 * )
 */
export function useKeptLayout<Config extends object>(
  engine: MaybeRefOrGetter<LayoutEngine<Config> | null | undefined>,
  options: UseKeptLayoutOptions<Known<Config>>,
): UseKeptLayoutReturn {
  // A getter makes another engine each time that it runs.
  const current = computed(() => toValue(engine))
  const keeper = useLifecycle(options, {
    subject: () => current.value,
    open: (document) => (current.value ? keepLayout(current.value, { ...options, ...document }) : undefined),
  })
  const saved = useAddOn(keeper, (opened) => versions(opened, options.versions))
  const savedStatus = useStatusOr(saved, undefined)
  const versionList = shallowRef<Version[]>([])

  watch(saved, () => (versionList.value = []))
  watch(
    [saved, () => savedStatus.value?.changeCount],
    ([handle], _previous, onCleanup) => {
      let isLatest = true
      onCleanup(() => (isLatest = false))
      handle?.list().then((list) => isLatest && (versionList.value = list), options.onError ?? console.error)
    },
    { immediate: true },
  )
  return { keeper, status: useStatusOr(keeper, LOADING), versions: saved, versionList }
}
