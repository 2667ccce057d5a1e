import type { Observer } from '../../core/context.js'
import { KeepError, toKeepError } from '../../core/errors.js'
import { engineOf } from '../../core/keeper.js'
import { touches } from '../../core/paths.js'
import { createObservable } from '../../core/status.js'
import { later, type Timer } from '../../core/timers.js'
import type { Keeper } from '../../core/types.js'
import { copyWhole, equal, valueAt } from '../../core/values.js'
import { announceStart } from '../../page/tabs.js'
import { applyAsEdits } from '../edits.js'
import { createRemoteShelf } from './remote-shelf.js'
import { fromExport, toJson, toShareString } from './sharing.js'
import { createShelf, newestFirst, type Snapshot } from './shelf.js'
import { createSnapshots } from './snapshots.js'
import { thinnedOut } from './thinning.js'
import type { Version, VersionAction, Versions, VersionsOptions } from './types.js'

const MAX_NAME_LENGTH = 200

/** `crypto.randomUUID` is missing on plain http. */
const randomUuid = (): string =>
  'xxxxxxxx-xxxx-4xxx-8xxx-xxxxxxxxxxxx'.replace(/x/g, () =>
    (crypto.getRandomValues(new Uint8Array(1))[0]! % 16).toString(16),
  )

function checkName(name: unknown): string {
  if (typeof name === 'string' && name.trim() && name.length <= MAX_NAME_LENGTH) return name
  throw new KeepError('usage', `a version's name must be 1 to ${MAX_NAME_LENGTH} characters`)
}

/**
 * Adds named snapshots of the whole state to a keeper.
 *
 * @example
 * const saved = versions(keeper)
 * const { id } = await saved.create('Before the rewrite')
 * await saved.restore(id)
 */
export function versions<State>(keeper: Keeper<State>, options?: VersionsOptions): Versions<State>
export function versions(keeper: Keeper<unknown>, options: VersionsOptions = {}): Versions<unknown> {
  const engine = engineOf(keeper)
  const { interval, maxImportSize = 10_000_000, on = {} } = options
  const { context } = engine
  const { problems, shape } = context
  const shelf = options.remote ? createRemoteShelf(context, options.remote) : createShelf(context)
  const snapshots = createSnapshots(engine)
  /** The automatic versions that were taken here. */
  const taken = new Set<string>()
  let queue: Promise<unknown> = keeper.ready
  let queued = 0
  let error: KeepError | undefined
  let changeCount = 0
  let lastCreated = 0
  let erasures = 0
  let isEnded = false
  let timer: Timer | undefined
  const status = createObservable(() => ({ busy: queued > 0, error, changeCount }), problems.call)

  const failWith = (thrown: unknown): Promise<never> => Promise.reject(toKeepError(thrown, 'unavailable'))

  /** Changes run one at a time, in the order of the calls. Reading does not wait, so a hook can read. */
  function change<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = queue
      .then(() => (isEnded ? Promise.reject(new KeepError('usage', 'these versions have ended')) : work()))
      .catch(failWith)
    queued++
    queue = result
      .then(
        () => undefined,
        (thrown: KeepError) => (thrown.code === 'cancelled' ? undefined : thrown),
      )
      .then((failure) => {
        queued--
        changeCount++
        error = failure
        status.publish()
      })
    status.publish()
    return queue.then(() => result)
  }

  async function withHooks(action: VersionAction, version: Version, work: () => Promise<unknown>): Promise<void> {
    const hook = on[`before${action[0]!.toUpperCase()}${action.slice(1)}` as VersionAction]
    const erasuresBefore = erasures
    const answer = await (async () => hook?.(version))().catch((thrown) =>
      Promise.reject(toKeepError(thrown, 'callback')),
    )
    // A sign-out meanwhile must not be followed by a write of what it erased.
    if (answer === false || erasures > erasuresBefore) throw new KeepError('cancelled', `${action} was cancelled`)
    await work()
    problems.call((done) => on[action]?.(done), version)
  }

  async function find(id: string): Promise<Version> {
    const found = (await shelf.list()).find((version) => version.id === id)
    if (!found) throw new KeepError('usage', `there is no version ${id}`)
    return found
  }

  async function add(snapshot: Snapshot, kind: Version['kind'], name?: string, metadata?: unknown): Promise<Version> {
    lastCreated = Math.max(Date.now(), lastCreated + 1)
    let version: Version = {
      id: randomUuid(),
      name,
      kind,
      createdAt: lastCreated,
      metadata: copyWhole(metadata, ['metadata']),
    }
    await withHooks('create', version, async () => (version = await shelf.put(version, snapshot)))
    if (kind !== 'named') for (const { id } of thinnedOut(await shelf.list(), version.createdAt)) await shelf.remove(id)
    return version
  }

  const snapshotOf = async (id?: string): Promise<Snapshot> =>
    id === undefined ? keeper.ready.then(snapshots.take) : shelf.read((await find(id)).id)
  const stateOf = async (id?: string): Promise<unknown> => snapshots.open(await snapshotOf(id))

  async function restore(id: string, only: readonly string[] | undefined): Promise<void> {
    const version = await find(id)
    const target = await stateOf(id)
    await withHooks('restore', version, async () => {
      // Typing may go on while the backup is written, and that must be kept too.
      for (let tries = 0; !context.isEnded; tries++) {
        if (tries === 5) throw new KeepError('cancelled', 'the state keeps changing, so it was not replaced')
        const current = await snapshots.take()
        const changes = snapshots
          .changes(shape.release(current.state, []), target)
          .filter(({ path }) => touches(only, path))
        if (!changes.length) return
        await add(current, 'backup')
        const isApplied = await applyAsEdits(engine, () => (equal(snapshots.peek(), current.state) ? changes : []))
        if (isApplied) return
      }
    })
  }

  async function takeAutomatic(): Promise<void> {
    const snapshot = await snapshots.take()
    const [newest] = await shelf.list()
    if (!newest || !equal(await shelf.read(newest.id).catch(() => undefined), snapshot))
      taken.add((await add(snapshot, 'auto')).id)
    problems.pass(observer)
  }

  /** A card number is known only by its last digit, and a version may have been taken before that. */
  async function removeTaken(isSecretIn: (state: unknown) => boolean): Promise<void> {
    for (const { id, kind } of await shelf.list())
      if (kind === 'auto' && taken.has(id) && isSecretIn((await shelf.read(id)).state)) await shelf.remove(id)
  }

  const inBackground = (work: () => Promise<void>): unknown =>
    change(work).catch((failure: KeepError) => failure.code === 'cancelled' || problems.report(observer, failure))

  function cancelTimer(): void {
    clearTimeout(timer)
    timer = undefined
  }

  function destroy(): void {
    isEnded = true
    cancelTimer()
    context.observers.delete(observer)
    if (context.versions === handle) context.versions = undefined
  }

  const observer: Observer = {
    ending: destroy,
    erased(path, holdsSecret) {
      if (holdsSecret && interval) inBackground(() => removeTaken((state) => holdsSecret(valueAt(state, path))))
      if (path.length) return
      erasures++
      changeCount++
      cancelTimer()
      status.publish()
    },
    editing() {
      if (!interval) return
      timer ??= later(() => {
        timer = undefined
        inBackground(takeAutomatic)
      }, interval)
    },
  }

  const handle: Versions<unknown> = {
    get status() {
      return status.get()
    },
    subscribe: status.subscribe,
    destroy,

    create(name, { metadata } = {}) {
      // The state is that of the call, though the write may have to wait its turn.
      const taking = engine.loader.isLoading() ? keeper.ready.then(snapshots.take) : snapshots.take()
      taking.catch(() => {})
      return change(async () => add(await taking, 'named', checkName(name), metadata))
    },

    list: ({ limit = Infinity, after } = {}) =>
      shelf
        .list()
        .then((all) => all.filter((version) => !after || newestFirst(after, version) < 0).slice(0, limit), failWith),
    preview: (id) => stateOf(id ?? '').catch(failWith),
    compare: (from, to) =>
      Promise.all(to === undefined ? [stateOf(), stateOf(from)] : [stateOf(from), stateOf(to)])
        .then(([left, right]) => snapshots.differences(left, right))
        .catch(failWith),
    restore: (id, asked) => change(() => restore(id, asked?.only)),

    rename: (id, name) =>
      change(async () => {
        const version: Version = { ...(await find(id)), name: checkName(name), kind: 'named' }
        await withHooks('rename', version, () => shelf.put(version))
      }),

    delete: (id) => change(async () => withHooks('delete', await find(id), () => shelf.remove(id))),

    exportString: (id) => snapshotOf(id).then(toShareString).catch(failWith),

    async exportFile(id) {
      const text = await snapshotOf(id)
        .then((snapshot) => toJson(snapshot, 2))
        .catch(failWith)
      const name = (id && (await find(id)).name) || 'state'
      return new File([text], `${name.replace(/[^\p{L}\p{N} _-]+/gu, '_')}.json`, { type: 'application/json' })
    },

    import: (exported, { name } = {}) =>
      change(async () => {
        const snapshot = await snapshots.admit(await snapshots.open(await fromExport(exported, maxImportSize)))
        const fileName = (exported as File).name
          ?.replace(/\.json$/i, '')
          .slice(0, MAX_NAME_LENGTH)
          .trim()
        return add(snapshot, 'named', checkName(name ?? (fileName || 'Imported')))
      }),
  }

  context.observers.add(observer)
  context.versions = handle
  announceStart()
  if (context.isEnded) destroy()
  return handle
}
