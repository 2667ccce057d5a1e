import { KeepError, toKeepError } from '../core/errors.js'
import { copyWhole } from '../core/values.js'
import { currentEntry, type EntryListener, listeners } from './entries.js'
import { getValue, inEntry, putValue } from './shelves.js'
import { claimEntry } from './visits.js'

type Handlers = Record<string, (...input: never[]) => unknown>

/** The arguments of an action, which can be left out if it needs none, and then the entry's address. */
type Call<Input extends unknown[]> = [] extends Input
  ? [input?: Input, options?: { url?: string | URL }]
  : [input: Input, options?: { url?: string | URL }]

export interface HistoryActionsOptions {
  /** Tells this set of actions from others. Default: `'actions'`. */
  key?: string
  /** Whose they are, for `forget`. */
  scope?: string | number
  signal?: AbortSignal
  /** Gets what an action throws when it runs again. Default: `console.error`. */
  onError?(error: KeepError): void
}

export interface HistoryActions<Named extends Handlers> {
  /** Starts a new history entry, and runs the action now and on each return to that entry. */
  push<Name extends keyof Named & string>(name: Name, ...call: Call<Parameters<Named[Name]>>): ReturnType<Named[Name]>
  /** The same for the current entry. */
  replace<Name extends keyof Named & string>(
    name: Name,
    ...call: Call<Parameters<Named[Name]>>
  ): ReturnType<Named[Name]>
  /** Whether the entry that the page opened on had an action, which has run again. */
  readonly wasResumed: boolean
  destroy(): void
}

/**
 * Ties actions to history entries. A function cannot be stored, so an entry has an action's name and arguments.
 *
 * @example
 * const actions = historyActions({ showList: () => render(list), showItem: (id: number) => render(items[id]) })
 * if (!actions.wasResumed) actions.replace('showList')
 * actions.push('showItem', [7], { url: '/items/7' })
 */
export function historyActions<Named extends Handlers>(
  handlers: Named,
  options?: HistoryActionsOptions,
): HistoryActions<Named>
export function historyActions(handlers: Handlers, options: HistoryActionsOptions = {}): HistoryActions<Handlers> {
  const { key = 'actions', scope = '', signal, onError = console.error } = options
  // The space keeps it apart from a keeper's document with the same key.
  const documentAt = (id: string): ReturnType<typeof inEntry> => inEntry({ scope: String(scope), key: ` ${key}` }, id)

  function handlerOf(name: unknown): (...input: unknown[]) => unknown {
    if (typeof name === 'string' && Object.hasOwn(handlers, name)) return handlers[name] as never
    throw new KeepError('usage', `there is no action named ${name}`)
  }

  function resume(id: string): boolean {
    const fail = (thrown: unknown): void => onError(toKeepError(thrown, 'callback'))
    try {
      const { name, input } = (getValue(documentAt(id)) ?? {}) as { name?: string; input: unknown[] }
      if (name !== undefined) Promise.resolve(handlerOf(name)(...input)).catch(fail)
      return name !== undefined
    } catch (thrown) {
      fail(thrown)
      return false
    }
  }

  const callWith =
    (method: 'pushState' | 'replaceState') =>
    (name: string, input: unknown[] = [], { url }: { url?: string | URL } = {}): unknown => {
      const handler = handlerOf(name)
      if (!Array.isArray(input)) throw new KeepError('usage', `the arguments of ${name} must be in an array`)
      const stored = { name, input: copyWhole(input, [name]) }
      if (method === 'pushState' || url !== undefined) history[method](history.state, '', url)
      try {
        putValue(documentAt(claimEntry()), stored)
      } catch (thrown) {
        onError(toKeepError(thrown, 'unavailable'))
      }
      return handler(...input)
    }

  /** A link within the page leaves the screen as it is, so its entry has the same action. */
  function carry(id: string, _from?: string, sameAs?: string): void {
    try {
      const action = sameAs && getValue(documentAt(sameAs))
      if (action) putValue(documentAt(id), action)
    } catch (thrown) {
      onError(toKeepError(thrown, 'unavailable'))
    }
  }

  const listener: EntryListener = { moved: resume, pushed: carry, isActive: () => true }
  const destroy = (): void => void listeners.delete(listener)
  const id = globalThis.history && !signal?.aborted && currentEntry()
  if (id) listeners.add(listener)
  signal?.addEventListener('abort', destroy)
  return { push: callWith('pushState'), replace: callWith('replaceState'), wasResumed: !!id && resume(id), destroy }
}
