import type { Events } from './events.js'
import type { Ledger } from './ledger.js'
import type { Overlay } from './overlay.js'
import type { Problems } from './problems.js'
import type { Shape } from './shape.js'
import type { Change } from './slots.js'
import type { DocumentId, Store } from './store.js'
import type { KeepOptions, Path, Source } from './types.js'

/** What a keeper needs from where it runs. */
export interface Host {
  store: Store
  document: DocumentId
  /** Names this tab, so that its side of a conflict stays on its screen. */
  tab: string
  /** Makes that name outlast a reload. */
  rememberTab(): void
}

/** How the page, a built-in source or an add-on follows a keeper from the inside. */
export interface Observer {
  /** Edits are about to be taken, so each slot still has what it showed before. */
  editing?(changes: Change[], isByApp?: boolean): void
  /** A draft is about to be restored because the app asked for it. */
  restoring?(changes: Change[]): void
  /** The document has been read, and nothing of it is shown yet. */
  read?(): void
  /** Anything may have changed: entries, baselines, conflicts. */
  recounted?(): void
  committed?(): void
  /** The status may have changed. */
  published?(): void
  /** A script's submit begins. Returns what to call, and wait for, once it has ended. */
  submitting?(): (isDropped: boolean) => unknown
  /** `clear()` is about to erase the document. */
  clearing?(): void
  /** What was saved at and below a path is erased, and must be kept nowhere else. */
  erased?(path: Path, holdsSecret?: (value: unknown) => boolean): void
  /** The keeper is being destroyed, and has yet to take its last look. */
  ending?(): void
}

/** What was noted as a script's submit began. */
export interface Submit {
  /** Drops what was sent. */
  succeed(): Promise<unknown>
  fail?(): void
  /** Whether a submit that was redirected to this address has succeeded. Default: unless it is for signing in. */
  isSuccessAt?(url: string): boolean
}

/** What the parts of one keeper share. */
export interface Context {
  readonly host: Host
  readonly source: Source<unknown>
  readonly options: KeepOptions<unknown>
  readonly shape: Shape
  readonly ledger: Ledger
  readonly overlay: Overlay
  readonly events: Events
  readonly problems: Problems
  readonly observers: Set<Observer>
  /** Whether the keeper is destroyed, and must leave the source alone. */
  isEnded: boolean
  /** Paths that undo passes over, such as a scroll position. */
  isFleeting?(path: Path): boolean
  /** For a source that knows better than the keeper what a submit sends. */
  beginSubmit?(form?: Element): Submit
  /** The handles of its add-ons, for the elements that show them. */
  saver?: object | undefined
  link?: object | undefined
  versions?: object | undefined
  /** Tells subscribers the status, if it changed. */
  publish(): void
}
