// Puts a keeper together. A keystroke goes from `changed` in signals.ts through the mirror to `edited`, becomes an
// entry in the ledger's outbox, and the writer commits it.
import { createActions } from './actions.js'
import { findConflicts } from './conflicts.js'
import type { Context, Host, Observer } from './context.js'
import { KeepError } from './errors.js'
import { createEvents } from './events.js'
import { createLedger } from './ledger.js'
import { createLoader, type Loader } from './loader.js'
import { createMirror, type Mirror } from './mirror.js'
import { createOverlay } from './overlay.js'
import { touches } from './paths.js'
import { createProblems } from './problems.js'
import { createShape } from './shape.js'
import { createSignals } from './signals.js'
import { type Change, isBranch, slotsIn } from './slots.js'
import { createObservable } from './status.js'
import { quietly, type Steps } from './steps.js'
import { isDraft, isReadable, lastEdit, type StoredEntry } from './store.js'
import { createScheduler, later, type Timer } from './timers.js'
import type { Conflict, Keeper, KeepOptions, Source, KeeperStatus } from './types.js'
import { ABSENT, equal } from './values.js'
import { createWriter } from './writer.js'

/** A keeper with the handles that the page, built-in sources and add-ons use. */
export interface Engine {
  keeper: Keeper<unknown>
  context: Context
  mirror: Mirror
  loader: Loader
  start(): void
  /** Whether the source has said that it changed, and has yet to be captured. */
  isLookDue(): boolean
  /** Captures, lets `prepare` change the entries, shows the result, and commits just that change. */
  change(prepare: () => StoredEntry[] | void): Steps
  /** Reads the document again. Unless it is `routine`, another writer is known to have been at it. */
  refresh(routine?: boolean): void
  /** Takes a last look and saves, if saving is automatic. */
  flush(): Promise<unknown>
  /** Erases what this keeper knows and shows the baseline. One with a scope then ends, as its user has gone. */
  forget(): Promise<void>
  /** Drops entries recoverably, unless they have been replaced since. */
  drop(entries: StoredEntry[]): Promise<void>
}

// By a member rather than by the keeper, as sources and frameworks hand out copies and proxies of it.
const engines = new WeakMap<object, Engine>()

export function engineOf(keeper: { ready: object }): Engine {
  const engine = engines.get(keeper?.ready)
  if (!engine) throw new KeepError('usage', 'this needs a keeper from keep or keepForm')
  return engine
}

export function createEngine(source: Source<unknown>, options: KeepOptions<unknown>, host: Host): Engine {
  const { store, document } = host
  const { version = 0, ttl, onError = console.error, signal, whole = source.whole } = options
  const isManual = options.trigger === 'manual'
  const isWriteThrough = !isManual && !options.debounce && !options.interval
  let conflicts: Conflict[] = []
  let savedAt = 0
  let isOffered = false
  let isPaused = false
  let hasEdits = false
  let isShowDue = false
  let poll: Timer | undefined
  let ending: Promise<void> | undefined
  let stops: unknown[] = []

  const publish = (): void => {
    status.publish()
    observers.forEach((observer) => observer.published?.())
  }
  const shape = createShape(options, source)
  const problems = createProblems(onError, publish)
  const ledger = createLedger(store, document, version, shape)
  const overlay = createOverlay(ledger, shape, { version, tab: host.tab, ttl: ttl! < Infinity ? ttl : undefined })
  const events = createEvents(options.on, shape, problems)
  const observers = new Set<Observer>()
  const context: Context = {
    host,
    source,
    options,
    shape,
    ledger,
    overlay,
    events,
    problems,
    observers,
    publish,
    isEnded: false,
  }
  const mirror = createMirror(context, edited, showSoon)
  const writer = createWriter(context, committed)
  const loader = createLoader(context, mirror, writer, loaded)
  const { change, drop, forget: wipe, ...actions } = createActions(context, mirror, writer, loader, recount)
  const { changed, isLookDue } = createSignals(context, mirror, writer, showSoon)
  const scheduler = createScheduler(options, writeNew)
  const status = createObservable(currentStatus, problems.call)

  function currentStatus(): KeeperStatus {
    const dirty = isLookDue() || ledger.outbox.size > 0
    const error = problems.latest()
    return { phase: phaseOf(dirty, error), dirty, savedAt: savedAt || undefined, error, conflicts }
  }

  function phaseOf(dirty: boolean, error: unknown): KeeperStatus['phase'] {
    if (context.isEnded) return 'destroyed'
    if (loader.isLoading()) return 'loading'
    if (isPaused) return 'paused'
    if (isOffered) return 'offered'
    if (ledger.sending.size) return 'saving'
    if (savedAt && !dirty) return 'saved'
    return error ? 'error' : dirty ? 'pending' : 'idle'
  }

  /** Works out the parts of the status that take a pass over the whole document. */
  function recount(): void {
    const found = findConflicts(context)
    if (!equal(found, conflicts)) conflicts = found
    if (found.length) host.rememberTab()
    savedAt = lastEdit([...ledger.stored.values()].filter(isReadable).filter(isDraft))
    const draft = options.restore === 'offer' && loader.held().length ? actions.peek() : undefined
    // Put off, so that a listener has the keeper to answer with even if the store is synchronous.
    if (draft?.changes.length && !isOffered) queueMicrotask(() => events.emit('offer', loader.held(), draft))
    isOffered = !!draft?.changes.length
    observers.forEach((observer) => observer.recounted?.())
    publish()
  }

  function edited(changes: Change[], isByApp?: boolean): void {
    if (!changes.length) return
    hasEdits = true
    observers.forEach((observer) => observer.editing?.(changes, isByApp))
    for (const { slot, value } of changes) overlay.edit(slot, value)
    events.emit('change', changes)
    if (conflicts.length) recount()
    requestWrite()
  }

  function requestWrite(): void {
    // Only a burst has anything to gain by waiting for a microtask.
    if (isWriteThrough && !isPaused && !ledger.sending.size) return writeNew()
    if (!isManual) scheduler.request()
    publish()
  }

  function writeNew(): void {
    if (isPaused) return
    if (hasEdits && whole) fillIn()
    writer.writeNew()
  }

  function showSoon(isSplit?: unknown): void {
    // The store split an object before the part that takes it whole was there to ask.
    if (isSplit) queueMicrotask(() => loader.refresh())
    if (isShowDue) return
    isShowDue = true
    queueMicrotask(() => {
      isShowDue = false
      quietly(mirror.show()).then(recount, recount)
    })
  }

  function committed(put: StoredEntry[], hasRemovals: boolean): void {
    const edits = put.filter(isDraft)
    for (const { at } of edits) if (at > savedAt) savedAt = at
    if (put[0]) loader.watchExpiry(put[0])
    if (hasRemovals || edits.length < put.length) {
      hasEdits = false
      recount()
    }
    observers.forEach((observer) => observer.committed?.())
    events.emit('save', edits)
  }

  function loaded(): void {
    recount()
    if (ledger.outbox.size || whole) requestWrite()
  }

  /** For the `whole` option: stores what no entry covers. It waits for the load, which may bring some. */
  function fillIn(): void {
    if (!whole || !loader.hasLoaded() || loader.held().length) return
    // Nor may defaults take the place of values that could not be migrated.
    for (const entry of ledger.live) if (entry.version !== version && isDraft(entry)) return
    for (const slot of slotsIn(overlay.root)) {
      if (!slot.shown && slot.base !== ABSENT && !isBranch(slot.base)) overlay.edit(slot, slot.base).untouched = true
    }
  }

  function* save(only?: readonly string[]): Steps {
    let writing: Promise<unknown>
    try {
      if (!context.isEnded) yield* mirror.look()
    } finally {
      // What is already in the outbox goes out even if the source can no longer be captured.
      if (!only) scheduler.cancel()
      if ([...ledger.outbox].some((entry) => entry.path && isDraft(entry))) fillIn()
      writing = writer.write(({ path }) => !path || touches(only, path))
    }
    yield writing
  }

  const flush = (): Promise<void> => (isManual || isPaused || context.isEnded ? Promise.resolve() : quietly(save()))

  function refresh(routine?: boolean): void {
    if (!isPaused) loader.refresh(routine)
  }

  function tick(): void {
    poll = later(() => {
      flush()
      tick()
    }, options.interval!)
  }

  function destroy(): Promise<void> {
    isPaused = false
    return end()
  }

  /** Saves what is pending unless paused. */
  function end(): Promise<void> {
    if (ending) return ending
    observers.forEach((observer) => observer.ending?.())
    ending = flush()
    context.isEnded = true
    scheduler.cancel()
    loader.stop()
    clearTimeout(poll)
    signal?.removeEventListener('abort', destroy)
    for (const stop of stops) if (typeof stop === 'function') stop()
    publish()
    return ending
  }

  const keeper: Keeper<unknown> = {
    ...document,
    ...actions,
    ready: loader.ready,
    get status() {
      return status.get()
    },
    subscribe: status.subscribe,
    on: events.on,
    destroy,
    save(asked) {
      fillIn()
      return quietly(save(asked?.only))
    },
    pause() {
      isPaused = true
      publish()
    },
    resume() {
      isPaused = false
      flush()
      refresh()
    },
  }

  function forget(): Promise<void> {
    const forgetting = wipe()
    if (!document.scope) return forgetting
    isPaused = true
    forgetting.then(end, end)
    return forgetting
  }

  function start(): void {
    isPaused = !!signal?.aborted
    if (isPaused) return void end()
    signal?.addEventListener('abort', destroy)
    // First, as a store may use the time that the source takes to connect.
    stops = [store.watch?.(document, () => refresh())]
    quietly(mirror.look())
    stops.push(source.watch?.(changed))
    if (options.interval && !source.watch) tick()
    loader.refresh()
  }

  const engine = {
    keeper,
    context,
    mirror,
    loader,
    start,
    refresh,
    flush,
    forget,
    drop,
    change,
    isLookDue,
  }
  engines.set(keeper.ready, engine)
  return engine
}
