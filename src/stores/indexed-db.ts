// The default store. Each entry is one record, under the text `["scope","key","id"]`. An array would make a
// neater key, and a slower one to write and to read.
import { KeepError, toKeepError } from '../core/errors.js'
import { distinctDocuments, type DocumentId, type Found, type Store, type StoredEntry } from '../core/store.js'
import type { Awaitable } from '../core/types.js'
import { isPlain } from '../core/values.js'
import { eraseWaiting, readWaiting, removalItems, WAITING, waitingItems, writeWaiting } from './fallback.js'
import { catchUp, ENTRIES, runTransaction, type Work } from './transactions.js'
import { giveUp, secure, setLeaving } from './unfinished.js'
import { isSandboxed, storageIn } from './web-areas.js'
import { type Item, itemName, itemsNamed, removeItems, watchItems } from './web-items.js'

/** How long work waits for the database to open before it uses the fallback. */
const OPEN_PATIENCE = 1500

let queue: Promise<unknown> = Promise.resolve()
let queued = 0
let database: IDBDatabase | undefined
let opening: Promise<void> | undefined
let failure: unknown
/** Whether the database is open and has taken back what the fallback held. */
let isReady = false

const keyOf = (document: DocumentId, id: string): string => itemName('', document, id)

/** The keys that begin with the parts given. What follows a part is punctuation, which sorts before `~`. */
function range({ scope, key, id }: Partial<Item>): IDBKeyRange {
  const start = JSON.stringify([scope, key, id].filter((part) => typeof part === 'string')).slice(0, -1)
  return IDBKeyRange.bound(start, `${start}~`)
}

const isWebKit = (): boolean => !!globalThis.navigator?.vendor?.startsWith('Apple')

/** Looks as deep as files lie in a form's rows, or in a list of records. */
const holdsBlob = (value: unknown, depth = 3): boolean =>
  value instanceof Blob ||
  (depth > 0 &&
    (Array.isArray(value) || isPlain(value)) &&
    Object.values(value).some((member) => holdsBlob(member, depth - 1)))

function disconnect(): void {
  database?.close()
  database = undefined
  isReady = false
}

function onPage(event: PageTransitionEvent): void {
  setLeaving(event)
  if (event.type === 'pageshow' && event.persisted) catchUp(database)
  // A page that comes back must first take back what it left.
  isReady = false
}

/** Settles once the database is open, or has failed or kept us waiting. A late success is still used. */
function open(): Promise<void> {
  return new Promise<void>((resolve, reject) => {
    const request = indexedDB.open('keepstate', 1)
    const timer = setTimeout(stopWaiting, OPEN_PATIENCE)
    function stopWaiting(): void {
      clearTimeout(timer)
      removeEventListener('pagehide', stopWaiting)
      resolve()
    }
    // A page that is closing cannot wait any longer.
    addEventListener('pagehide', stopWaiting)
    addEventListener('pagehide', onPage)
    addEventListener('pageshow', onPage)
    request.onupgradeneeded = () => request.result.createObjectStore(ENTRIES)
    request.onerror = () => (reject(request.error), stopWaiting())
    request.onsuccess = () => {
      disconnect()
      database = request.result
      database.onversionchange = disconnect
      opening = undefined
      stopWaiting()
    }
  }).catch((error) => void (failure = error))
}

const transact = <Result>(mode: IDBTransactionMode, work: Work<Result>): Promise<Result> =>
  runTransaction(database!, mode, work, disconnect)

async function takeBack(): Promise<void> {
  let removals: Item[] = []
  let items: Item[] = []
  try {
    removals = removalItems()
    items = waitingItems({})
  } catch {
    // Where localStorage is denied, nothing can have been left there.
  }
  if (!removals.length && !items.length) return
  const found = await readWaiting(items)
  await transact('readwrite', (entries) => {
    for (const removal of removals) entries.delete(range(removal))
    items.forEach((item, index) => entries.put(found[index], keyOf(item, item.id)))
  })
  removeItems(localStorage, [...removals, ...items])
}

/** Begins work in the database or else the fallback, in the order of the calls. It is done only if `first` is. */
async function use<Result>(
  mode: IDBTransactionMode,
  work: Work<Result>,
  fallBack: () => Awaitable<Result>,
  first?: Work<void>,
): Promise<Result> {
  // The answer comes in a list, so that the next call does not wait for it.
  async function begin(): Promise<[Awaitable<Result>]> {
    for (let tries = 0; tries < 2; tries++) {
      if (!database) await (opening ??= open())
      if (!database) break
      try {
        await takeBack()
        isReady = true
        const refusal =
          first && (await transact('readwrite', first).catch((error) => toKeepError(error, 'unsupported')))
        return [refusal ? Promise.reject(refusal) : transact(mode, work)]
      } catch (error) {
        failure = error
        disconnect()
      }
    }
    storageIn('localStorage', failure)
    return [await fallBack()]
  }
  // Opening takes a while, which the page can spend on its own work if it has begun.
  if (!database) opening ??= open()
  queued++
  const [answer] = await (queue = queue.then(begin, begin).finally(() => queued--))
  return answer
}

const store: Store = {
  name: 'indexedDB',

  async read(document, incomplete) {
    const found = await use<Found[]>(
      'readonly',
      (entries) => entries.getAll(range(document)),
      () => {
        if (globalThis.indexedDB) {
          incomplete?.(new KeepError('unavailable', 'IndexedDB does not open; using localStorage', { cause: failure }))
          open()
        }
        return readWaiting(waitingItems(document))
      },
    )
    return found.map((entry) => (typeof entry?.id === 'string' ? entry : { id: '' }))
  },

  write(document, put, remove) {
    // WebKit's private windows refuse files, yet commit the removal of what they were to replace. So there they go first.
    const files = put.filter(({ value }) => typeof value === 'object' && isWebKit() && holdsBlob(value))
    const putAll = (entries: IDBObjectStore, list: StoredEntry[]): void =>
      list.forEach((entry) => entries.put(entry, keyOf(document, entry.id)))
    const work: Work<void> = (entries) => {
      putAll(entries, files.length ? put.filter((entry) => !files.includes(entry)) : put)
      for (const id of remove) entries.delete(keyOf(document, id))
    }
    const first: Work<void> | undefined = files[0] && ((entries) => putAll(entries, files))
    let writing: Promise<void> | undefined
    try {
      if (isReady && !queued && !first) writing = transact('readwrite', work)
    } catch {
      disconnect()
    }
    return secure(
      { document, put, remove },
      writing ?? use('readwrite', work, () => writeWaiting(document, put, remove), first),
    )
  },

  erase(filter) {
    giveUp(filter)
    if (isSandboxed()) return undefined
    return use<void>(
      'readwrite',
      (entries) => void entries.delete(range(filter)),
      () => eraseWaiting(filter),
    )
  },

  async list() {
    const keys = await use<IDBValidKey[]>(
      'readonly',
      (entries) => entries.getAllKeys(),
      () => waitingItems({}).map((item) => keyOf(item, item.id)),
    )
    return distinctDocuments(itemsNamed(keys as string[], '', {}))
  },

  watch(document, changed) {
    // A keeper watches before it first reads its source, and the database can open meanwhile.
    if (!database) opening ??= open()
    return watchItems(WAITING, document, changed)
  },
}

/**
 * The default store: IndexedDB, with localStorage standing in while it cannot be opened.
 *
 * @example
 * await forget({ store: indexedDbStore() })
 */
export const indexedDbStore = (): Store => store
