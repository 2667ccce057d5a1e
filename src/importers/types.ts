import type { Context } from '../core/context.js'
import type { KeepError } from '../core/errors.js'
import type { Awaitable, Path } from '../core/types.js'
import type { Group } from '../sources/form/groups.js'
import type { KeyValueStorage } from '../stores/storage.js'

declare const reader: unique symbol

/** Says where another library kept its drafts, and how. Only `importDraft` can use it. */
export interface Importer {
  readonly [reader]: true
}

/** The options of `importDraft`. */
export interface ImportOptions {
  /** Removes from the old storage what has been dealt with, once the import is committed. */
  remove?: boolean
  /** Dotted paths of a state to import although they look secret. A form's own `allow` counts as well. */
  allow?: readonly string[]
}

/** What another library stored for one form, page or state. */
export interface OldDraft {
  storage: KeyValueStorage
  /** The same on every visit. It names the mark. */
  name: string
  /** Its fields or top-level keys, as they were stored. Each is imported, marked and removed by itself. */
  pieces: Map<string, unknown>
  savedAt?: number | undefined
  version?: number | undefined
  remove(pieces: string[]): Promise<void>
  /** For a state: reads a piece that is encoded, and gives the path that the pieces lie under. */
  decode?(piece: unknown): unknown
  under?: Path
  /** For controls: names the piece that holds one. */
  pieceOf?(element: HTMLInputElement): string | undefined
  /** A field's value as keepstate has it, `undefined` to leave it, or `LATER`. `stored` gives a control's piece. */
  fieldValue?(field: Group, stored: (element: HTMLInputElement) => unknown): unknown
  /** For widgets: what a piece says of one in this root, by the name of each entry of the view. */
  viewOf?(piece: string, root: HTMLElement): [string, unknown][] | undefined
}

/** What an `Importer` is. It is given a root if it is for controls. */
export interface Reader {
  library: string
  isForControls?: boolean
  /** One for each form or element that has a draft of its own. */
  read(root: HTMLElement): Awaitable<OldDraft | undefined>[]
  /** `open` are the pieces that have yet to be dealt with. */
  take(context: Context, old: OldDraft, open: Set<string>, options: ImportOptions): Taken
}

/** What can be taken from an old draft now. */
export interface Taken {
  values: Record<string, unknown>
  /** The pieces dealt with, each with the paths that it gave a value for. */
  pieces: Map<string, Path[]>
  /** Those that could not be used, and why. */
  refused: Map<string, KeepError>
  /** Fields that may show their old value only because the browser has put it back. */
  refilled?: Set<string>
}

/** Stands for a value that needs an option which is not there yet. */
export const LATER = Symbol()

export const toImporter = (given: Reader): Importer => given as unknown as Importer
