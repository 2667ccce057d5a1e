// One round of syncing: pull, merge, push. The document is read anew after each wait, as typing goes on meanwhile.
import { KeepError, toKeepError } from '../../core/errors.js'
import type { Engine } from '../../core/keeper.js'
import { randomId } from '../../core/ledger.js'
import { pathKey } from '../../core/paths.js'
import { quietly } from '../../core/steps.js'
import type { StoredEntry } from '../../core/store.js'
import { announce } from '../../page/tabs.js'
import type { PullResult, Remote, RemoteEntry, Revision } from '../../protocol/remote.js'
import { attempt, confirm, type Confirmed, disown, placeOf, plan, type Plan } from './model.js'
import { type Local, readLocal, ttlOf, writeLocal } from './record.js'
import { mergeTogether } from './rescue.js'
import type { SyncEvents } from './types.js'
import { checkChanges, fromRemote, sizeOf, toRemote } from './wire.js'

/** How many stale pushes in a row make a round give way to the retry policy. */
const MAX_STALE = 5

export interface Rounds {
  /** Resolves to what is left unsent. */
  run(isPullDue: boolean, signal: AbortSignal): Promise<Plan>
  /** What is unsent, with no request. */
  look(): Promise<Plan>
  /** The revision that was last pulled or pushed. */
  revision(): Revision | undefined
  /** The document as it was last read. */
  latest(): Local | undefined
}

export interface RoundOptions {
  remote: Remote
  on: Partial<SyncEvents<unknown>>
  /** Makes a request, with its time limit. */
  send<Result>(call: (signal: AbortSignal) => Promise<Result>, signal: AbortSignal): Promise<Result>
  pushed(): void
}

export function createRounds(engine: Engine, { remote, on, send, pushed }: RoundOptions): Rounds {
  const { context, keeper, loader } = engine
  const { shape, problems, host } = context
  const { key } = host.document
  const { limits = { entry: Infinity, push: Infinity } } = remote
  const writer = randomId()
  let revision: Revision | undefined
  let hasPulled = false
  let latest: Local | undefined

  const valuesOf = (entries: StoredEntry[]): never =>
    shape.lay(
      {},
      entries.filter(({ path, version }) => version === (context.options.version ?? 0) && shape.keeps(path)),
    ) as never

  function planFor({ confirmed, drafts, ids }: Local): Plan {
    const moved = keeper.status.conflicts.filter(({ origin }) => origin === 'baseline').map(({ path }) => placeOf(path))
    return plan(confirmed, drafts, ids, { isView: shape.isView, moved: new Set(moved), sizeOf, limits })
  }

  async function ask(hook: () => unknown, name: string): Promise<void> {
    const answer = await (async () => hook())().catch((thrown) => Promise.reject(toKeepError(thrown, 'callback')))
    if (answer === false) throw new KeepError('cancelled', `${name} cancelled the sync`)
  }

  /** Dates entries by the remote's account of their age, in its order, and each before any rival from this device. */
  function dated(entries: StoredEntry[], staying: StoredEntry[], age: number): StoredEntry[] {
    const rivals = new Map(staying.toReversed().map(({ path, at }) => [pathKey(path), at]))
    const first = Date.now() - (age > 0 ? age : 0) - entries.length
    const ttl = ttlOf(context)
    return entries.map((entry, index) => ({
      ...entry,
      ttl,
      at: Math.min(first + index + 1, (rivals.get(pathKey(entry.path)) ?? Infinity) - 1),
    }))
  }

  async function run(isPullDue: boolean, signal: AbortSignal): Promise<Plan> {
    async function read(): Promise<Local> {
      const local = (latest = await readLocal(context))
      signal.throwIfAborted()
      return local
    }

    async function write(local: Local, confirmed: Confirmed, put?: StoredEntry[], remove?: string[]): Promise<void> {
      signal.throwIfAborted()
      if (await writeLocal(context, local, confirmed, put, remove)) announce(engine)
      const isShown = !context.isEnded && keeper.status.phase !== 'paused'
      // The first pull is part of loading the page, so even what does not follow live is shown.
      if (isShown && (put?.length || remove?.length)) await quietly(loader.load(!hasPulled)).catch(() => {})
    }

    /** Returns what is confirmed then, or nothing if the document has moved on meanwhile. */
    async function pull(since: Revision, isWhole?: boolean): Promise<Confirmed | undefined> {
      const asked = (stop: AbortSignal): Promise<PullResult> =>
        remote.pull(key, isWhole ? null : since, { signal: stop, indivisible: shape.indivisible })
      const changes = checkChanges(await send(asked, signal))
      const local = await read()
      if (local.confirmed.revision !== since) return undefined
      const incoming = new Map(changes.put.map((entry) => [entry, fromRemote(entry)]))
      const isDamaged = [...incoming.values()].includes(undefined)
      if (isDamaged) problems.tell(new KeepError('damaged', 'cannot read every entry of the remote'))
      // An entry that cannot be read has not been removed, so the device's copy stands in for it.
      const copies = new Map(isDamaged ? local.drafts.map((entry) => [entry.id, entry]) : [])
      const sound = changes.put.flatMap((entry) =>
        incoming.get(entry) ? entry : ((copies.get(entry?.id) as RemoteEntry | undefined) ?? []),
      )
      // A draft that has expired is not brought back, and makes way for the next one.
      const hasExpired = since === null && changes.age >= (ttlOf(context) ?? Infinity)
      if (hasExpired && !local.drafts.length) return local.confirmed
      const before = hasExpired ? disown(local.confirmed, sound) : local.confirmed
      const merged = mergeTogether(before, local.drafts, local.ids, { ...changes, put: sound })
      if (!merged) return isWhole ? undefined : pull(since, true)
      const { confirmed, put, remove, renewed } = merged
      const gone = new Set(remove)
      const entries = dated(
        put.map((entry) => incoming.get(entry)!),
        local.drafts.filter(({ id }) => !gone.has(id)),
        changes.age,
      )
      await write(
        local,
        confirmed,
        [...entries, ...renewed.map((entry) => ({ ...entry, id: randomId(), replaces: [] }))],
        remove,
      )
      problems.call(() => on.load?.(valuesOf(entries)), undefined)
      return confirmed
    }

    let pulled: Confirmed | undefined
    for (let stale = 0; stale < MAX_STALE;) {
      let local = await read()
      if (isPullDue || (!pulled && (local.confirmed.attempts.length || !local.notes.length))) {
        await ask(() => on.beforeLoad?.(), 'beforeLoad')
        pulled = await pull(local.confirmed.revision)
        if (!pulled) {
          stale++
          isPullDue = true
          continue
        }
        revision = pulled.revision
        isPullDue = false
        hasPulled = true
        local = await read()
      }
      // With nothing on the remote there is no note, and the revision is the one just pulled.
      const isBlank = !local.notes.length && !pulled?.entries.length
      const next = planFor(
        isBlank ? { ...local, confirmed: { ...local.confirmed, revision: pulled?.revision ?? null } } : local,
      )
      const { put, remove, beaten } = next
      if (!put.length && !remove.length) {
        await write(local, next.confirmed, [], beaten)
        return next
      }

      await ask(() => on.beforeSave?.(valuesOf(put)), 'beforeSave')
      const id = randomId()
      await write(local, attempt(next.confirmed, id, put), [], beaten)
      const push = { id, writer, base: next.confirmed.revision, put: put.map(toRemote), remove }
      const result = await send((stop) => remote.push(key, push, { signal: stop }), signal)
      if (result?.isStale) {
        stale++
        isPullDue = true
        continue
      }
      if (typeof result?.revision !== 'string')
        throw new KeepError('damaged', 'the remote answered a push with no revision')
      local = await read()
      await write(local, (pulled = confirm(local.confirmed, id, remove, (revision = result.revision))))
      pushed()
      problems.call(() => on.save?.(valuesOf(put)), undefined)
      if (!next.later.length) return planFor(await read())
    }
    throw new KeepError('clash', 'other tabs or devices keep changing the document')
  }

  return {
    run,
    look: async () => planFor((latest = await readLocal(context))),
    revision: () => revision,
    latest: () => latest,
  }
}
