// The keepers of this page, and their ties to its lifecycle and to other tabs. Messages between tabs
// only say which document to read again or forget, so they carry no data and their order is no matter.
import type { Engine } from '../core/keeper.js'
import { randomId } from '../core/ledger.js'
import { releaseNotices } from '../core/notices.js'
import { type DocumentFilter, matches, type Store } from '../core/store.js'

export interface Message {
  kind: 'hello' | 'changed' | 'forget'
  filter: DocumentFilter
  /** The name of the only store concerned. */
  store?: string | undefined
}

const CHANNEL = 'keepstate.1'
export const TAB_ITEM = 'keepstate-tab'

export const SENT_PREFIX = 'keepstate-sent:'
export const SHOWN_PREFIX = 'keepstate-shown:'

export const engines = new Set<Engine>()

export type ForgetListener = (filter: DocumentFilter, store?: Store) => void

/** For work that goes on after its keeper has ended. */
export const forgetListeners = new Set<ForgetListener>()

let usedStores: WeakRef<Store>[] = []
let channel: BroadcastChannel | undefined
// A message costs a third as much as the write, so none is sent until another tab has been heard from.
let hasPeers = false
let tab: string | undefined

/** The stores that keepers of this page have used. */
export const knownStores = (): Store[] => usedStores.flatMap((used) => used.deref() ?? [])

export const enginesOf = (filter: DocumentFilter, store?: Store): Engine[] =>
  [...engines].filter(({ context: { host } }) => matches(filter, host.document) && (store ?? host.store) === host.store)

/** Reads or writes sessionStorage, which may be denied or missing. */
export function inSession<Result>(task: (storage: Storage) => Result): Result | undefined {
  try {
    return task(sessionStorage)
  } catch {
    return undefined
  }
}

export const tabId = (): string => (tab ??= inSession((storage) => storage.getItem(TAB_ITEM)) ?? randomId())

/** Makes this tab's id outlast a reload. Only a conflict or a lasting undo history needs that, so nothing is written before. */
export const rememberTab = (): void => inSession((storage) => storage.setItem(TAB_ITEM, tabId()))

function receive({ data: { kind, filter, store: name } }: MessageEvent<Message>): void {
  if (kind === 'hello' || !hasPeers) broadcast({ kind: 'changed', filter: {} })
  hasPeers = true
  if (kind !== 'forget') return enginesOf(filter).forEach((engine) => engine.refresh())
  for (const store of knownStores()) {
    if (name !== undefined && name !== (store.name ?? '')) continue
    forgetListeners.forEach((listener) => listener(filter, store))
    enginesOf(filter, store).forEach(({ forget }) => forget())
    if (store.perTab) store.erase(filter)
  }
}

/** Sends a message to the other tabs, also from a page that has no keeper. */
export function broadcast(message: Message): void {
  if (!globalThis.document?.defaultView) return
  const sender = channel ?? new BroadcastChannel(CHANNEL)
  sender.postMessage(message)
  if (!channel) sender.close()
}

export function announce(engine: Engine): void {
  const { document, store } = engine.context.host
  if (engines.size > +engines.has(engine))
    for (const other of enginesOf(document, store)) if (other !== engine) other.refresh()
  if (hasPeers && !store.perTab) broadcast({ kind: 'changed', filter: document })
}

function connect(): void {
  if (channel) return
  channel = new BroadcastChannel(CHANNEL)
  channel.onmessage = receive
  broadcast({ kind: 'hello', filter: {} })
}

function onLifecycle({ type, persisted }: Event & { persisted?: boolean }): void {
  const isLeaving = type === 'pagehide' || document.hidden
  if (type === 'pageshow') {
    connect()
    if (!persisted) return
  }
  releaseNotices()
  for (const engine of engines) {
    if (!isLeaving) engine.refresh(!persisted)
    else {
      engine.flush()
      // This page may be gone before the commit. The write is under way, so a read comes after it.
      if (engine.keeper.status.dirty) announce(engine)
    }
  }
  if (type === 'pagehide') {
    // A message to an open channel would throw the page out of the back/forward cache.
    channel?.close()
    channel = undefined
  }
}

/** Called when a keeper or an add-on starts, for elements that wait for theirs, and for `keepPage`. */
export const startListeners = new Set<() => void>()

export const announceStart = (): void => startListeners.forEach((listener) => queueMicrotask(listener))

export function join(engine: Engine): void {
  announceStart()
  engines.add(engine)
  usedStores = [...new Set([...knownStores(), engine.context.host.store])].map((store) => new WeakRef(store))
  if (!globalThis.document?.defaultView) return
  connect()
  for (const type of ['pagehide', 'pageshow', 'visibilitychange']) addEventListener(type, onLifecycle, true)
}
