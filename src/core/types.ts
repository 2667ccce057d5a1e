import type { StandardSchemaV1 } from '@standard-schema/spec'
import type { KeepError } from './errors.js'
import type { Codecs, DeepPartial, Known, PathOf } from './path-types.js'
import type { Store } from './store.js'
import type { Timing } from './timers.js'

export type Awaitable<Value> = Value | PromiseLike<Value>

/** The keys that lead to a part of the state. */
export type Path = readonly string[]

/** One path and its value, or its removal. */
export interface Entry {
  path: Path
  value?: unknown
  removed?: true
}

/** Turns a value that cannot be stored as it is into one that can, and back. */
export interface Codec<Value = unknown, Stored = unknown> {
  encode(value: Value): Stored
  decode(stored: Stored): Value
}

/** How a source says that it changed. Called plainly, it has the source captured and compared. */
export interface Changed {
  (): void
  /** The person changed this one path, so nothing else needs reading. */
  at(path: Path, value: unknown): void
  /** This path has a value that is no edit: a part appeared, or the app filled it in. */
  baseline(path: Path, value: unknown): void
  /** @internal Whether this path is split into the paths below it. If not, `at` must be given it whole. */
  splits(path: Path): boolean
  /** @internal Whether anything at this path is kept. */
  keeps(path: Path): boolean
  /** @internal There is a change that `at` has yet to be given. Returns a function that says it has been. */
  soon(): () => void
  /**
   * @internal The source could not show what it was given for this path, so no edit may replace that. With no error, it
   * is given it again. Returns a function that says the failure has passed.
   */
  failed(path: Path, error?: unknown): () => void
  /**
   * @internal Erases what was saved of a path, as when it turns out to be a secret. Given a test for values that hold
   * a part of one, it erases just the past.
   */
  erase(path: Path, holdsSecret?: (value: unknown) => boolean): void
}

/**
 * Something that has state.
 *
 * @example
 * const source = { capture: () => state, restore: (saved) => { state = saved }, watch: (changed) => subscribe(changed) }
 */
export interface Source<State> {
  capture(): Awaitable<State>
  /** Gets the whole state with the saved entries laid over it, and the paths that this changed. */
  restore(state: State, paths: Path[]): unknown
  /** May return a function that stops watching. */
  watch?(changed: Changed): unknown
  /** The top-level keys are parts that come and go: a missing one is absent, not deleted. */
  parts?: boolean
  /** @internal The functions in its plain objects are actions, not state: they are passed over instead of refused. */
  actions?: boolean
  /** Says which plain objects are saved as one entry, instead of being split into paths. */
  indivisible?(path: Path): boolean
  /** Says which paths are only how the app looks. Tabs do not follow them live, and the last write wins. */
  isView?(path: Path): boolean
  /** @internal The default of the `whole` option. */
  whole?: boolean
  /** @internal Values that are never stored, but that `autosave` shows to `save`. It passes on its `allow` option. */
  unstored?(allow: never): object
}

/** Two values for one path. `mine` is on screen. */
export interface Conflict {
  readonly path: Path
  readonly mine: unknown
  readonly theirs: unknown
  /** Where `theirs` is from: another edit, or a baseline that changed under the draft. */
  readonly origin: 'edit' | 'baseline'
}

/** A keeper at one moment. A new object whenever anything in it changes, and only then. */
export interface KeeperStatus {
  readonly phase: 'loading' | 'offered' | 'idle' | 'pending' | 'saving' | 'saved' | 'error' | 'paused' | 'destroyed'
  /** Whether there are edits that the store has not committed. */
  readonly dirty: boolean
  /** When the newest committed edit was made, in milliseconds since 1970. */
  readonly savedAt: number | undefined
  /** The latest failure that has not passed. */
  readonly error: KeepError | undefined
  readonly conflicts: readonly Conflict[]
}

/** How one path differs between two states. */
export interface Difference {
  path: Path
  from: unknown
  to: unknown
}

/** What is saved, as `peek()` shows it. */
export interface Draft<State> {
  /** The saved values alone. */
  values: DeepPartial<State>
  savedAt: number
  /** Milliseconds since `savedAt`. */
  age: number
  /** What restoring would change on screen. */
  changes: Difference[]
}

/** Gets the values concerned. It may return others to use instead, or `false` to cancel. */
export type Hook<State> = (values: DeepPartial<State>) => Awaitable<DeepPartial<State> | boolean | undefined | void>

/** The events of a keeper. Each but `offer` gets the values concerned, as a part of the state. */
export interface KeeperEvents<State> {
  change(values: DeepPartial<State>): unknown
  beforeSave: Hook<State>
  save(values: DeepPartial<State>): unknown
  offer(draft: Draft<State>): unknown
  beforeRestore: Hook<State>
  restore(values: DeepPartial<State>): unknown
  beforeExpire(values: DeepPartial<State>): unknown
  expire(values: DeepPartial<State>): unknown
}

/** The options of `keep`. Durations are milliseconds. */
export interface KeepOptions<State> extends Timing {
  /** Names the document. */
  key: string
  /** Whose document it is, usually a user's id. */
  scope?: string | number
  /** Default: IndexedDB. */
  store?: Store
  /** `'manual'` saves on `save()` alone. Default: `'change'`. */
  trigger?: 'change' | 'manual'
  /** `'offer'` and `'manual'` wait for `restore()`; `'offer'` also says when a draft is waiting. Default: `'auto'`. */
  restore?: 'auto' | 'offer' | 'manual'
  /** How long a document lasts after its last edit. */
  ttl?: number
  /** The version of the state's shape. Default: 0. */
  version?: number
  /** Brings values saved under an older `version` up to date. It gets and returns the saved values alone. */
  migrate?(values: Record<string, unknown>, version: number): Awaitable<DeepPartial<Known<State>>>
  /** Checks what is loaded. Entries that it rejects are kept and reported, but not restored. */
  schema?: StandardSchemaV1
  /** Keeps only these dotted paths. `*` stands for any key. */
  only?: readonly PathOf<Known<State>>[]
  /** Never keeps these dotted paths. */
  exclude?: readonly PathOf<Known<State>>[]
  codecs?: Codecs<Known<State>>
  /** Stores the whole state once anything is saved, instead of the edits alone. */
  whole?: boolean
  /** `false` stops following other tabs live. */
  tabs?: boolean
  /** Listeners that are in place before the first load, which may be over when `keep` returns. */
  on?: Partial<KeeperEvents<Known<State>>>
  /** Destroys the keeper when aborted. */
  signal?: AbortSignal
  /** Default: `console.error`. */
  onError?(error: KeepError): void
}

/** Ties one source to one document. Every method works detached from it. */
export interface Keeper<State> {
  readonly key: string
  readonly scope: string
  /** Settles when the first load has ended, well or badly. Never rejects. */
  readonly ready: Promise<void>
  readonly status: KeeperStatus
  /** Calls the listener now and with each new status. Returns a function that stops it. */
  subscribe(listener: (status: KeeperStatus) => void): () => void
  /** Returns a function that stops the listener. */
  on<Name extends keyof KeeperEvents<State>>(event: Name, listener: KeeperEvents<State>[Name]): () => void
  /** Captures now. Resolves when the store has committed, and rejects if it has not. */
  save(options?: { only?: readonly PathOf<State>[] }): Promise<void>
  /** The saved draft, if there is one. */
  peek(): Draft<State> | undefined
  /** Applies the saved draft. */
  restore(options?: { only?: readonly PathOf<State>[] }): Promise<void>
  /** Drops the draft that is waiting to be restored, or else the one on screen. `recover()` brings it back. */
  discard(options?: { only?: readonly PathOf<State>[] }): Promise<void>
  /** Applies part of a state as an edit. */
  set(values: DeepPartial<State>): Promise<void>
  /** Moves the baseline. Edits that it contains are no longer a draft, and later ones stay. */
  rebase(state: State): Promise<void>
  /** Ends a conflict by choosing a side. */
  resolve(conflict: Conflict, side: 'mine' | 'theirs'): Promise<void>
  /** Erases the document and makes the screen the baseline. */
  clear(): Promise<void>
  /** Brings back what was last dropped, for up to a day. Resolves to whether there was anything. */
  recover(): Promise<boolean>
  /** Holds back saving and following other tabs, until `resume()`. */
  pause(): void
  resume(): void
  /** Saves what is pending, then lets go of the source and the store. */
  destroy(): Promise<void>
}
