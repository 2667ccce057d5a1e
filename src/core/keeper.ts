// Puts a keeper together. A keystroke goes from `changed` through the mirror to `edited`, becomes an
// entry in the overlay's ledger, and the scheduler has the writer commit it.
import { createActions } from './actions.js'
import type { Context } from './context.js'
import { type KeepError, toKeepError } from './errors.js'
import { createEvents } from './events.js'
import { createLedger } from './ledger.js'
import { createLoader } from './loader.js'
import { conflictOf } from './merge.js'
import { createMirror } from './mirror.js'
import { createOverlay } from './overlay.js'
import { createProblems } from './problems.js'
import { createShape, touches } from './shape.js'
import { createObservable } from './status.js'
import { quietly, type Steps } from './steps.js'
import { type DocumentId, lastEdit, type Store, type StoredEntry } from './store.js'
import { createScheduler, later, type Timer } from './timers.js'
import { clone, diff, graft, nodeAt, nodeOf, opensBranch, startsWith, type Tree } from './tree.js'
import type { Changed, Conflict, Entry, Keeper, KeepOptions, Source, Status } from './types.js'
import { ABSENT, equal } from './values.js'
import { createWriter } from './writer.js'

/** What a keeper needs from where it runs. */
export interface Host {
  store: Store
  document: DocumentId
  /** Names this tab, so that its side of a conflict stays on its screen. */
  tab: string
  onConflict(): void
  /** Tells other keepers of this document that it changed. */
  announce(): void
  onEnd(): void
  /** Runs after each read, before anything of it is shown. */
  onRead?(): void
}

/** A keeper with the handles that the page and built-in sources use. */
export interface Engine {
  keeper: Keeper<unknown>
  host: Host
  start(): void
  /** Reads the document again. Unless it is `routine`, another writer is known to have been at it. */
  refresh(routine?: boolean): void
  /** Takes a last look and saves, if saving is automatic. */
  flush(): Promise<unknown>
  /** Erases what this keeper knows and shows the baseline. */
  forget(): Promise<void>
  screen(): Tree
  entries(): StoredEntry[]
  /** Drops entries recoverably, unless they have been replaced since. */
  drop(entries: StoredEntry[]): Promise<void>
  report(topic: unknown, error: KeepError): void
  pass(topic: unknown): void
}

export function createEngine(source: Source<unknown>, options: KeepOptions<unknown>, host: Host): Engine {
  const { store, document } = host
  const { version = 0, ttl, onError = console.error, signal } = options
  const isManual = options.save === 'manual'
  let conflicts: Conflict[] = []
  let savedAt = 0
  let isOffered = false
  let isPaused = false
  let isLookDue = false
  let looks = 0
  let hasEdits = false
  let isShowDue = false
  let poll: Timer | undefined
  let stops: unknown[] = []

  const publish = (): void => status.publish()
  const shape = createShape(options, source)
  const problems = createProblems(onError, publish)
  const ledger = createLedger(store, document, version)
  const overlay = createOverlay(ledger, { version, tab: host.tab, ...(ttl! < Infinity && { ttl }) })
  const events = createEvents(options.on, shape, problems)
  const context: Context = { source, options, shape, ledger, overlay, events, problems, publish, isEnded: false }
  const mirror = createMirror(context, edited, adopted)
  const writer = createWriter(context, committed)
  const loader = createLoader(context, mirror, writer, loaded, host.onRead)
  const { drop, forget, ...actions } = createActions(context, mirror, writer, loader, recount)
  const scheduler = createScheduler(options, () => isPaused || (fillIn(), writer.writeNew()))
  const status = createObservable(currentStatus, problems.call)

  function currentStatus(): Status {
    const dirty = looks > 0 || ledger.outbox.size > 0
    const error = problems.latest()
    const saving = ledger.sending.size ? 'saving' : !dirty ? (savedAt ? 'saved' : 'idle') : error ? 'error' : 'pending'
    const phase = context.isEnded ? 'destroyed' : loader.isLoading() ? 'loading' : isPaused ? 'paused' : isOffered ? 'offered' : saving
    return { phase: phase === 'idle' && error ? 'error' : phase, dirty, savedAt: savedAt || undefined, error, conflicts }
  }

  /** Works out the parts of the status that take a pass over the whole document. */
  function recount(): void {
    const { baseline, merged } = overlay
    const found = overlay.active().flatMap((entry): Conflict[] => {
      const { path } = entry
      const origin = conflictOf(entry, baseline, merged, source.parts)
      if (!origin) return []
      const theirs = origin === 'edit' ? nodeOf(entry) : nodeAt(baseline, path)
      return [{ path, origin, mine: shape.join(nodeAt(merged, path), path), theirs: shape.join(theirs, path) }]
    })
    if (!equal(found, conflicts)) conflicts = found
    if (found.length) host.onConflict()
    savedAt = lastEdit(ledger.current([]).filter(({ dropped }) => !dropped))
    const draft = options.restore === 'offer' && loader.held().length ? actions.peek() : undefined
    const wasOffered = isOffered
    isOffered = !!draft?.changes.length
    publish()
    // Put off, so that a listener has the keeper to answer with even if the store is synchronous.
    if (isOffered && !wasOffered) queueMicrotask(() => events.emit('offer', loader.held(), draft))
  }

  function edited(changes: Entry[]): void {
    if (!changes.length) return
    hasEdits = true
    for (const change of changes) overlay.edit(change)
    if (!isManual) scheduler.request()
    if (conflicts.length) recount()
    events.emit('change', changes)
    publish()
  }

  function adopted(): void {
    if (isShowDue || !(ledger.stored.size + ledger.outbox.size)) return
    isShowDue = true
    queueMicrotask(() => {
      isShowDue = false
      quietly(mirror.show()).then(recount, recount)
    })
  }

  function committed(batch: StoredEntry[]): void {
    const edits = batch.filter(({ path, dropped }) => path && !dropped)
    savedAt = Math.max(savedAt, lastEdit(edits))
    if (edits.length < batch.length) (hasEdits = false), recount()
    if (batch[0]?.path) loader.watchExpiry(batch[0])
    host.announce()
  }

  function loaded(): void {
    recount()
    if ((ledger.outbox.size || (hasEdits && options.whole)) && !isManual) scheduler.request()
  }

  /** For the `whole` option: stores what no entry covers. It waits for the load, which may bring some. */
  function fillIn(): void {
    if (!options.whole || !loader.hasLoaded() || loader.held().length) return
    for (const entry of diff(ABSENT, overlay.merged)) {
      if (!overlay.shownAt(entry.path).length && !opensBranch(entry)) overlay.edit({ ...entry, base: [], untouched: true })
    }
  }

  function* save(only?: readonly string[]): Steps {
    let writing: Promise<unknown>
    try {
      if (!context.isEnded) yield* mirror.look()
    } finally {
      // What is already in the outbox goes out even if the source can no longer be captured.
      if (!only) scheduler.cancel()
      if (ledger.outbox.size) fillIn()
      writing = writer.write([...ledger.outbox].filter(({ path }) => !path || touches(only, path)))
    }
    yield writing
  }

  const flush = (): Promise<void> => (isManual || isPaused || context.isEnded ? Promise.resolve() : quietly(save()))

  function* look(): Steps {
    isLookDue = false
    try {
      if (!context.isEnded) yield* mirror.look()
    } finally {
      looks--
      publish()
    }
  }

  const changed: Changed = () => {
    if (isLookDue || mirror.isRestoring()) return
    isLookDue = true
    looks++
    publish()
    queueMicrotask(() => quietly(look()))
  }
  changed.at = (path, value) => void (mirror.isRestoring() || context.isEnded || mirror.take(path, value))
  changed.baseline = mirror.adopt
  changed.failed = (path, error) => {
    overlay.merged = graft(overlay.merged, path, clone(nodeAt(mirror.screen(), path)))
    problems.report(path[0], toKeepError(error, 'callback', path))
  }
  changed.erase = (path) => {
    overlay.release(ledger.current().filter((entry) => startsWith(entry.path, path)))
    writer.write([...ledger.outbox].filter((entry) => !entry.path))
  }

  function refresh(routine?: boolean): void {
    if (!isPaused) loader.refresh(routine)
  }

  function tick(): void {
    poll = later(() => (flush(), tick()), options.interval!)
  }

  function destroy(): Promise<void> {
    const saving = flush()
    if (context.isEnded) return saving
    context.isEnded = true
    scheduler.cancel()
    loader.stop()
    clearTimeout(poll)
    signal?.removeEventListener('abort', destroy)
    for (const stop of stops) if (typeof stop === 'function') stop()
    host.onEnd()
    publish()
    return saving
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

  function start(): void {
    if (signal?.aborted) return void ((isPaused = true), destroy())
    signal?.addEventListener('abort', destroy)
    quietly(mirror.look())
    stops = [source.watch?.(changed), store.watch?.(document, () => refresh())]
    if (options.interval && !source.watch) tick()
    loader.refresh()
  }

  return { keeper, host, start, refresh, flush, forget, drop, screen: mirror.screen, entries: ledger.current, report: problems.report, pass: problems.pass }
}
