// When a composable has a keeper: in a browser, from the mount to the end of the scope, and anew for each key.
import {
  getCurrentInstance,
  getCurrentScope,
  type MaybeRefOrGetter,
  onActivated,
  onDeactivated,
  onScopeDispose,
  queuePostFlushCb,
  type ShallowRef,
  shallowRef,
  toValue,
  watch,
} from 'vue'
import { KeepError } from '../../core/errors.js'
import { equal } from '../../core/values.js'

/** Which document is kept. When either changes, the old one is saved and the new one is restored. */
export interface DocumentOptions {
  /** Names the document. Nothing is kept while it is `null` or `undefined`. */
  key: MaybeRefOrGetter<string | null | undefined>
  /** Whose document it is, usually a user's id. */
  scope?: MaybeRefOrGetter<string | number | undefined>
}

interface Lifecycle<Handle> {
  /** Returns nothing if it is too early. */
  open(document: { key: string; scope: string | number | undefined }): Handle | undefined
  /** Called when the app has had its turn to show the next record, and before that is kept. */
  tidy?(previous: Handle): void
  /** Something besides the document whose change calls for a new keeper. */
  subject?: () => unknown
  /** Something that may change in one step with the key. */
  companion?: () => unknown
  /** Called before a keeper gives way to the next, with whether the companion has changed in the same step. */
  onLeave?(hasCompanionChanged: boolean): void
}

export function useLifecycle<Handle extends { destroy(): unknown }>(
  options: DocumentOptions,
  { open, tidy, subject, companion, onLeave }: Lifecycle<Handle>,
): ShallowRef<Handle | undefined> {
  if (!('key' in Object(options))) throw new KeepError('usage', 'the options need a key')
  const keeper = shallowRef<Handle>()
  const instance = getCurrentInstance()
  const starts = shallowRef(0)
  const identity = () => [toValue(options.key), toValue(options.scope), subject?.()] as const
  let previous: Handle | undefined
  let isAway = false

  function start(): void {
    if (isAway || keeper.value) return
    if (previous) tidy?.(previous)
    const [key = null, scope] = identity()
    previous = keeper.value = globalThis.document && key !== null ? open({ key, scope }) : undefined
  }

  // The old keeper ends at once, before the next record is in the state. The new one waits until it is.
  watch(
    () => [identity(), companion?.()] as const,
    ([now, companionNow], [before, companionBefore]) => {
      if (now.every((part, index) => part === before[index])) return
      onLeave?.(!equal(companionNow, companionBefore))
      keeper.value?.destroy()
      keeper.value = undefined
      starts.value++
    },
    { flush: 'sync' },
  )
  // After the render, so that markup from a server is hydrated before anything is restored.
  // A later start also waits to learn whether that render has put the component away, in KeepAlive.
  watch(starts, () => (previous ? queuePostFlushCb(start) : start()), { flush: 'post' })
  // A Pinia store has a scope of its own, and only happens to be made in some component.
  if (instance && (instance as { scope?: unknown }).scope === getCurrentScope()) {
    onDeactivated(() => (isAway = true))
    onActivated(() => {
      isAway = false
      if (!keeper.value) starts.value++
    })
  }
  if (instance && !instance.isMounted) starts.value++
  else start()
  if (getCurrentScope())
    onScopeDispose(() => {
      isAway = true
      keeper.value?.destroy()
    })
  return keeper
}

/** Gives each keeper its add-on in the tick that it starts. The add-on ends with it. */
export function useAddOn<Keeper, AddOn>(
  keeper: ShallowRef<Keeper | undefined>,
  create: (keeper: Keeper) => AddOn,
): ShallowRef<AddOn | undefined> {
  const addOn = shallowRef<AddOn>()
  watch(keeper, (current) => (addOn.value = current && create(current)), { immediate: true, flush: 'sync' })
  return addOn
}
