// Objects that list, capture and set their own state.
import { run, type Steps, wait } from './steps.js'
import type { Source } from './types.js'

/** Anything with these three is a source. If it has `on` and `off`, its `stateChanged` event saves it. */
export interface Restorable {
  readonly restorableState: readonly string[]
  captureState(): unknown
  setState(state: never): unknown
  on?(event: 'stateChanged', listener: () => void): unknown
  off?(event: 'stateChanged', listener: () => void): unknown
}

export type RestorableState<Thing extends Restorable> = Awaited<ReturnType<Thing['captureState']>>

/** Who is to hear when `setState` of the mixin has finished. */
export const watchers = new WeakMap<object, Set<() => void>>()

function* capture(thing: Restorable): Steps<object> {
  const state: Record<string, unknown> = { ...((yield* wait(thing.captureState())) as object) }
  // The `captureState` of abstract-things 0.9 gives `undefined` for each key, though `getState` has the value.
  for (const key in state)
    if (state[key] === undefined)
      state[key] = (thing as { getState?(key: string): unknown }).getState?.(key) ?? undefined
  return state
}

/** Leaves a source as it is. */
export function toSource(given: Source<unknown> | Restorable): Source<unknown> {
  const thing = given as Restorable
  if (!thing?.captureState || !thing.setState) return given as Source<unknown>
  return {
    parts: true,
    whole: true,
    capture: () => run(capture(thing)),
    // What is saved may have keys that the object does not list today, and it must not be given those.
    restore: (state) =>
      thing.setState(
        Object.fromEntries(Object.entries(state!).filter(([key]) => thing.restorableState.includes(key))) as never,
      ),

    watch(changed) {
      watchers.set(thing, (watchers.get(thing) ?? new Set<() => void>()).add(changed))
      thing.on?.('stateChanged', changed)
      return () => {
        watchers.get(thing)!.delete(changed)
        thing.off?.('stateChanged', changed)
      }
    },
  }
}
