import { resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { KeepError } from '../../core/errors.js'
import type { DocumentId, Store, StoredEntry } from '../../core/store.js'
import { copyWhole } from '../../core/values.js'
import { enginesOf } from '../../page/tabs.js'
import { MAX_DEPTH } from '../bounds.js'
import { cannotHold } from '../text.js'
import { createDocuments, type Write } from './documents.js'
import { atExit } from './exit.js'
import { MAX_BYTES, toFileError, tooDeep, tooLarge } from './faults.js'
import { createQueue } from './queue.js'
import { isSameDocument } from './sections.js'
import { toJson } from './tagged.js'
import { watchFile } from './watch.js'

/**
 * The options of `fileStore`.
 *
 * @example
 * fileStore('/etc/shop/config.json', { key: 'settings', mode: 0o640 })
 */
export interface FileStoreOptions {
  /** In a file that several keys share, the one whose state is the top level. Default: the first to open it. */
  key?: string
  /** The permissions that each save gives the file. Default: `0o600`, for the user alone. */
  mode?: number
}

// One store for each file, so that keepers can tell that they share one. Weakly, as a server may have a file for each user.
const stores = new Map<string, WeakRef<Store>>()
let collected: FinalizationRegistry<string> | undefined

const depthOf = (json: unknown): number =>
  typeof json === 'object' && json
    ? 1 + Object.values(json).reduce((most: number, member) => Math.max(most, depthOf(member)), 0)
    : 0

/** Copies an entry, or refuses it by path before it can fail the save that it would share with others. */
function accept(entry: StoredEntry, file: string): StoredEntry {
  const { path, value } = entry
  let json: unknown
  try {
    json = toJson(value)
  } catch (cause) {
    throw cannotHold(cause, path)
  }
  // A document that is not at the top level stands five levels down.
  const isDeep = path.length + depthOf(json) + 5 > MAX_DEPTH
  const flaw = isDeep ? tooDeep() : Buffer.byteLength(JSON.stringify(json)) > MAX_BYTES && tooLarge()
  if (flaw) throw new KeepError(flaw.code, `${flaw.message} for ${file}`, { path })
  return copyWhole(entry) as StoredEntry
}

function createStore(file: string, { key, mode = 0o600 }: FileStoreOptions): Store {
  const documents = createDocuments(file, { key, mode })
  const queue = createQueue(
    (cause) => toFileError(cause, file),
    (isIdle) => atExit(queue.finish, !isIdle),
  )
  /** The last in the queue, if it is a save that further writes can join. */
  let waiting: { document: DocumentId; writes: Write[]; done: Promise<void> } | undefined

  function afterWrites<Result>(work: () => Result): Result | PromiseLike<Result> {
    waiting = undefined
    return queue.now(work)
  }

  const store: Store = {
    read: (document, _incomplete, indivisible) => afterWrites(() => documents.read(document, indivisible)),
    erase: (filter) => afterWrites(() => documents.erase(filter)),
    list: () => afterWrites(documents.list),

    write(document, put, remove) {
      const write = { put: put.map((entry) => accept(entry, file)), remove: [...remove] }
      if (waiting && isSameDocument(waiting.document, document)) {
        waiting.writes.push(write)
        return waiting.done
      }
      const writes = [write]
      const done = queue.soon(() => {
        if (waiting?.writes === writes) waiting = undefined
        documents.write(document, writes)
      })
      waiting = { document, writes, done }
      return done
    },

    watch(document, changed) {
      const stop = watchFile(file, document, changed)
      function lastLook(): void {
        for (const engine of enginesOf(document, store)) engine.flush()
        queue.finish()
      }
      atExit(lastLook, true)
      return () => {
        stop()
        atExit(lastLook, false)
      }
    },
  }
  return store
}

/**
 * Keeps documents in a JSON file that a person can read and edit. A save is atomic, flushed and safe between
 * processes, and leaves comments and unknown keys as they are.
 *
 * @example
 * const keeper = keep(source, { key: 'settings', store: fileStore('settings.json') })
 * await keeper.ready
 */
export function fileStore(path: string | URL, options: FileStoreOptions = {}): Store {
  const { key, mode } = options
  const isPath = typeof path === 'string' ? path && !path.includes('\0') : path?.protocol === 'file:'
  if (!isPath) throw new KeepError('usage', 'fileStore needs a path or a file: URL')
  if (key !== undefined && (!key || typeof key !== 'string'))
    throw new KeepError('usage', 'key must be a non-empty string')
  // This also catches 644 written for 0o644.
  if (mode !== undefined && !(Number.isInteger(mode) && mode >= 0o600 && mode <= 0o777))
    throw new KeepError('usage', 'mode must be from 0o600 to 0o777')
  // Resolved now, as the working folder may change.
  const file = typeof path === 'string' ? resolve(path) : fileURLToPath(path)
  const name = JSON.stringify([file, key, mode])
  const known = stores.get(name)?.deref()
  if (known) return known
  const store = createStore(file, options)
  stores.set(name, new WeakRef(store))
  collected ??= new FinalizationRegistry((gone) => stores.get(gone)?.deref() ?? stores.delete(gone))
  collected.register(store, name)
  return store
}
