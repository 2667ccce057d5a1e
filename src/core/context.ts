import type { Events } from './events.js'
import type { Ledger } from './ledger.js'
import type { Overlay } from './overlay.js'
import type { Problems } from './problems.js'
import type { Shape } from './shape.js'
import type { DocumentId, Store } from './store.js'
import type { KeepOptions, Source } from './types.js'

/** What a keeper needs from where it runs. */
export interface Host {
  store: Store
  document: DocumentId
  /** Names this tab, so that its side of a conflict stays on its screen. */
  tab: string
  onConflict(): void
  /** Tells other keepers of this document that it changed. */
  announce(): void
  /** Runs as the keeper is destroyed, before its last capture. */
  onEnd(): void
  /** Runs after each read, before anything of it is shown. */
  onRead?(): void
  onCommit?(): void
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
  /** Whether the keeper is destroyed, and must leave the source alone. */
  isEnded: boolean
  /** Tells subscribers the status, if it changed. */
  publish(): void
}
