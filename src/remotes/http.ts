import { KeepError } from '../core/errors.js'
import { PUSH_BYTES } from '../protocol/limits.js'
import type { Remote, RemoteSnapshot, RemoteVersion } from '../protocol/remote.js'
import { createEndpoint } from './http/endpoint.js'
import type { HttpRemoteOptions } from './http/types.js'
import { createWatching } from './http/watching.js'

export type { HttpRemoteOptions }

/**
 * The remote for a keepstate server: `keepstate serve`, or the handler of `keepstate/server`.
 *
 * @example
 * const remote = httpRemote('https://sync.example', { token: () => auth.getToken() })
 * sync(keeper, remote)
 */
export function httpRemote(url: string | URL, options: HttpRemoteOptions = {}): Required<Remote> {
  // A host with no scheme before it would be taken for a path, or for a scheme.
  if ((typeof url !== 'string' && !(url instanceof URL)) || /^[\w.-]+:\d/.test(String(url)))
    throw new KeepError('usage', 'httpRemote needs the URL of a server, such as https://sync.example or /keepstate')
  const endpoint = createEndpoint(String(url), options)
  const { call } = endpoint

  return {
    limits: { entry: PUSH_BYTES, push: PUSH_BYTES, ...options.limits },
    pull: (key, since, { signal } = {}) => call('pull', { key, since }, signal),
    push: (key, push, { signal } = {}) => call('push', { key, ...push }, signal),
    watch: createWatching(endpoint),
    versions: {
      list: async (key) => (await call<{ versions: RemoteVersion[] }>('versions/list', { key })).versions,
      read: async (key, id) =>
        (await call<{ snapshot: RemoteSnapshot | null }>('versions/read', { key, id })).snapshot ?? undefined,
      create: async (key, version, snapshot) =>
        (await call<{ version: RemoteVersion }>('versions/create', { key, version, snapshot })).version,
      rename: async (key, id, name) => void (await call('versions/rename', { key, id, name })),
      delete: async (key, id) => void (await call('versions/delete', { key, id })),
    },
  }
}
