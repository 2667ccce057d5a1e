import type { Observer } from '../../core/context.js'
import { KeepError } from '../../core/errors.js'
import { engineOf } from '../../core/keeper.js'
import type { Known } from '../../core/path-types.js'
import { backoff, retryAfter } from '../../core/request.js'
import type { Slot } from '../../core/slots.js'
import { createObservable } from '../../core/status.js'
import { quietly } from '../../core/steps.js'
import { documentKey } from '../../core/store.js'
import { later, type Timer } from '../../core/timers.js'
import type { Keeper } from '../../core/types.js'
import { withLock } from '../../page/locks.js'
import { announceStart } from '../../page/tabs.js'
import { controls } from './controls.js'
import { createPending } from './pending.js'
import { createRound, ruleFor } from './round.js'
import { createTriggers } from './triggers.js'
import type { AutosaveOptions, FieldRule, Saver, SaveResult, SaverStatus } from './types.js'

/** How long a save waits for the store to say what other tabs have sent. */
const READ_PATIENCE = 1000

/** While this is among the due rules, a save sends the whole state. */
const EVERYTHING: FieldRule = {}

/**
 * Sends a keeper's edits to your own API. They stay on the device until it has them.
 *
 * @example
 * const saver = autosave(keeper, {
 *   save: (changes, { signal }) => fetch('/posts/1', { method: 'PATCH', body: JSON.stringify(changes), signal }),
 * })
 * await saver.flush()
 */
export function autosave<State, Reply>(
  keeper: Keeper<State>,
  options: AutosaveOptions<Known<State>, Reply>,
): Saver<State, Reply>
export function autosave(keeper: Keeper<unknown>, given: AutosaveOptions<unknown>): Saver<unknown> {
  // A copy, as a binding may change its `fields`.
  const options = { ...given }
  const engine = engineOf(keeper)
  if (typeof options.save !== 'function') throw new KeepError('usage', 'autosave needs a save function')
  const { context, loader, mirror } = engine
  if (context.saver ?? context.link) throw new KeepError('usage', 'a keeper takes one autosave or sync')
  const {
    retry = {},
    timeout = 30_000,
    minGap = 0,
    debug,
    isOnline = () => globalThis.navigator?.onLine !== false,
    onError = context.problems.tell,
  } = options
  const log = debug === true ? console.debug.bind(console, 'keepstate:') : debug || undefined
  const ended = new AbortController()
  const { signal } = ended
  const metrics = { saves: 0, failures: 0, retries: 0, time: 0 }
  const pending = createPending(engine, options)
  const round = createRound(engine, pending, options)
  const triggers = createTriggers(options, signal, wake)
  const status = createObservable(currentStatus, context.problems.call)
  /** Edits that an attempt has already dealt with, so that finding them again starts nothing. */
  const tried = new WeakSet<object>()
  let queue: Promise<unknown> = keeper.ready
  let queued = 0
  let aborts = 0
  let request: AbortController | undefined
  let error: KeepError | undefined
  let savedAt: number | undefined
  let failures = 0
  let notBefore = 0
  let pausedUntil = 0
  let alarm: Timer | undefined
  let ticker: Timer | undefined

  /** A field whose rule says nothing of timing goes with the others. */
  function timingOf(slot: Slot): FieldRule | undefined {
    const rule = ruleFor(options, slot)
    return (rule?.trigger ?? rule?.debounce) === undefined ? undefined : rule
  }

  const isUntried = (slot: Slot): boolean => !tried.has(slot.shown ?? slot)
  const markTried = (slots: Slot[]): void => slots.forEach((slot) => tried.add(slot.shown ?? slot))
  const warn = (event: Event): void => event.preventDefault()
  const hasUnsent = (): boolean => engine.isLookDue() || pending.slots().length > 0

  function currentStatus(): SaverStatus {
    const unsent = hasUnsent()
    const offline = !isOnline()
    if (!unsent) error = undefined
    return { phase: phaseOf(unsent, offline), saving: !!request, pending: unsent, offline, error, savedAt }
  }

  function phaseOf(unsent: boolean, offline: boolean): SaverStatus['phase'] {
    if (signal.aborted) return 'destroyed'
    if (request) return 'saving'
    if (pausedUntil > Date.now()) return 'paused'
    if (loader.isLoading()) return 'loading'
    if (!unsent) return 'saved'
    if (offline) return 'offline'
    return error ? 'error' : pending.slots().every(pending.isSendable) ? 'pending' : 'conflict'
  }

  function publish(): void {
    // The listener is there only while needed, as in some browsers it keeps a page out of the cache.
    if (options.warnOnLeave && globalThis.document)
      (hasUnsent() && !signal.aborted ? addEventListener : removeEventListener)('beforeunload', warn)
    status.publish()
  }

  /** Starts an automatic save if one is due and allowed, or sets the alarm for when it will be. */
  function wake(): void {
    const wait = Math.max(pausedUntil, triggers.due.size && notBefore) - Date.now()
    clearTimeout(alarm)
    if (wait > 0) alarm = later(wake, wait)
    else if (triggers.due.size && !queued && isOnline()) enqueue()
    publish()
  }

  function enqueue(asked?: { force?: boolean | undefined }): Promise<SaveResult> {
    const abortsBefore = aborts
    queued++
    const result = queue.then(() =>
      withLock(`keepstate-autosave${documentKey(context.host.document)}`, () => save(abortsBefore, asked)),
    )
    queue = result.then(() => {
      queued--
      wake()
    })
    return result
  }

  async function save(abortsBefore: number, asked?: { force?: boolean | undefined }): Promise<SaveResult> {
    const stop = new AbortController()
    let timer: Timer | undefined
    let due = [...triggers.due]
    let started = 0
    try {
      // Another tab may have sent all of this while we waited for the lock.
      await new Promise<void>((resolve) => {
        quietly(loader.load()).then(resolve, resolve)
        later(resolve, READ_PATIENCE)
      })
      if (signal.aborted || aborts > abortsBefore) throw new KeepError('cancelled', 'the save was aborted')
      if (!asked && pausedUntil > Date.now()) return { ok: true, sent: false }
      await quietly(mirror.look())
      await pending.accept(round.echoes())
      const isAllDue = triggers.due.has(EVERYTHING)
      if (asked || isAllDue) triggers.makeDue(true)
      const wanted = (asked?.force || isAllDue ? pending.all() : pending.slots()).filter((slot) =>
        triggers.due.has(timingOf(slot)),
      )
      const slots = wanted.filter(pending.isSendable)
      due = [...triggers.due]
      triggers.due.clear()
      markTried(wanted)
      let reply: unknown
      if (slots.length) {
        request = stop
        started = Date.now()
        notBefore = started + minGap
        timer = later(() => stop.abort(new KeepError('unreachable', 'the server does not answer')), timeout)
        if (failures) metrics.retries++
        log?.('saving', round.valuesOf(slots))
        publish()
        reply = await round.send(slots, stop.signal)
        savedAt = Date.now()
        metrics.saves++
        // A save that gets through shows that the person has signed in again.
        if (error?.code === 'unauthorized') pausedUntil = 0
        log?.('saved', reply)
      }
      if (slots.length || !hasUnsent()) {
        error = undefined
        failures = 0
      }
      if (slots.length < wanted.length)
        return { ok: false, error: new KeepError('cancelled', 'a conflict is not resolved') }
      return { ok: true, sent: slots.length > 0, reply }
    } catch (thrown) {
      // An abort has cleared what was due by then, and what is due now is a later edit.
      if (!started && aborts === abortsBefore) triggers.due.clear()
      fail(thrown as KeepError, () => due.forEach((rule) => triggers.due.add(rule)))
      return { ok: false, error: thrown as KeepError }
    } finally {
      clearTimeout(timer)
      request = undefined
      if (started) metrics.time += Date.now() - started
      publish()
    }
  }

  function fail(failure: KeepError, keepDue: () => void): void {
    const { code } = failure
    log?.('not saved', failure)
    if (code === 'cancelled') return
    error = failure
    metrics.failures++
    if (code === 'unauthorized') {
      pausedUntil = Infinity
      keepDue()
    } else if (code === 'unreachable') {
      notBefore = Math.max(notBefore, Date.now() + backoff(failure, failures, retry))
      if (failures++ < (retry.limit ?? Infinity)) keepDue()
      else failures = 0
    }
    context.problems.call(onError, failure)
  }

  function saveSoon(): void {
    // What has failed for good waits for another edit.
    if (pending.slots().some((slot) => !error || isUntried(slot))) triggers.makeDue()
    wake()
  }

  function setTicker(interval: number | false | undefined): void {
    clearTimeout(ticker)
    if (!interval || signal.aborted) return
    ticker = later(() => {
      setTicker(interval)
      // A source that does not announce its changes is captured here.
      quietly(mirror.look()).then(saveSoon, saveSoon)
    }, interval)
  }

  function pause(duration = Infinity): void {
    pausedUntil = Date.now() + duration
    wake()
  }

  function abort(): void {
    aborts++
    triggers.cancel()
    markTried(pending.slots())
    request?.abort(new KeepError('cancelled', 'the save was aborted'))
  }

  function destroy(): void {
    ended.abort()
    triggers.cancel()
    clearTimeout(ticker)
    context.observers.delete(pending)
    context.observers.delete(observer)
    if (context.saver === saver) context.saver = undefined
    announceStart()
    clearTimeout(alarm)
    publish()
  }

  const observer: Observer = {
    ending: destroy,
    published: publish,
    editing: (changes) => changes.forEach(({ slot }) => triggers.edited(timingOf(slot))),
    erased: (path) => path.length || abort(),
    // What an earlier visit or another tab left unsent.
    recounted: () =>
      pending
        .slots()
        .forEach((slot) => isUntried(slot) && pending.isSendable(slot) && triggers.edited(timingOf(slot), true)),
  }

  const saver: Saver<unknown> = {
    get status() {
      return status.get()
    },
    metrics,
    subscribe: status.subscribe,
    flush: (asked = {}) => enqueue(asked),
    setInterval: setTicker,
    receive: pending.receive,
    pendingChanges: () => round.valuesOf(pending.slots()) as never,
    abort,
    destroy,
    revert: () => engine.drop(pending.slots().flatMap(({ entries }) => entries)),
    pause,
    resume: () => pause(0),
  }

  context.observers.add(pending).add(observer)
  context.saver = saver
  controls.set(saver, [engine, options, triggers, enqueue])
  announceStart()
  setTicker(options.interval)
  pending.recounted!()
  observer.recounted!()
  if (options.saveOnStart) triggers.due.add(EVERYTHING)
  const listen = (type: string, listener: () => void): void =>
    globalThis.addEventListener?.(type, listener, { capture: true, signal })
  listen('offline', wake)
  listen('online', () => {
    // Time spent offline says nothing about the server, unless it has asked us to wait.
    if (error && !retryAfter(error)) notBefore = 0
    wake()
  })
  listen('visibilitychange', () => document.hidden && saveSoon())
  if (context.isEnded) destroy()
  wake()
  return saver
}
