// Versions in the keeper's store: one document lists them, and each snapshot has a document of its own,
// so that listing reads no snapshot.
import type { Context } from '../../core/context.js'
import { KeepError } from '../../core/errors.js'
import { randomId } from '../../core/ledger.js'
import { type DocumentId, FORMAT, isNewer, isReadable, LASTING, type StoredEntry } from '../../core/store.js'
import type { Version } from './types.js'

/** A whole state as it is stored, that is with codecs applied, and the app's `version` of it. */
export interface Snapshot {
  state: unknown
  version: number
}

export interface Shelf {
  /** Newest first. */
  list(): Promise<Version[]>
  read(id: string): Promise<Snapshot>
  /** Adds a version, or with no snapshot changes its description. Resolves to it as it is listed. */
  put(version: Version, snapshot?: Snapshot): Promise<Version>
  remove(id: string): Promise<void>
}

export const newestFirst = (
  left: Pick<Version, 'id' | 'createdAt'>,
  right: Pick<Version, 'id' | 'createdAt'>,
): number => right.createdAt - left.createdAt || +(left.id < right.id) - +(left.id > right.id)

/** The longest time that a `Date` holds. */
const LAST_TIME = 8.64e15

export const isVersion = (version: Version | undefined): boolean =>
  typeof version?.id === 'string' &&
  typeof (version.name ?? '') === 'string' &&
  ['named', 'auto', 'backup'].includes(version.kind) &&
  typeof version.createdAt === 'number' &&
  Math.abs(version.createdAt) <= LAST_TIME

export const unlisted = (areNewer?: boolean): KeepError =>
  new KeepError(areNewer ? 'version' : 'damaged', 'cannot read every saved version')

export function createShelf({ host, problems }: Context): Shelf {
  const { store, tab } = host
  const documentOf = (name: string): DocumentId => ({
    scope: host.document.scope,
    key: host.document.key + LASTING + name,
  })
  const index = documentOf('versions')
  const snapshotOf = (id: string): DocumentId => documentOf(`version ${id}`)

  const toEntry = (id: string, value: unknown, version = 0): StoredEntry => ({
    id: randomId(),
    format: FORMAT,
    version,
    tab,
    at: Date.now(),
    path: [id],
    value,
    base: [],
    replaces: [],
  })

  async function readIndex(): Promise<StoredEntry[]> {
    const found = await store.read(index)
    const entries = found.filter(isReadable).filter(({ value }) => isVersion(value as Version))
    if (entries.length < found.length) problems.report(index, unlisted(found.some((entry) => isNewer(entry))))
    else problems.pass(index)
    return entries.sort((left, right) => left.at - right.at)
  }

  const idsOf = async (id: string): Promise<string[]> =>
    (await readIndex()).flatMap((entry) => (entry.path[0] === id ? entry.id : []))

  return {
    // Two tabs may have renamed one version at once, and the later name holds.
    list: async () =>
      [...new Map((await readIndex()).map(({ path, value }) => [path[0], value as Version])).values()].sort(
        newestFirst,
      ),

    async read(id) {
      const [entry] = await store.read(snapshotOf(id))
      if (!entry || !isReadable(entry))
        throw new KeepError(entry && isNewer(entry) ? 'version' : 'damaged', `cannot read the version ${id}`)
      return { state: entry.value, version: entry.version }
    },

    async put(version, snapshot) {
      const { id } = version
      // The snapshot goes first, so that what is listed can be opened.
      if (snapshot) await store.write(snapshotOf(id), [toEntry(id, snapshot.state, snapshot.version)], [])
      try {
        await store.write(index, [toEntry(id, version)], snapshot ? [] : await idsOf(id))
      } catch (error) {
        if (snapshot) await store.erase(snapshotOf(id))
        throw error
      }
      return version
    },

    async remove(id) {
      await store.write(index, [], await idsOf(id))
      await store.erase(snapshotOf(id))
    },
  }
}
