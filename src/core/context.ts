import type { Events } from './events.js'
import type { Ledger } from './ledger.js'
import type { Overlay } from './overlay.js'
import type { Problems } from './problems.js'
import type { Shape } from './shape.js'
import type { KeepOptions, Source } from './types.js'

/** What the parts of one keeper share. */
export interface Context {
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
