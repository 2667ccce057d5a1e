import type { KeepError } from '../../core/errors.js'
import type { DeepPartial } from '../../core/path-types.js'
import type { AutosaveOptions, SaverStatus } from '../autosave/types.js'

/** A `before…` hook may be asynchronous, and may return `false` to cancel the round. */
export interface SyncEvents<State> {
  beforeLoad(): unknown
  /** Gets the values that arrived, which may be none. */
  load(values: DeepPartial<State>): unknown
  beforeSave(values: DeepPartial<State>): unknown
  save(values: DeepPartial<State>): unknown
}

/** The options of `sync`. Durations are milliseconds. */
export interface SyncOptions<State> extends Pick<
  AutosaveOptions<State>,
  'debounce' | 'maxWait' | 'retry' | 'timeout' | 'isOnline' | 'onError'
> {
  /** With `'manual'`, nothing is pulled or pushed except by `flush()`. Default: `'change'`. */
  trigger?: 'change' | 'manual'
  on?: Partial<SyncEvents<State>>
}

/** How a round ended. It is `ok` if the remote has every edit, and the device all that the remote has. */
export type SyncResult = { ok: true } | { ok: false; error: KeepError }

export interface SyncLink {
  /** Settles when the first round has ended, well or badly. Never rejects. */
  readonly ready: Promise<void>
  readonly status: SaverStatus
  subscribe(listener: (status: SaverStatus) => void): () => void
  /** One full round: pull, merge, push. Never rejects. */
  flush(): Promise<SyncResult>
  /** Holds back automatic rounds until `resume()`. */
  pause(): void
  resume(): void
  /** Stops syncing, after one last round for what is unsent. Resolves when that has ended, well or badly. */
  destroy(): Promise<void>
}
