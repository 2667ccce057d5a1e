// A source for a container that never mutates its state, so that a branch which is the same object needs no look.
import { patch } from '../../core/paths.js'
import type { Changed, Path, Source } from '../../core/types.js'
import { ABSENT, isPlain, type Plain, valueAt } from '../../core/values.js'
import { createPacer, type Pacer } from './pacing.js'

export interface Container<State> {
  getState(): State
  subscribe(listener: () => void): () => void
}

interface ContainerOptions<State> {
  replace(state: State): void
  /** For a container whose top-level keys come and go: the state that each of them starts with. */
  initialParts?: (() => unknown) | undefined
}

/** What an older release saved must not replace what is an action today. */
const isUnderAction = (state: unknown, path: Path): boolean =>
  path.some((_key, depth) => typeof valueAt(state, path.slice(0, depth + 1)) === 'function')

/** The keys whose values are not the same, with those that only one side has. */
function changedKeys(before: Plain, after: Plain): string[] {
  const [oldKeys, newKeys] = [Object.keys(before), Object.keys(after)]
  // Keys nearly always stay in their order, which saves looking each one up on the other side.
  const keys = newKeys.filter(
    (key, index) => before[key] !== after[key] || (key !== oldKeys[index] && !Object.hasOwn(before, key)),
  )
  return keys.concat(oldKeys.filter((key, index) => key !== newKeys[index] && !Object.hasOwn(after, key)))
}

function report(changed: Changed, pacer: Pacer, path: Path, before: unknown, after: unknown): void {
  if (Object.is(before, after) || !changed.keeps(path)) return
  if (!isPlain(before) || !isPlain(after) || !changed.splits(path)) return pacer.at(path, after)
  for (const key of changedKeys(before, after))
    report(changed, pacer, [...path, key], valueAt(before, [key]), valueAt(after, [key]))
}

export function immutableSource<State>(
  container: Container<State>,
  { replace, initialParts }: ContainerOptions<State>,
): Source<State> {
  /** For each keeper that watches: reports what has changed since it last heard. */
  const watchers = new Set<() => void>()

  function reportParts(changed: Changed, pacer: Pacer, before: Plain, after: Plain): void {
    for (const name of changedKeys(before, after)) {
      const path = [name]
      const value = valueAt(after, path)
      let previous = valueAt(before, path)
      // The action that brings a part into the state may also be its first edit.
      if (previous === ABSENT) changed.baseline(path, (previous = valueAt(initialParts!(), path)))
      if (value !== ABSENT) report(changed, pacer, path, previous, value)
      else {
        pacer.flush()
        changed.baseline(path, ABSENT)
      }
    }
  }

  return {
    actions: true,
    parts: !!initialParts,

    capture() {
      watchers.forEach((reportAll) => reportAll())
      return container.getState()
    },

    restore(state, paths) {
      const current = container.getState()
      const copied = new Set()
      const fits = (path: Path): boolean =>
        !isUnderAction(current, path) && (!initialParts || valueAt(current, path.slice(0, 1)) !== ABSENT)
      const fitting = paths.filter(fits)
      if (!fitting.length) return
      replace(
        fitting.reduce<unknown>((next, path) => patch(next, path, valueAt(state, path), copied), current) as State,
      )
      // Now, while the keeper knows this for an echo of its restore.
      watchers.forEach((reportAll) => reportAll())
    },

    watch(changed) {
      let known = container.getState()
      let isDue = false
      const pacer = createPacer(changed)

      function catchUp(): void {
        const before = known
        known = container.getState()
        isDue = false
        if (before === known) return
        if (initialParts && isPlain(before) && isPlain(known)) reportParts(changed, pacer, before, known)
        else report(changed, pacer, [], before, known)
      }

      function reportAll(): void {
        catchUp()
        pacer.flush()
        pacer.distrust()
      }

      watchers.add(reportAll)
      // Changes made in one go share a comparison, which matters when they are to one large array.
      const unsubscribe = container.subscribe(() => {
        if (!isDue) queueMicrotask(() => watchers.has(reportAll) && catchUp())
        isDue = true
      })
      return () => {
        watchers.delete(reportAll)
        pacer.stop()
        unsubscribe()
      }
    },
  }
}
