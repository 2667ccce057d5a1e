// A keeper holds the state as a tree with a slot for each path. A plain object is a slot with the value
// `{}` and a child for each key; any other value is whole in its slot, and is never mutated.
import type { StoredEntry } from './store.js'
import type { Entry, Path } from './types.js'
import { ABSENT, fingerprint, isPlain } from './values.js'

export interface Slot {
  path: Path
  children?: Map<string, Slot>
  /** The value without the person's edits. */
  base: unknown
  /** What the source had when it was last read. */
  screen: unknown
  /** The entries that may be shown here. More than one is a conflict, unless they agree. */
  entries: StoredEntry[]
  /** What the source was given or the person typed. Without it, the source shows `base`. */
  shown: Entry | undefined
  /** What `shown` becomes once the restore under way has succeeded. */
  next: Entry | undefined
  /** Whether the status has a conflict for it. */
  isInConflict?: boolean
  /** A baseline and its fingerprint, which takes a pass over a large one. */
  print?: [unknown, number]
  /** Fingerprints of the baselines that this page, and perhaps earlier ones, began with. */
  origins?: number[]
  /** The fingerprint of another value that may be the next visit's baseline, as one that is on its way to a server. */
  sent?: number
}

/** A value for a slot, or `ABSENT`. */
export interface Change extends Entry {
  slot: Slot
}

export const BRANCH = {}

export const isBranch = (value: unknown): boolean => value === BRANCH || (isPlain(value) && !Object.keys(value).length)

export const valueOf = (entry: Entry): unknown => (entry.removed ? ABSENT : entry.value)

/** What the source is meant to show. */
export const intended = ({ shown, base }: Slot): unknown => (shown ? valueOf(shown) : base)

export const createSlot = (path: Path = []): Slot => ({
  path,
  base: ABSENT,
  screen: ABSENT,
  entries: [],
  shown: undefined,
  next: undefined,
})

export function childOf(slot: Slot, key: string): Slot {
  let child = slot.children?.get(key)
  if (!child) (slot.children ??= new Map()).set(key, (child = createSlot([...slot.path, key])))
  return child
}

export const slotAt = (root: Slot, path: Path): Slot => path.reduce(childOf, root)

/** Before a submit moves the baseline: the next visit may begin with the old one all the same, as a blank form does. */
export const allowBase = (slot: Slot): void => void (slot.sent ??= fingerprint(slot.base))

/** A slot and all below it, parents first. */
export function slotsIn(slot: Slot, slots: Slot[] = []): Slot[] {
  slots.push(slot)
  slot.children?.forEach((child) => slotsIn(child, slots))
  return slots
}
