// What `sync` and `versions` ask of a remote. A remote holds a set of entries for each key, and never looks inside
// them: merging is the client's work. Everything here is plain JSON.

export const PROTOCOL = 1

/** A value as it travels: in `value` if JSON can hold it, else in `rich` as devalue writes it. */
export interface Encoded {
  value?: unknown
  rich?: string
}

/** An entry is never changed. An edit adds one with a new id, and removes the one that it replaces. */
export interface RemoteEntry extends Encoded {
  id: string
  path: string[]
  removed?: true
  /** The app's `version` option. */
  version: number
  /** Fingerprints of the baseline values that it was made over. */
  base: number[]
  /** It is no edit, and is stored only because of the `whole` option. */
  untouched?: true
}

/** Names one state of one document. Only the remote that gave it understands it. `null` is before any push. */
export type Revision = string | null

/** What has happened to a document since some revision. */
export interface PullResult {
  revision: Revision
  /** Entries that were added since and are still there, oldest first. */
  put: RemoteEntry[]
  /** Ids of entries that were removed since. */
  remove: string[]
  /** Says that `put` is the whole document. A remote may always answer so, and must for the revision `null`. */
  isWhole?: boolean
  /**
   * Says, with `isWhole`, that the remote never gave the revision asked about, or has lost track of it, as after
   * restoring a backup. What it lacks was then not removed on purpose, and is sent again.
   */
  isLost?: boolean
  /** The id of each writer's last push, at least of those made since. It tells of pushes whose reply was lost. */
  pushes: string[]
  /** Milliseconds since the last push, by the remote's clock. */
  age: number
}

export interface Push {
  id: string
  /** Names the page that sends it. A remote remembers the last push of its most recent writers. */
  writer: string
  /** The revision that it builds on. */
  base: Revision
  put: RemoteEntry[]
  /** Ids that the document does not have are passed over. */
  remove: string[]
}

/** A push is committed whole if its base is the current revision. A repeat of a writer's last push gets the same answer again. */
export type PushResult = { isStale?: false; revision: string } | { isStale: true }

export interface RemoteVersion {
  /** A UUID. */
  id: string
  name?: string
  kind: 'named' | 'auto' | 'backup'
  /** Milliseconds since 1970, by the remote's clock. */
  createdAt: number
  metadata?: Encoded
}

/** A whole state, and the app's `version` of it. */
export interface RemoteSnapshot extends Encoded {
  version: number
}

export interface RemoteVersions {
  /** All of them, newest first. */
  list(key: string): Promise<RemoteVersion[]>
  /** Nothing if there is no such version. */
  read(key: string, id: string): Promise<RemoteSnapshot | undefined>
  /** Safe to repeat. The key need not have a document. */
  create(key: string, version: Omit<RemoteVersion, 'createdAt'>, snapshot: RemoteSnapshot): Promise<RemoteVersion>
  /** Also makes its kind `named`. Fails if there is no such version. */
  rename(key: string, id: string, name: string): Promise<void>
  /** Safe to repeat. */
  delete(key: string, id: string): Promise<void>
}

export interface PullOptions {
  signal?: AbortSignal
  /** For a remote that makes entries out of nested data: which plain objects must stay in one piece. */
  indivisible?(path: readonly string[]): boolean
}

/**
 * Where documents rest for all of a person's devices. Who that person is, the remote knows by itself.
 *
 * A method fails with a `KeepError`: `unreachable` is tried again, `unauthorized` pauses, and any other waits for
 * the next edit. Anything else that it throws is judged by its `status`, as in `autosave`.
 *
 * @example
 * import { remoteTests } from 'keepstate/testing'
 * for (const [name, check] of remoteTests(() => myRemote())) test(name, check)
 */
export interface Remote {
  pull(key: string, since: Revision, options?: PullOptions): Promise<PullResult>
  /** Resolves to a revision only once that is durably committed. */
  push(key: string, push: Push, options?: { signal?: AbortSignal }): Promise<PushResult>
  /**
   * Says when a document may have changed, with its new revision if that is known. After any gap in the watching, it
   * says so without one. Returns a function that stops it.
   */
  watch?(key: string, changed: (revision?: string) => void): () => void
  versions?: RemoteVersions
  /** The most bytes of JSON that one entry, and that one push, may have. Larger entries stay on the device. */
  limits?: { entry: number; push: number }
}
