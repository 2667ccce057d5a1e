import { later, type Timer } from '../../core/timers.js'

/** Says that a document may have changed when the person or the network comes back, and at an interval. */
export function watchReturns(changed: () => void, interval: number | undefined): () => void {
  const stop = new AbortController()
  const { signal } = stop
  const refresh = (): void => void (globalThis.document?.hidden || changed())
  let timer: Timer | undefined

  function wait(): void {
    if (!interval) return
    timer = later(() => {
      wait()
      refresh()
    }, interval)
  }

  globalThis.addEventListener?.('online', () => changed(), { signal })
  globalThis.addEventListener?.('focus', refresh, { signal })
  globalThis.document?.addEventListener('visibilitychange', refresh, { signal })
  wait()
  return () => {
    stop.abort()
    clearTimeout(timer)
  }
}
