// A large value is one entry, so a change to one item of a long list would copy and write the whole list.
// Here such changes share a write, and an item that is the same object as before is not copied again.
import { overlap, pathKey } from '../../core/paths.js'
import type { Changed, Path } from '../../core/types.js'
import { copy, snapshots, type Visitor } from '../../core/values.js'
import { weigh } from '../../core/weight.js'

const LARGE = 65_536

/** The least time between two reports of large values. It leaves a late timer room within a quarter second. */
const PACE = 240

export interface Pacer {
  /** As `changed.at`. */
  at(path: Path, value: unknown): void
  /** Reports what is waiting. */
  flush(): void
  /** Forgets the copies, as a full capture may find that the app has mutated what they were made of. */
  distrust(): void
  stop(): void
}

const keepAll: Visitor = (value, _path, descend) => descend(value)

export function createPacer(changed: Changed): Pacer {
  const waiting = new Map<string, [Path, unknown]>()
  let copies = new WeakMap<object, unknown>()
  let timer: ReturnType<typeof setTimeout> | undefined
  let release: (() => void) | undefined

  const distrust = (): void => void (copies = new WeakMap())

  function snapshotOf(path: Path, value: unknown): unknown {
    try {
      const snapshot = copy(value, path, keepAll, copies)
      if (Array.isArray(snapshot)) snapshots.add(snapshot)
      return snapshot
    } catch {
      // Some copies are now half made. The keeper has a codec for the value, or refuses it by path.
      distrust()
      return value
    }
  }

  function flush(): void {
    const due = [...waiting.values()]
    const done = release
    waiting.clear()
    release = undefined
    for (const [path, value] of due) changed.at(path, Array.isArray(value) ? snapshotOf(path, value) : value)
    done?.()
  }

  function tick(): void {
    timer = waiting.size ? setTimeout(tick, PACE) : undefined
    flush()
  }

  return {
    flush,
    distrust,
    stop: () => clearTimeout(timer),

    at(path, value) {
      waiting.delete(pathKey(path))
      for (const [other] of waiting.values()) if (overlap(other, path)) flush()
      if (weigh(value, LARGE) <= LARGE) return changed.at(path, value)
      waiting.set(pathKey(path), [path, value])
      if (timer) release ??= changed.soon()
      else tick()
    },
  }
}
