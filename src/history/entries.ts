// Tells this tab's history entries apart. Each gets an id in `history.state`, beside whatever a router keeps there,
// and `pushState` and `replaceState` are wrapped so that the id stays with its entry and goes to no other.
import { randomId } from '../core/ledger.js'
import { isPlain } from '../core/values.js'

const ID = 'keepstate'

export interface EntryListener {
  /** Whether it has a use for the id of each new entry. */
  isActive?(): boolean
  /** A new entry is about to be pushed. */
  leaving?(): void
  /** There is a new entry. It was pushed `from` another, or else shows the same as one, like that of a link within the page. */
  pushed?(id: string, from?: string, sameAs?: string): void
  /** The person has gone back or forward. */
  moved?(id: string): void
}

export const listeners = new Set<EntryListener>()

let replaceState: History['replaceState'] | undefined
let current: string | undefined
let isCalling = false

type Navigation = EventTarget & { currentEntry: { key: string } | null }

const navigation = (): Navigation | undefined => (globalThis as { navigation?: Navigation }).navigation

/** A state that is no plain object has no room for an id. */
const hasRoom = (state: unknown): boolean => (state ?? null) === null || isPlain(state)

function withId(state: unknown, id: string | undefined): unknown {
  if (!hasRoom(state) || (!id && !(ID in Object(state)))) return state
  const { [ID]: _old, ...rest } = (state ?? {}) as Record<string, unknown>
  return id ? { ...rest, [ID]: id } : rest
}

function idInState(): string | undefined {
  const { state } = history
  if (hasRoom(state)) return typeof state?.[ID] === 'string' ? state[ID] : undefined
  return navigation()?.currentEntry?.key ?? `${state} ${location.href}`
}

/** Gives the entry its id, if it has none yet. That is the only history call of ours that it gets. */
export function stamp(): void {
  const id = currentEntry()
  if (!idInState()) call(replaceState!, withId(history.state, id), '')
}

/** A router that starts just after us must still find the state empty. */
export function stampSoon(): void {
  setTimeout(() => {
    try {
      if (isWanted()) stamp()
    } catch {
      // Safari refuses a page's hundredth call in ten seconds. The first write tries again, and reports it.
    }
  })
}

const isWanted = (): boolean => [...listeners].some((listener) => listener.isActive?.())

/** Goes on from a new entry, or from the same one under another id. What is on screen comes along. */
function carryOn(id: string, from?: string): void {
  const sameAs = from ? undefined : current
  current = id
  for (const listener of listeners) listener.pushed?.(id, from, sameAs)
  if (!idInState()) stampSoon()
}

function follow(isPopState?: boolean): void {
  const id = idInState()
  if (isCalling || (id ? id === current : !isPopState)) return
  // A link to a place in the page makes an entry with no state at all.
  if (history.state === null && location.hash) return carryOn(randomId())
  current = id ?? randomId()
  for (const listener of listeners) listener.moved?.(current)
  if (!id) stampSoon()
}

function call(method: History['pushState'], ...input: Parameters<History['pushState']>): void {
  isCalling = true
  try {
    method.apply(history, input)
  } finally {
    isCalling = false
  }
}

/** The Navigation API tells of a traversal before any router hears of it, and of calls that went around our wrappers. */
function onEntryChange({ navigationType }: Event & { navigationType?: string | null }): void {
  if (isCalling) return
  if (navigationType === 'traverse') follow()
  else if (navigationType === 'replace' && !idInState()) stampSoon()
  else if (navigationType === 'push' && history.state !== null && hasRoom(history.state)) {
    const from = current
    if (idInState()) call(replaceState!, withId(history.state, undefined), '')
    carryOn(randomId(), from)
  }
}

function install(): void {
  const { pushState } = history
  replaceState = history.replaceState
  current = idInState() ?? randomId()

  history.replaceState = (state, ...rest) => {
    follow()
    call(replaceState!, withId(state, idInState()), ...rest)
    if ((idInState() ?? current) !== current) carryOn(idInState()!)
  }

  history.pushState = (state, ...rest) => {
    const from = currentEntry()
    const id = randomId()
    for (const listener of listeners) listener.leaving?.()
    call(pushState, withId(state, isWanted() ? id : undefined), ...rest)
    carryOn(idInState() ?? id, from)
  }

  navigation()?.addEventListener('currententrychange', onEntryChange)
  addEventListener('popstate', () => follow(true))
}

/** The id of the entry that the person is on. */
export function currentEntry(): string {
  if (!replaceState) install()
  follow()
  return current!
}
