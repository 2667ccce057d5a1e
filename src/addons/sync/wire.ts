// Entries on their way to a remote and back.
import { KeepError } from '../../core/errors.js'
import { FORMAT, isReadable, type StoredEntry } from '../../core/store.js'
import type { Changes, RemoteEntry } from '../../protocol/remote.js'
import { decode, encode, hasFiles } from '../encoding.js'

export const toRemote = ({ id, path, version, base, removed, value, untouched }: StoredEntry): RemoteEntry => ({
  id,
  path: [...path],
  version,
  base,
  ...(removed ? { removed } : encode(value)),
  ...(untouched && { untouched }),
})

/** Files stay on the device. */
export const sizeOf = (entry: StoredEntry): number | undefined =>
  hasFiles(entry.value) ? undefined : new TextEncoder().encode(JSON.stringify(toRemote(entry))).length + 1

/** Nothing if it cannot be read. The time is the caller's to give, as no other device's clock counts here. */
export function fromRemote(remote: RemoteEntry): StoredEntry | undefined {
  try {
    const { id, path, version, base, removed, untouched } = remote
    const content = removed ? { removed: true as const } : { value: decode(remote) }
    const entry = {
      id,
      path,
      version,
      base,
      ...content,
      ...(untouched && { untouched }),
      format: FORMAT,
      at: 0,
      tab: '',
      replaces: [],
    }
    return typeof id === 'string' && isReadable(entry) ? entry : undefined
  } catch {
    return undefined
  }
}

/** A proxy's error page or a remote's mistake must not pass for an empty document. */
export function checkChanges(changes: Changes): Changes {
  const { revision, put, remove, pushes } = changes ?? {}
  if ((revision === null || typeof revision === 'string') && [put, remove, pushes].every(Array.isArray)) return changes
  throw new KeepError('damaged', 'the answer of the remote is no list of changes')
}
