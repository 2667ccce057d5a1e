// An array sent as the items that were added and removed. It is a rule of its own, so that only apps
// which use it carry it.
import type { KeepError } from '../../core/errors.js'
import { request } from '../../core/request.js'
import { createSlot, intended } from '../../core/slots.js'
import { equal } from '../../core/values.js'
import type { Handler } from './round.js'
import type { FieldRule } from './types.js'

/** Each function fails as `save` does, and may be called again for an item whose reply was lost. */
export interface ItemRule<Item> {
  /** The key that identifies an item, or a function that gives it. Default: `id`, or for a primitive the item. */
  id?: (keyof Item & string) | ((item: Item) => unknown)
  add(item: Item, context: { signal: AbortSignal }): unknown
  remove(item: Item, context: { signal: AbortSignal }): unknown
}

/**
 * For each field, the items whose last request got no answer, so that the server may have them or not. It
 * outlasts a rule, which a component makes anew whenever it renders.
 */
const unanswered = new WeakMap<object, Map<unknown, unknown>>()

/**
 * A field rule for `autosave` that sends an array as added and removed items. If some fail, only those are
 * sent again. When items that stay have changed or moved, the whole array goes to `save` as well.
 *
 * @example
 * autosave(keeper, { save, fields: { tags: itemByItem({ add: (tag) => api.tag(tag.id), remove: (tag) => api.untag(tag.id) }) } })
 */
export function itemByItem<Item>({ id: key, add, remove }: ItemRule<Item>): FieldRule<Item[]> {
  const idOf = (item: Item): unknown =>
    typeof key === 'function' ? key(item) : ((item as Record<string, unknown>)?.[key ?? 'id'] ?? item)
  const byId = (items: Item[]): Map<unknown, Item> => new Map(items.map((item) => [idOf(item), item]))

  const send: Handler['send'] = async (change, { context: { shape }, mirror }, pending, signal) => {
    const { slot, path } = change
    const [saved, current] = [slot.base, change.value].map((value) => shape.release(value, path) as Item[])
    if (!Array.isArray(current)) return false
    const unsure = (unanswered.get(slot) ?? new Map()) as Map<unknown, Item>
    unanswered.set(slot, unsure)
    let onServer = Array.isArray(saved) ? saved : []
    const [before, after] = [byId(onServer), byId(current)]
    const staying = (items: Item[]): Item[] => items.filter((item) => before.has(idOf(item)) && after.has(idOf(item)))
    const isEnough = equal(staying(onServer), staying(current))
    const isOvertaken = (): boolean => !equal(intended(slot), change.value)
    let failure: KeepError | undefined

    for (const [id, item] of new Map([...unsure, ...before, ...after])) {
      // A newer edit has a save of its own coming, which starts from where this one has got to.
      if (isOvertaken()) break
      const isWanted = after.has(id)
      if (isWanted && before.has(id) && !unsure.has(id)) continue
      const next = [...onServer.filter((other) => idOf(other) !== id), ...(isWanted ? [item] : [])]
      const partial = shape
        .compare(createSlot(path), next, 'screen', mirror.refuse)
        .map((found) => ({ ...found, slot }))
      try {
        unsure.set(id, item)
        pending.send(partial)
        await request(() => (isWanted ? add : remove)(item, { signal }), signal)
        unsure.delete(id)
        // The baseline moves with each item, but the field stays in doubt, as another request may have been lost.
        await pending.accept(partial, undefined, signal)
        if (!signal.aborted) pending.send(partial)
        onServer = next
      } catch (error) {
        // A failure that will pass comes first, as it is the one that brings a retry.
        if (failure?.code !== 'unreachable') failure = error as KeepError
        if (failure.code === 'unauthorized' || signal.aborted) break
      }
    }
    if (failure) throw failure
    if (isOvertaken()) return true
    if (isEnough) await pending.accept([change], undefined, signal)
    return isEnough
  }

  return { handler: { send } as object }
}
