// Versions on a remote, for all of a person's devices.
import type { Context } from '../../core/context.js'
import { KeepError, toKeepError } from '../../core/errors.js'
import { ABSENT, copy, isPlain } from '../../core/values.js'
import type { Remote, RemoteVersion } from '../../protocol/remote.js'
import { request } from '../autosave/request.js'
import { decode, encode, hasFiles } from '../encoding.js'
import { newestFirst, type Shelf } from './shelf.js'
import type { Version } from './types.js'

const TIMEOUT = 30_000

function decoded<Result>(task: () => Result): Result {
  try {
    return task()
  } catch (thrown) {
    throw toKeepError(thrown, 'damaged')
  }
}

const toVersion = ({ id, name, kind, createdAt, metadata }: RemoteVersion): Version => ({
  id,
  name: name ?? undefined,
  kind,
  createdAt,
  metadata: metadata ? decoded(() => decode(metadata)) : undefined,
})

/** Files stay on the device, so an entry with one is left out, as it is by `sync`. */
const withoutFiles = (state: unknown): unknown =>
  hasFiles(state)
    ? copy(state, [], (value, _path, descend) => (isPlain(value) || !hasFiles(value) ? descend(value) : ABSENT))
    : state

export function createRemoteShelf({ host }: Context, remote: Remote): Shelf {
  const { versions } = remote
  const { key } = host.document
  if (!versions) throw new KeepError('usage', 'this remote does not hold versions')
  const ask = <Result>(call: () => Promise<Result>): Promise<Result> =>
    request(call, AbortSignal.timeout(TIMEOUT)) as Promise<Result>

  return {
    list: async () => (await ask(() => versions.list(key))).map(toVersion).sort(newestFirst),
    remove: (id) => ask(() => versions.delete(key, id)),

    async read(id) {
      const snapshot = await ask(() => versions.read(key, id))
      if (!snapshot) throw new KeepError('usage', `there is no version ${id}`)
      return { state: decoded(() => decode(snapshot)), version: snapshot.version }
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
      return { ...version, createdAt: created.createdAt }
    },
  }
}
