// Listeners and hooks. They see values as the app knows them, never entries.
import { notify } from './notices.js'
import { pathKey } from './paths.js'
import type { Problems } from './problems.js'
import type { Shape } from './shape.js'
import { createSlot, isBranch } from './slots.js'
import { type Steps, wait } from './steps.js'
import type { StoredEntry } from './store.js'
import type { Entry, KeeperEvents } from './types.js'
import { ABSENT, isPlain } from './values.js'

type Name = keyof KeeperEvents<unknown>
type Listener = (value: never) => unknown

export interface Events {
  listeners: Partial<Record<Name, Set<Listener>>>
  on(name: Name, listener: Listener): () => void
  /** Tells listeners the values of some entries, if there are any. */
  emit(name: Name, entries: Entry[], payload?: unknown): void
  /** Passes entries through the hooks. Returns nothing if one cancels. */
  hook(name: Name, entries: StoredEntry[]): Steps<StoredEntry[] | undefined>
}

/** Deals entries into layers that each hold a path once, so that rivals are not lost in one state. */
export function layersOf(entries: StoredEntry[]): Map<string, StoredEntry>[] {
  const layers: Map<string, StoredEntry>[] = []
  for (const entry of entries) {
    const key = pathKey(entry.path)
    const layer = layers.find((found) => !found.has(key))
    if (layer) layer.set(key, entry)
    else layers.push(new Map([[key, entry]]))
  }
  return layers
}

/**
 * Lets the app's code change entries by way of their values. A path that was there before keeps the other
 * fields of its entry, a new path has none, and removals stay. Returns nothing if `transform` gives `ABSENT`.
 */
export function* rewrite(
  entries: StoredEntry[],
  shape: Shape,
  transform: (values: unknown) => Steps<unknown>,
): Steps<StoredEntry[] | undefined> {
  const results = entries.filter(({ removed }) => removed)
  for (const layer of layersOf(entries.filter(({ removed }) => !removed))) {
    const values = yield* transform(shape.lay({}, [...layer.values()]))
    if (values === ABSENT) return undefined
    const changes = shape.compare(createSlot(), values, 'screen', (error) => {
      throw error
    })
    for (const { path, value } of changes) {
      const original = layer.get(pathKey(path))
      if (original || !isBranch(value)) results.push({ ...original!, path, value })
    }
  }
  return results
}

export function createEvents(initial: Partial<Record<Name, Listener>> = {}, shape: Shape, problems: Problems): Events {
  const listeners: Events['listeners'] = {}

  function on(name: Name, listener: Listener): () => void {
    const named = (listeners[name] ??= new Set()).add(listener)
    return () => void named.delete(listener)
  }

  for (const [name, listener] of Object.entries(initial)) if (listener) on(name as Name, listener)

  return {
    listeners,
    on,

    emit(name, entries, payload) {
      const tell = (listener: Listener): void =>
        problems.call(() => listener((payload ?? shape.lay({}, entries)) as never), name)
      if (entries.length && listeners[name]) notify(() => listeners[name]!.forEach(tell))
    },

    *hook(name, entries) {
      if (!listeners[name]) return entries
      return yield* rewrite(entries, shape, function* (values) {
        for (const listener of listeners[name]!) {
          const result = yield* wait(listener(values as never))
          if (result === false) return ABSENT
          // A hook may return a timer's id or some text in passing.
          if (isPlain(values) ? isPlain(result) : result !== true) values = result ?? values
        }
        return values
      })
    },
  }
}
