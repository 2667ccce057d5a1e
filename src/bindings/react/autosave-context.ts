// One saver for a subtree, whose inputs each say when they are saved.
import { createContext, createElement, type ReactElement, type ReactNode, useCallback, useContext } from 'react'
import { addRule, markChanged } from '../../addons/autosave/controls.js'
import type { FieldRule, Saver } from '../../addons/autosave/types.js'
import { KeepError } from '../../core/errors.js'
import type { PathOf } from '../../core/path-types.js'
import { useCommitEffect } from './use-keeper.js'

/** `null` outside a provider, and `undefined` until the provider has its saver. */
const SaverContext = /* @__PURE__ */ createContext<object | null | undefined>(null)

/**
 * Shares a saver with `useAutosaveField` and `useAutosaveContext` below it.
 *
 * @example
 * <AutosaveProvider saver={saver}><Title /><Body /></AutosaveProvider>
 */
export function AutosaveProvider<State, Reply>({
  saver,
  children,
}: {
  saver: Saver<State, Reply> | undefined
  children?: ReactNode
}): ReactElement {
  return createElement(SaverContext.Provider, { value: saver }, children)
}

/**
 * The saver of the nearest `AutosaveProvider`.
 *
 * @example
 * const saver = useAutosaveContext()
 * return <input type="checkbox" onChange={(event) => saver?.setInterval(event.target.checked && 5000)} />
 */
export function useAutosaveContext<State = unknown>(): Saver<State> | undefined {
  const saver = useContext(SaverContext)
  if (saver === null) throw new KeepError('usage', 'this needs an AutosaveProvider above it')
  return saver as Saver<State> | undefined
}

/**
 * Says when one path is saved, for as long as the component is mounted. Returns a function that says that the
 * path has changed, which has it saved after its `debounce` whatever the trigger.
 *
 * @example
 * useAutosaveField<Post>('title', { trigger: 'blur' })
 * const changed = useAutosaveField<Post>('sketch', { trigger: 'manual' })
 */
export function useAutosaveField<State = unknown>(
  path: PathOf<State>,
  { trigger, debounce }: Pick<FieldRule, 'trigger' | 'debounce'>,
): () => void {
  const saver = useAutosaveContext()
  useCommitEffect(() => saver && addRule(saver, path, { trigger, debounce }), [saver, path, trigger, debounce])
  return useCallback(() => saver && markChanged(saver, path), [saver, path])
}
