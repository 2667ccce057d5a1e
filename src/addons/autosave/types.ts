import type { KeepError } from '../../core/errors.js'
import type { DeepPartial, PathOf, ValueAt } from '../../core/path-types.js'
import type { Awaitable, Path } from '../../core/types.js'

/** What starts a save: a pause in editing, leaving a field, a pause in all input, or only `flush()` and the interval. */
export type Trigger = 'change' | 'blur' | 'idle' | 'interval' | 'manual'

export interface SaveContext<State> {
  /** The whole state. For a form it has the live fields that are never stored, too. */
  state: State
  /** The paths that changed. Those that were deleted are `undefined` in `changes`. */
  paths: Path[]
  signal: AbortSignal
}

export interface FieldRule<Value = unknown> {
  trigger?: Trigger
  debounce?: number
  /** What `sendAs()` and `itemByItem()` add. It is no part of the public API. */
  handler?: { accepts?(value: Value): void }
}

/** How a save ended. `sent` says whether there was anything to send. */
export type SaveResult<Reply = unknown> = { ok: true; sent: boolean; reply?: Reply } | { ok: false; error: KeepError }

export interface SaverEvents<State, Reply = unknown> {
  /** May be asynchronous. It may return other changes to send instead, or `false` to cancel. */
  beforeSave(changes: DeepPartial<State>, context: SaveContext<State>): unknown
  save(changes: DeepPartial<State>, reply: Reply): unknown
}

/** The options of `autosave`. Durations are milliseconds. */
export interface AutosaveOptions<State, Reply = unknown> {
  /** Fails by throwing, or by returning a `Response` or anything else whose `ok` is false. */
  save(changes: DeepPartial<State>, context: SaveContext<State>): Awaitable<Reply>
  /** Takes from a reply the values that the server now has, where they may differ from what was sent. */
  accept?(reply: Reply): Awaitable<DeepPartial<State> | undefined>
  /** Default: `'change'`, or `'interval'` if there is an interval and no debounce. */
  trigger?: Trigger
  /** The pause that `'change'` and `'idle'` wait for. Default: 600. */
  debounce?: number
  /** The longest that `'change'` waits. Default: five times `debounce`. */
  maxWait?: number
  /** The least time from the start of one automatic save to the next. */
  minGap?: number
  interval?: number
  /** Saves everything once the draft has loaded, changed or not. */
  saveOnStart?: boolean
  /** Rules by dotted path. */
  fields?: { [Dotted in PathOf<State>]?: FieldRule<ValueAt<State, Dotted>> }
  /** Sends only these paths. The others stay on the device. */
  only?: readonly PathOf<State>[]
  exclude?: readonly PathOf<State>[]
  /** For a form: password, card and one-time-code fields that `state` may have. They are still not stored. */
  allow?: string | ((element: HTMLElement, name: string) => unknown)
  /** Says that a value needs no saving although it is not the same as the server's. */
  equals?(saved: unknown, current: unknown, path: Path): boolean
  shouldSave?(changes: DeepPartial<State>, context: SaveContext<State>): Awaitable<boolean>
  /** Says whether the state may be sent with these paths changed. `validator()` makes one from a schema. */
  validate?(state: State, changed: Path[]): Awaitable<boolean>
  /** By default from 1 s, doubling to 30 s, with no limit to the number of retries. */
  retry?: { limit?: number; delay?: number; maxDelay?: number }
  /** When a request is given up as lost. Default: 30 s. */
  timeout?: number
  /** Default: `navigator.onLine`. It is asked again on the window's `online` and `offline` events. */
  isOnline?(): boolean
  /** Has the browser ask before leaving, while something is unsent. */
  warnOnLeave?: boolean
  /** Logs each step, to `console.debug` or to the function given. */
  debug?: boolean | ((message: string, detail?: unknown) => void)
  on?: Partial<SaverEvents<State, Reply>>
  /** Gets each failed attempt. Default: the keeper's `onError`. */
  onError?(error: KeepError): void
}

export interface SaverStatus {
  readonly phase: 'loading' | 'saved' | 'pending' | 'saving' | 'offline' | 'error' | 'conflict' | 'paused' | 'destroyed'
  readonly saving: boolean
  /** Whether there are edits that the server is not known to have. */
  readonly pending: boolean
  readonly offline: boolean
  /** The last failure, until a save succeeds or nothing is left to send. */
  readonly error: KeepError | undefined
  /** When a save last succeeded, in milliseconds since 1970. */
  readonly savedAt: number | undefined
}

export interface SaverMetrics {
  saves: number
  failures: number
  retries: number
  /** Milliseconds spent waiting for requests. */
  time: number
}

export interface Saver<State, Reply = unknown> {
  readonly status: SaverStatus
  readonly metrics: Readonly<SaverMetrics>
  subscribe(listener: (status: SaverStatus) => void): () => void
  /** Sends what is pending now, or with `force` everything. Never rejects. */
  flush(options?: { force?: boolean }): Promise<SaveResult<Reply>>
  /** Aborts the request under way and what is scheduled. The edits stay pending. */
  abort(): void
  /** Holds back automatic saves, for a time or until `resume()`. */
  pause(duration?: number): void
  resume(): void
  /** Starts saving at this interval, or with `false` stops. */
  setInterval(interval: number | false): void
  /** Takes fresh values from the server. Edits stay, and are in conflict where the server's value has changed. */
  receive(values: DeepPartial<State>): Promise<void>
  /** The values that the server does not have yet. */
  pendingChanges(): DeepPartial<State>
  /** Goes back to what the server last accepted. `keeper.recover()` brings the edits back. */
  revert(): Promise<void>
  destroy(): void
}
