import { useMemo, useSyncExternalStore } from 'react'
import { autosave } from '../../addons/autosave/autosave.js'
import { sendPending } from '../../addons/autosave/controls.js'
import type { Saver } from '../../addons/autosave/types.js'
import type { Known } from '../../core/path-types.js'
import type { Keeper } from '../../core/types.js'
import { equal } from '../../core/values.js'
import { keep } from '../../keep.js'
import { memoryStore } from '../../stores/memory.js'
import { createCell } from './cell.js'
import { useKeyedDefaults } from './provider.js'
import { keepOptionsOf, type SavingOptions } from './saving.js'
import { useCommitEffect, useKeeper } from './use-keeper.js'

/** The options of `autosave`, and those of `keep` that name and shape the draft. */
export type UseAutosaveOptions<Value, Reply = unknown> = SavingOptions<Value, Reply> & {
  /** Puts a value into your state: an unsent draft, another tab's edit, a reply. Without it, nothing is stored. */
  onRestore?(value: Value): void
}

/**
 * Sends the changes of any value to your API. The value that comes with a new key is what the server has.
 * The saver and the keeper are there once the component has mounted.
 *
 * @example
 * const [post, setPost] = useState(loaded)
 * const { saver } = useAutosave(post, { key: `post/${post.id}`, save: (changes) => api.update(post.id, changes), onRestore: setPost })
 */
export function useAutosave<Value, Reply>(
  value: Value,
  options: UseAutosaveOptions<Known<Value>, Reply>,
): { saver?: Saver<Value, Reply>; keeper?: Keeper<Value> } {
  const merged = useKeyedDefaults(options)
  const own = useMemo(
    () => ({ cell: createCell(value), memory: memoryStore(), rendered: value, restores: 0 }),
    [merged.key, merged.scope],
  )
  const { cell } = own
  // A draft that could not be shown would be sent without the person seeing it.
  if (!merged.onRestore) merged.store = own.memory

  // A restore goes by way of this render, which React does not put off, so no key can land on the old value.
  useSyncExternalStore(
    cell.subscribe,
    () => cell.restores,
    () => 0,
  )
  useCommitEffect(() => {
    if (own.restores < cell.restores) merged.onRestore?.(cell.capture())
    else if (!equal(value, own.rendered)) cell.edit(value)
    own.restores = cell.restores
    own.rendered = value
  })

  const running = useKeeper(merged, cell, (latest) => {
    if (!latest.key) return undefined
    const keeper = keep(cell, keepOptionsOf<Value>(latest))
    const saver = autosave<Value, Reply>(keeper, latest)
    return { keeper, saver, leave: () => sendPending(saver as Saver<unknown>) }
  })
  return { saver: running?.saver, keeper: running?.keeper }
}
