// Entries on their way to a remote and back.
import { KeepError } from '../../core/errors.js'
import { FORMAT, isReadable, type StoredEntry } from '../../core/store.js'
import type { PullResult, RemoteEntry } from '../../protocol/remote.js'
import { decode, encode, hasFiles } from '../../remotes/encoding.js'
import { MAX_DEPTH } from '../../stores/bounds.js'

export const toRemote = ({ id, path, version, base, removed, value, untouched }: StoredEntry): RemoteEntry => ({
  id,
  path: [...path],
  version,
  base,
  ...(removed ? { removed } : encode(value, path.length)),
  ...(untouched && { untouched }),
})

/** Files stay on the device. What cannot be written as text is over every limit, and holds back nothing else. */
export function sizeOf(entry: StoredEntry): number | undefined {
  try {
    if (entry.path.length > MAX_DEPTH) return Infinity
    return hasFiles(entry.value) ? undefined : new TextEncoder().encode(JSON.stringify(toRemote(entry))).length + 1
  } catch {
    return Infinity
  }
}

/** Nothing if it cannot be read. The time is the caller's to give, as no other device's clock counts here. */
export function fromRemote(remote: RemoteEntry): StoredEntry | undefined {
  try {
    const { id, path, version, base, removed, untouched } = remote
    const content = removed === true ? { removed } : { value: decode(remote, path.length) }
    const entry = {
      id,
      path,
      version,
      base,
      ...content,
      ...(untouched === true && { untouched }),
      format: FORMAT,
      at: 0,
      tab: '',
      replaces: [],
    }
    const isSound = typeof id === 'string' && path.length <= MAX_DEPTH && base.every(Number.isFinite)
    return isSound && isReadable(entry) ? entry : undefined
  } catch {
    return undefined
  }
}

/** A proxy's error page or a remote's mistake must not pass for an empty document. */
export function checkChanges(changes: PullResult): PullResult {
  const { revision, put, remove, pushes, age, isWhole, isLost } = changes ?? {}
  const isSound =
    (revision === null || typeof revision === 'string') &&
    [put, remove, pushes].every(Array.isArray) &&
    [isWhole, isLost].every((flag) => typeof (flag ?? false) === 'boolean')
  // Entries are dated by the age, so it must lead to a time.
  if (isSound) return { ...changes, age: Number.isFinite(age) ? Math.min(age, Date.now()) : 0 }
  throw new KeepError('damaged', 'the answer of the remote is no list of changes')
}
