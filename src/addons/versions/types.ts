import type { KeepError } from '../../core/errors.js'
import type { PathOf } from '../../core/path-types.js'
import type { Difference } from '../../core/types.js'
import type { Remote } from '../../protocol/remote.js'

export interface Version {
  readonly id: string
  /** Automatic versions have none. Giving one a name keeps it for good. */
  readonly name: string | undefined
  /** `'backup'` is what a restore replaced. */
  readonly kind: 'named' | 'auto' | 'backup'
  /** Milliseconds since 1970. */
  readonly createdAt: number
  readonly metadata: unknown
}

export type VersionAction = 'create' | 'restore' | 'rename' | 'delete'

/** A `before…` hook may be asynchronous, and may return `false` to cancel. */
export type VersionEvents = Record<VersionAction | `before${Capitalize<VersionAction>}`, (version: Version) => unknown>

export interface VersionsOptions {
  /** Keeps the versions there, for every device, instead of in the keeper's store. */
  remote?: Remote
  /** Takes a snapshot this many milliseconds after an edit, and so at most this often. */
  interval?: number
  /** The most bytes that an import may unpack to. Default: 10,000,000. */
  maxImportSize?: number
  on?: Partial<VersionEvents>
}

export interface VersionsStatus {
  readonly busy: boolean
  /** Why the last call failed, if it did. */
  readonly error: KeepError | undefined
  /** Rises whenever this page changes the list. */
  readonly changeCount: number
}

export interface Versions<State> {
  readonly status: VersionsStatus
  subscribe(listener: (status: VersionsStatus) => void): () => void
  /** Takes a snapshot of the whole state. */
  create(name: string, options?: { metadata?: unknown }): Promise<Version>
  /** Newest first. For the next page, pass the last version of this one as `after`. */
  list(options?: { limit?: number; after?: Pick<Version, 'id' | 'createdAt'> }): Promise<Version[]>
  /** The state that a version holds. */
  preview(id: string): Promise<State>
  /** What changes from the current state to a version, or from one version to another. */
  compare(from: string, to?: string): Promise<Difference[]>
  /** Keeps the current state as a backup, and then applies the version, or `only` some paths of it, as an edit. */
  restore(id: string, options?: { only?: readonly PathOf<State>[] }): Promise<void>
  rename(id: string, name: string): Promise<void>
  delete(id: string): Promise<void>
  /** A version, or with no id the current state, as a JSON file. */
  exportFile(id?: string): Promise<File>
  /** The same as a compact string that is safe in a URL. */
  exportString(id?: string): Promise<string>
  /** Adds what was exported as a version, to preview or restore. It changes nothing on screen. */
  import(exported: Blob | string, options?: { name?: string }): Promise<Version>
  destroy(): void
}
