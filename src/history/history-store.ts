import { handled, quietly } from '../core/steps.js'
import { distinctDocuments, documentKey, type DocumentId, isReadable, matches, type Store } from '../core/store.js'
import { enginesOf } from '../page/tabs.js'
import { isSandboxed } from '../stores/web-areas.js'
import { sessionStore } from '../stores/web-storage.js'
import { currentEntry, type EntryListener, listeners, stampSoon } from './entries.js'
import { inEntry, readShelf, shelved } from './shelves.js'
import { claimEntry } from './visits.js'

export interface HistoryStore extends Store {
  /** Starts a new history entry with what is on screen. Later edits go to it, and Back returns to now. */
  push(options?: { url?: string | URL }): void
}

/** A document that a keeper has open. */
interface Binding {
  document: DocumentId
  /** The entry that it reads and writes. It lags behind while a keeper saves its last edits to the entry just left. */
  id: string
  keepers: number
  /** Whether all that it holds for this entry was brought along from the one before. */
  isCarried?: boolean
}

const bindings = new Map<string, Binding>()

const locate = (document: DocumentId): DocumentId =>
  inEntry(document, bindings.get(documentKey(document))?.id ?? currentEntry())

/** A keeper that has ended stays bound for its last write, which is over by the next move. */
function liveBindings(): Binding[] {
  for (const [name, { keepers }] of bindings) if (!keepers) bindings.delete(name)
  return [...bindings.values()]
}

const follower: EntryListener = {
  isActive: () => [...bindings.values()].some(({ keepers }) => keepers),
  leaving: () => enginesOf({}, store).forEach(({ flush }) => flush()),

  // What stays on screen belongs to the new entry too.
  pushed(id) {
    for (const binding of liveBindings()) {
      const from = inEntry(binding.document, binding.id)
      Object.assign(binding, { id, isCarried: true })
      try {
        sessionStore().write(inEntry(binding.document, id), readShelf(from).filter(isReadable), [])
      } catch {
        // With no room for the copy, the keepers write what they show as edits, and report what fails.
        for (const { context, flush } of enginesOf(binding.document, store)) {
          for (const entry of context.ledger.live) context.ledger.outbox.add(entry)
          flush()
        }
      }
    }
  },

  moved(id) {
    for (const binding of liveBindings()) {
      const engines = enginesOf(binding.document, store)
      const arrive = (): void => {
        if (bindings.get(documentKey(binding.document)) !== binding || !binding.keepers) return
        Object.assign(binding, { id, isCarried: false })
        for (const { loader } of engines) quietly(loader.load())
      }
      handled(Promise.allSettled(engines.map(({ flush }) => flush())).then(arrive))
    }
  },
}

const store: HistoryStore = {
  name: 'history',
  perTab: true,
  holdsViews: true,
  read: (document) => (globalThis.history ? readShelf(locate(document)) : []),
  list: () => distinctDocuments(shelved().map(({ document }) => document)),

  write(document, put, remove) {
    const binding = bindings.get(documentKey(document))
    if (put.length) claimEntry()
    if (binding) binding.isCarried = false
    sessionStore().write(locate(document), put, remove)
  },

  erase(filter) {
    if (isSandboxed()) return
    for (const { document, stored } of shelved()) if (matches(filter, document)) sessionStore().erase(stored)
  },

  watch(document) {
    if (!globalThis.history) return () => {}
    const id = currentEntry()
    const known = bindings.get(documentKey(document))
    const binding = known?.keepers ? known : { document, id, keepers: 0 }
    bindings.set(documentKey(document), binding)
    binding.keepers++
    listeners.add(follower)
    stampSoon()
    return () => {
      // A component that goes with the navigation that brought it along was never part of the new entry.
      if (!--binding.keepers && binding.isCarried) sessionStore().erase(inEntry(document, binding.id))
    }
  },

  push({ url } = {}) {
    claimEntry()
    history.pushState(history.state, '', url)
  },
}

/**
 * Keeps a state for each history entry, so that Back and Forward bring back each entry's own.
 *
 * @example
 * const store = historyStore()
 * keep(filters, { key: 'filters', store })
 * store.push() // edits from here on can be left with Back
 */
export const historyStore = (): HistoryStore => store
