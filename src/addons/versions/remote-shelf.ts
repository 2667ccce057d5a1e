// Versions on a remote, for all of a person's devices.
import type { Context } from '../../core/context.js'
import { KeepError, toKeepError } from '../../core/errors.js'
import { request } from '../../core/request.js'
import { ABSENT, copy, isPlain } from '../../core/values.js'
import type { Remote, RemoteVersion } from '../../protocol/remote.js'
import { decode, encode, hasFiles } from '../../remotes/encoding.js'
import { isVersion, newestFirst, type Shelf, unlisted } from './shelf.js'
import type { Version } from './types.js'

const TIMEOUT = 30_000

/** Gives none for one that cannot be read. */
function toVersions(listed: RemoteVersion): Version[] {
  try {
    const { id, name, kind, createdAt, metadata } = listed
    const version = { id, name: name ?? undefined, kind, createdAt, metadata: metadata ? decode(metadata) : undefined }
    return isVersion(version) ? [version] : []
  } catch {
    return []
  }
}

/** Files stay on the device, so an entry with one is left out, as it is by `sync`. */
const withoutFiles = (state: unknown): unknown =>
  hasFiles(state)
    ? copy(state, [], (value, _path, descend) => (isPlain(value) || !hasFiles(value) ? descend(value) : ABSENT))
    : state

export function createRemoteShelf({ host, problems }: Context, remote: Remote): Shelf {
  const { versions } = remote
  const { key } = host.document
  if (!versions) throw new KeepError('usage', 'this remote does not hold versions')
  const ask = <Result>(call: () => Promise<Result>): Promise<Result> =>
    request(call, AbortSignal.timeout(TIMEOUT)) as Promise<Result>

  return {
    remove: (id) => ask(() => versions.delete(key, id)),

    async list() {
      const listed = await ask(() => versions.list(key))
      if (!Array.isArray(listed)) throw new KeepError('damaged', 'the answer of the remote is no list of versions')
      const sound = listed.flatMap(toVersions)
      if (sound.length < listed.length) problems.report(versions, unlisted())
      else problems.pass(versions)
      return sound.sort(newestFirst)
    },

    async read(id) {
      const snapshot = await ask(() => versions.read(key, id))
      if (!snapshot) throw new KeepError('usage', `there is no version ${id}`)
      if (typeof snapshot.version !== 'number') throw new KeepError('damaged', `cannot read the version ${id}`)
      try {
        return { state: decode(snapshot), version: snapshot.version }
      } catch (thrown) {
        throw toKeepError(thrown, 'damaged')
      }
    },

    async put(version, snapshot) {
      const { id, name, kind, metadata } = version
      if (!snapshot) return ask(() => versions.rename(key, id, name!)).then(() => version)
      const described = {
        id,
        kind,
        ...(name !== undefined && { name }),
        ...(metadata !== undefined && { metadata: encode(metadata) }),
      }
      const state = withoutFiles(snapshot.state)
      const created = await ask(() =>
        versions.create(key, described, { ...encode(state === ABSENT ? undefined : state), version: snapshot.version }),
      )
      const dated = { ...version, createdAt: created?.createdAt }
      return isVersion(dated) ? dated : version
    },
  }
}
