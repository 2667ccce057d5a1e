// Listeners and hooks. They see values as the app knows them, never entries.
import type { Problems } from './problems.js'
import type { Shape } from './shape.js'
import { type Steps, wait } from './steps.js'
import type { StoredEntry } from './store.js'
import { Branch, diff, isBranch, lay, nodeAt, opensBranch, pathKey } from './tree.js'
import type { Entry, KeeperEvents } from './types.js'
import { ABSENT } from './values.js'

type Name = keyof KeeperEvents<unknown>
type Listener = (value: never) => unknown

export interface Events {
  on(name: Name, listener: Listener): () => void
  /** Tells listeners the values of some entries, if there are any. */
  emit(name: Name, entries: Entry[], payload?: unknown): void
  /** Passes entries through the hooks. Returns nothing if one cancels. */
  hook(name: Name, entries: StoredEntry[]): Steps<StoredEntry[] | undefined>
}

export const valuesOf = (entries: Entry[], shape: Shape): unknown => shape.join(lay(new Branch(), entries))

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
 * fields of its entry, and a new path has none. Returns nothing if `transform` gives `ABSENT`.
 */
export function* rewrite(entries: StoredEntry[], shape: Shape, transform: (values: unknown) => Steps<unknown>): Steps<StoredEntry[] | undefined> {
  const results: StoredEntry[] = []
  const isStructural = (entry: Entry): boolean => entry.removed || opensBranch(entry)
  for (const layer of layersOf(entries)) {
    const values = yield* transform(valuesOf([...layer.values()], shape))
    if (values === ABSENT) return undefined
    const tree = shape.split(values, [], ABSENT, (error) => {
      throw error
    })
    for (const entry of diff(ABSENT, tree)) {
      if (!isStructural(entry)) results.push({ ...layer.get(pathKey(entry.path)), removed: undefined, ...entry } as StoredEntry)
    }
    // A removal has no value to go by, so it stays for as long as its place does.
    for (const entry of layer.values()) {
      const stays = entry.removed ? isBranch(nodeAt(tree, entry.path.slice(0, -1))) && nodeAt(tree, entry.path) === ABSENT : isBranch(nodeAt(tree, entry.path))
      if (isStructural(entry) && stays) results.push(entry)
    }
  }
  return results
}

export function createEvents(initial: Partial<Record<Name, Listener>> = {}, shape: Shape, problems: Problems): Events {
  const listeners: Partial<Record<Name, Set<Listener>>> = {}

  function on(name: Name, listener: Listener): () => void {
    const named = (listeners[name] ??= new Set()).add(listener)
    return () => void named.delete(listener)
  }

  for (const [name, listener] of Object.entries(initial)) if (listener) on(name as Name, listener)

  return {
    on,

    emit(name, entries, payload) {
      if (!entries.length) return
      for (const listener of listeners[name] ?? []) problems.call(() => listener((payload ?? valuesOf(entries, shape)) as never), name)
    },

    *hook(name, entries) {
      if (!listeners[name]?.size) return entries
      return yield* rewrite(entries, shape, function* (values) {
        for (const listener of listeners[name]!) {
          const result = yield* wait(listener(values as never))
          if (result === false) return ABSENT
          if (result !== true) values = result ?? values
        }
        return values
      })
    },
  }
}
