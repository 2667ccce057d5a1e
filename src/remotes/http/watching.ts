// Keeps a remote on an event stream for as long as any of its keys is watched.
import type { KeepError } from '../../core/errors.js'
import { retryAfter } from '../../core/request.js'
import { DAY, retryDelay, type Timer } from '../../core/timers.js'
import type { Remote } from '../../protocol/remote.js'
import type { Endpoint } from './endpoint.js'
import { follow } from './stream.js'

/** A stream that has lasted this long was sound. One that ends sooner, again and again, is tried ever less often. */
const STEADY = 5000
/** How long the app may take to give a token. */
const TOKEN_TIMEOUT = 30_000

interface Watcher {
  key: string
  changed(revision?: string): void
}

export function createWatching({ prepare }: Endpoint): NonNullable<Remote['watch']> {
  const watchers = new Set<Watcher>()
  let page: AbortController | undefined
  let attempt: object | undefined
  let leave: (() => void) | undefined
  let timer: Timer | undefined
  let readyAt: number | undefined
  let failures = 0

  /** In a microtask, so that a watcher which throws or stops does not disturb the stream. */
  const tell = (watcher: Watcher, revision?: string): void =>
    queueMicrotask(() => watchers.has(watcher) && watcher.changed(revision))

  function disconnect(): void {
    clearTimeout(timer)
    leave?.()
    attempt = leave = readyAt = undefined
  }

  function ended(failure?: KeepError): void {
    if (performance.now() - (readyAt ?? Infinity) > STEADY) failures = 0
    disconnect()
    const delay = Math.max(failure ? retryAfter(failure) : 0, retryDelay(failures++, 250, 15_000))
    timer = setTimeout(connect, Math.min(delay, DAY))
  }

  function ready(): void {
    readyAt ??= performance.now()
    for (const watcher of watchers) tell(watcher)
  }

  function changed(key: string, revision?: string): void {
    for (const watcher of watchers) if (watcher.key === key) tell(watcher, revision)
  }

  async function connect(): Promise<void> {
    disconnect()
    const mine = (attempt = {})
    timer = setTimeout(ended, TOKEN_TIMEOUT)
    const prepared = await prepare('events').catch(() => undefined)
    if (attempt !== mine) return
    clearTimeout(timer)
    if (prepared) leave = follow(prepared, { ready, changed, ended })
    else ended()
  }

  function start(): void {
    const { signal } = (page = new AbortController())
    const resume = (): unknown => attempt ?? connect()
    const on = (type: string, listener: () => unknown): void =>
      globalThis.addEventListener?.(type, listener, { signal })
    // An open request would keep the page out of the back/forward cache.
    on('pagehide', disconnect)
    on('pageshow', resume)
    on('offline', () => ended())
    on('online', resume)
    failures = 0
    connect()
  }

  return (key, onChange) => {
    const watcher = { key, changed: onChange }
    if (watchers.add(watcher).size === 1) start()
    // The caller may have pulled some time before it began to watch.
    else if (readyAt !== undefined) tell(watcher)
    return () => {
      if (!watchers.delete(watcher) || watchers.size) return
      page?.abort()
      disconnect()
    }
  }
}
