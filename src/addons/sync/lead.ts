// Which tab talks to the remote for a document: the one that the person last looked at or typed in, since a browser
// slows down the others. Without Web Locks every tab talks, which costs requests and loses nothing.
import { withLock } from '../../page/locks.js'

export interface Lead {
  isOurs(): boolean
  take(): void
}

export function followLead(name: string | undefined, onChange: () => void, signal: AbortSignal): Lead {
  const locks = name && globalThis.document && navigator.locks
  if (!locks) {
    queueMicrotask(onChange)
    return { isOurs: () => true, take() {} }
  }
  let isOurs = false
  let isTaking = false
  let claim: AbortController | undefined

  function settle(next: boolean): void {
    isTaking = false
    if (next === isOurs) return
    isOurs = next
    onChange()
  }

  function leave(): void {
    claim?.abort()
    settle(false)
  }

  function ask(steal: boolean): void {
    if (signal.aborted) return
    claim?.abort()
    const mine = (claim = new AbortController()).signal
    isTaking = steal

    function hold(): unknown {
      if (mine.aborted) return undefined
      settle(true)
      return new Promise((release) => mine.addEventListener('abort', release))
    }

    ;(locks as LockManager)
      .request(name!, steal ? { steal } : { signal: mine }, hold)
      .catch(({ name: kind }: Error) => {
        if (mine.aborted) return
        // Locks are denied, as in a sandboxed frame, or else another tab has taken over.
        settle(kind !== 'AbortError')
        if (!isOurs) ask(false)
      })
  }

  const take = (): void => void (isOurs || isTaking || ask(true))
  const on = (type: string, listener: () => unknown): void =>
    addEventListener(type, listener, { signal, capture: true })

  // A lock would keep the page out of the back/forward cache.
  on('pagehide', leave)
  on('pageshow', () => (document.hidden ? isOurs || ask(false) : take()))
  for (const type of ['visibilitychange', 'focus']) on(type, () => document.hidden || take())
  signal.addEventListener('abort', leave)
  ask(!document.hidden)
  return { isOurs: () => isOurs, take }
}

const queues = new WeakMap<object, Map<string, Promise<unknown>>>()

/** Runs one round at a time for a document: in this page, and with `isShared` across tabs. */
export function inTurn<Result>(
  store: object,
  name: string,
  isShared: boolean,
  work: () => Promise<Result>,
): Promise<Result> {
  const byName = queues.get(store) ?? new Map<string, Promise<unknown>>()
  const result = (byName.get(name) ?? Promise.resolve()).then(() => (isShared ? withLock(name, work) : work()))
  queues.set(store, byName.set(name, result))
  result.then(() => byName.get(name) === result && byName.delete(name))
  return result
}
