import type { Observer } from '../../core/context.js'
import { KeepError, toKeepError } from '../../core/errors.js'
import { engineOf } from '../../core/keeper.js'
import type { Known } from '../../core/path-types.js'
import { request } from '../../core/request.js'
import { createObservable } from '../../core/status.js'
import { documentKey } from '../../core/store.js'
import { createScheduler, later, type Timer } from '../../core/timers.js'
import type { Keeper } from '../../core/types.js'
import { announceStart } from '../../page/tabs.js'
import type { Remote } from '../../protocol/remote.js'
import type { SaverStatus } from '../autosave/types.js'
import { watchErasures } from './erasures.js'
import { followLead, inTurn } from './lead.js'
import type { Plan } from './model.js'
import { createRounds } from './round.js'
import { createSetbacks } from './setbacks.js'
import { isSendable, leftoverOf, statusOf } from './status.js'
import { createSubmits } from './submits.js'
import type { SyncLink, SyncOptions, SyncResult } from './types.js'

/** How long a look at what another tab has written waits for its next keys. */
const LOOK_DELAY = 50

/**
 * Keeps a keeper's document the same on all of a person's devices. The local store stays first, so the network
 * never delays typing or a restore.
 *
 * @example
 * const link = sync(keeper, httpRemote('/keepstate', { token: () => jwt }))
 * await link.flush()
 */
export function sync<State>(keeper: Keeper<State>, remote: Remote, options?: SyncOptions<Known<State>>): SyncLink
export function sync(keeper: Keeper<unknown>, remote: Remote, options: SyncOptions<unknown> = {}): SyncLink {
  const engine = engineOf(keeper)
  const { context } = engine
  const { store, document } = context.host
  if (typeof remote?.pull !== 'function') throw new KeepError('usage', 'sync needs a remote, such as httpRemote(url)')
  // Every device would send what it receives to the app's API too, and perhaps late.
  if (context.link ?? context.saver) throw new KeepError('usage', 'a keeper takes one autosave or sync')
  const { debounce = 600, maxWait, retry, timeout = 30_000, on = {}, onError = context.problems.tell } = options
  const { isOnline = () => globalThis.navigator?.onLine !== false } = options
  const isManual = options.trigger === 'manual'
  const name = `${store.name}${documentKey(document)}`
  const ended = new AbortController()
  const { signal } = ended
  const status = createObservable(currentStatus, context.problems.call)
  const scheduler = createScheduler({ debounce, maxWait }, () => want('push'))
  const rounds = createRounds(engine, { remote, on, send, pushed: () => (savedAt = Date.now()) })
  const setbacks = createSetbacks(retry)
  const isHeld = (): boolean => isPaused || setbacks.isLockedOut
  const isAutomatic = (): boolean => !isManual && !isHeld() && isOnline()
  const submits = createSubmits(() => isAutomatic() && enqueue())
  /** What the next automatic round is for. A pull is followed by a push. */
  let due: 'push' | 'pull' | undefined
  let unsent: Plan | undefined
  /** Counts writes to the document, to tell whether `unsent` is from after the last. */
  let writes = 0
  let writesSeen = 0
  let isLoading = !isManual
  let queued = 0
  let running: AbortController | undefined
  let announced: string | undefined
  let savedAt: number | undefined
  /** Whether the keeper read the document during a round, perhaps for another tab's write. */
  let wasRead = false
  let isPaused = false
  let isStopped = false
  let ending = Promise.resolve()
  let alarm: Timer | undefined
  let look: Timer | undefined
  let unwatch: (() => void) | undefined
  let settle: () => void
  const ready = isManual ? keeper.ready : new Promise<void>((resolve) => (settle = resolve))

  function currentStatus(): SaverStatus {
    const isOutdated = keeper.status.dirty || writes > writesSeen
    const now = {
      isEnded: signal.aborted,
      isRunning: !!running,
      isHeld: isHeld(),
      offline: !isOnline(),
      hasConflicts: keeper.status.conflicts.length > 0,
    }
    return statusOf({ ...now, isLoading, isOutdated, unsent, savedAt, error: setbacks.error })
  }

  async function send<Result>(call: (signal: AbortSignal) => Promise<Result>, overtaken: AbortSignal): Promise<Result> {
    const stop = new AbortController()
    const giveUp = (): void =>
      stop.abort(overtaken.reason ?? new KeepError('unreachable', 'the remote does not answer'))
    const timer = later(giveUp, timeout)
    overtaken.throwIfAborted()
    overtaken.addEventListener('abort', giveUp)
    return request(() => call(stop.signal), stop.signal).finally(() => clearTimeout(timer)) as Promise<Result>
  }

  function want(round: 'push' | 'pull'): void {
    if (!isManual && due !== 'pull') due = round
    wake()
  }

  /** Starts an automatic round if one is due and allowed, or sets the alarm for when it will be. */
  function wake(): void {
    clearTimeout(alarm)
    if (!isOnline()) settle?.()
    else if (due && !queued && !isHeld() && !signal.aborted && (isLoading || lead.isOurs())) {
      if (setbacks.wait() > 0) alarm = later(wake, setbacks.wait())
      else enqueue()
    }
    status.publish()
  }

  async function runRound(isAsked?: boolean): Promise<SyncResult> {
    const isPullDue = isAsked || due === 'pull'
    due = announced = undefined
    scheduler.cancel()
    running = new AbortController()
    status.publish()
    try {
      await (isAsked && !context.isEnded ? keeper.save() : engine.flush()).catch(() => {})
      running.signal.throwIfAborted()
      const writesBefore = writes
      unsent = await rounds.run(isPullDue, running.signal)
      writesSeen = writesBefore
      const leftover = leftoverOf(unsent, remote) ?? (keeper.status.dirty ? keeper.status.error : undefined)
      if (leftover) throw leftover
      setbacks.pass()
      return { ok: true }
    } catch (thrown) {
      return { ok: false, error: fail(toKeepError(thrown, 'unavailable'), isPullDue) }
    } finally {
      running = undefined
    }
  }

  function fail(failure: KeepError, wasPull: boolean): KeepError {
    const isKnown = failure.message === setbacks.error?.message
    if (setbacks.fail(failure) && !isManual) due = wasPull ? 'pull' : (due ?? 'push')
    if (setbacks.error && !isKnown) context.problems.call(onError, failure)
    return failure
  }

  async function enqueue(isAsked?: boolean): Promise<SyncResult> {
    queued++
    await keeper.ready
    const result = await inTurn(store, `keepstate-sync${name}`, !store.perTab, async () =>
      isStopped ? { ok: false as const, error: new KeepError('cancelled', 'syncing has ended') } : runRound(isAsked),
    )
    queued--
    isLoading = false
    if (announced && announced !== rounds.revision()) due = 'pull'
    // What a failed or cancelled round has left is not sent again merely for being found.
    if (!result.ok || wasRead) lookSoon(result.ok)
    wasRead = false
    wake()
    settle?.()
    return result
  }

  /** Finds what another tab, or anything but an edit, has left unsent. */
  function lookSoon(maySend = true): void {
    look ??= later(async () => {
      look = undefined
      const [writesBefore, before] = [writes, unsent]
      const found = await rounds.look().catch(() => undefined)
      if (!found || unsent !== before || signal.aborted) return
      ;[unsent, writesSeen] = [found, writesBefore]
      if (maySend && isSendable(found) && !setbacks.error && !isManual) scheduler.request()
      status.publish()
    }, LOOK_DELAY)
  }

  function onRemoteChange(revision?: string): void {
    setbacks.hope()
    // News of our own push can come before its reply.
    if (revision && running) announced = revision
    else if (!revision || revision !== rounds.revision()) want('pull')
  }

  function onLead(): void {
    unwatch?.()
    unwatch = lead.isOurs() && !signal.aborted ? remote.watch?.(document.key, onRemoteChange) : undefined
    if (lead.isOurs() && !isLoading) want('pull')
  }

  function wrote(): void {
    writes++
    if (!isManual) scheduler.request()
    status.publish()
  }

  const overtake = (): void => running?.abort(new KeepError('cancelled', 'the sync was overtaken'))

  function end(): void {
    ended.abort()
    scheduler.cancel()
    for (const timer of [alarm, look]) clearTimeout(timer)
    unwatch?.()
    unwatch = undefined
    for (const each of [observer, erasures]) context.observers.delete(each)
    if (context.link === link) context.link = undefined
    announceStart()
    settle?.()
    status.publish()
  }

  function stop(): void {
    isStopped = true
    overtake()
    erasures.stop()
    end()
  }

  /** A form that is left just after typing must still reach the other devices. */
  function destroy(): Promise<void> {
    if (signal.aborted) return ending
    const isWanted = isAutomatic()
    const finish = (): void => submits.after(stop)
    end()
    if (isWanted) ending = ending.then(lastRound).then(finish, finish)
    else stop()
    return ending
  }

  async function lastRound(): Promise<void> {
    await (context.isEnded ? keeper.destroy() : engine.flush())
    if (isSendable(await rounds.look())) await enqueue()
  }

  const observer: Observer = {
    published: status.publish,
    read: () => (running ? (wasRead = true) : lookSoon()),
    editing: () => lead.take(),
    committed: wrote,
    submitting: submits.submitting,
    ending: destroy,
  }

  const erasures = watchErasures(engine, {
    latest: rounds.latest,
    noted: wrote,
    overtake(isCleared) {
      overtake()
      // After `forget` a pull would bring everything back.
      if (!isCleared) stop()
    },
  })

  const link: SyncLink = {
    ready,
    get status() {
      return status.get()
    },
    subscribe: status.subscribe,
    flush: () => enqueue(true),
    destroy,
    pause() {
      isPaused = true
      wake()
    },
    resume() {
      isPaused = false
      setbacks.hope()
      want('pull')
    },
  }

  const lead = followLead(
    store.perTab || isManual ? undefined : `keepstate-lead${name}`,
    () => isManual || onLead(),
    signal,
  )
  const listen = (type: string, listener: () => unknown): void =>
    globalThis.addEventListener?.(type, listener, { capture: true, signal })
  listen('offline', wake)
  listen('online', () => onRemoteChange())
  listen('visibilitychange', () => globalThis.document.hidden && status.get().pending && want('push'))
  context.observers.add(observer).add(erasures)
  context.link = link
  announceStart()
  lookSoon()
  if (context.isEnded) stop()
  else want('pull')
  return link
}
