import { notify } from './notices.js'
import type { Problems } from './problems.js'

export interface Observable<Snapshot> {
  get(): Snapshot
  /** Tells subscribers the snapshot, if it changed. */
  publish(): void
  subscribe(listener: (snapshot: Snapshot) => void): () => void
}

/** An immutable snapshot that stays the same object until one of its members changes. */
export function createObservable<Snapshot extends object>(
  compute: () => Snapshot,
  call: Problems['call'],
): Observable<Snapshot> {
  const listeners = new Set<(snapshot: Snapshot) => void>()
  let latest: Snapshot | undefined
  let published: Snapshot | undefined

  function get(): Snapshot {
    const next = compute()
    for (const key in next) if (!latest || next[key] !== latest[key]) latest = Object.freeze(next)
    return latest!
  }

  function tell(): void {
    if (published === get()) return
    published = latest
    for (const listener of listeners) call(listener, latest!)
  }

  return {
    get,

    publish: () => void (listeners.size && notify(tell)),

    subscribe(listener) {
      if (!listeners.size) published = get()
      listeners.add(listener)
      call(listener, get())
      return () => void listeners.delete(listener)
    },
  }
}
