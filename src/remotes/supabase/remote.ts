import { KeepError } from '../../core/errors.js'
import type { PullOptions, Push, PushResult, Remote } from '../../protocol/remote.js'
import { connect, extraFor } from './database.js'
import { checkName, DEFAULT_TABLE } from './names.js'
import {
  afterPush,
  descendsFrom,
  type Document,
  ownerIn,
  revisionOf,
  type Row,
  rowRevisionIn,
  toDocument,
} from './row.js'
import type { Client, SupabaseRemoteOptions } from './types.js'
import { createVersions } from './versions.js'
import { watchReturns } from './watch.js'

/** How many documents are remembered. A push to any other must read its row first. */
const MAX_REMEMBERED = 50

interface Memory extends Pick<PullOptions, 'indivisible'> {
  row?: Row
}

/** It has no `row` if that is at the revision which the caller knows. */
interface Reading extends Pick<Row, 'owner' | 'revision'> {
  age: number
  row?: Pick<Row, 'state' | 'notes'>
}

function repeatOf(push: Push, { owner }: Row, { writers }: Document): PushResult | undefined {
  const last = writers.find(({ writer }) => writer === push.writer)
  return last?.push === push.id ? { revision: revisionOf({ owner, revision: last.revision })! } : undefined
}

/**
 * A remote for `sync` and `versions` in two tables of a Supabase project, for whoever is signed in to the client.
 * The SQL from `supabaseSql` must have been run there.
 *
 * @example
 * const remote = supabaseRemote(createClient(url, publishableKey))
 * sync(keeper, remote)
 * const saved = versions(keeper, { remote })
 */
export function supabaseRemote<State = unknown>(client: Client, options?: SupabaseRemoteOptions<State>): Remote
export function supabaseRemote(client: Client, options: SupabaseRemoteOptions = {}): Remote {
  const { table = DEFAULT_TABLE, interval } = options
  if (typeof client?.rpc !== 'function') throw new KeepError('usage', 'supabaseRemote needs a supabase-js client')
  if (interval !== undefined && !(interval >= 0)) throw new KeepError('usage', 'interval must be in milliseconds')
  const database = connect(client, checkName(table, 'table'))
  const memories = new Map<string, Memory>()

  function recall(key: string): Memory {
    const memory = memories.get(key) ?? {}
    memories.delete(key)
    memories.set(key, memory)
    if (memories.size > MAX_REMEMBERED) memories.delete(memories.keys().next().value!)
    return memory
  }

  /** Gives no row only if it is still at `since`. */
  async function read(key: string, since: string | null, signal?: AbortSignal): Promise<Reading & { row?: Row }> {
    const memory = recall(key)
    const before = memory.row
    const known = before?.revision ?? since
    const reading = await database<Reading>('read', { key, known }, signal)
    const { owner, revision, row } = reading
    return { ...reading, row: (memory.row = row ? { ...row, owner, revision } : before?.revision ? before : undefined) }
  }

  return {
    versions: createVersions(database, options),
    watch: (_key, changed) => watchReturns(changed, interval),

    async pull(key, since, { signal, indivisible } = {}) {
      recall(key).indivisible = indivisible
      const { owner, age, row } = await read(key, since && rowRevisionIn(since), signal)
      if (since && ownerIn(since) !== owner)
        throw new KeepError('unauthorized', 'not synced: this document is that of another user than is signed in')
      const document = row && toDocument(row, indivisible)
      const pushes = document?.writers.map(({ push }) => push) ?? []
      if (!document || (since && document.revision === since))
        return { revision: since, put: [], remove: [], pushes, age }
      const isLost = !!since && !descendsFrom(row, document, since)
      return { revision: document.revision, put: document.entries, remove: [], isWhole: true, isLost, pushes, age }
    },

    async push(key, push, { signal } = {}) {
      const memory = recall(key)
      const open = (row: Row): [Row, Document] => [row, toDocument(row, memory.indivisible)]
      const reread = async (): Promise<[Row, Document]> => open((await read(key, null, signal)).row!)
      // With no revision to compare, a remembered row could be that of someone who has signed out.
      const remembered = push.base && memory.row ? open(memory.row) : undefined
      const [row, document] = remembered?.[1].revision === push.base ? remembered : await reread()
      const repeat = repeatOf(push, row, document)
      if (repeat || document.revision !== push.base) return repeat ?? { isStale: true }

      const next = afterPush(row, document, push)
      const extra = await extraFor(options.extraColumns, { key, state: next.state })
      const parameters = { ...next, key, base: row.revision, state: JSON.stringify(next.state), extra }
      const { isWritten } = await database<{ isWritten: boolean }>('write', parameters, signal)
      // What got in first may be this very push, whose reply was lost.
      if (!isWritten) return repeatOf(push, ...(await reread())) ?? { isStale: true }
      memory.row = next
      return { revision: revisionOf(next)! }
    },
  }
}
