// What the server does not have yet. The draft is the outbox: an entry leaves it only when accepted.
import type { Observer } from '../../core/context.js'
import type { Engine } from '../../core/keeper.js'
import type { NewEntry } from '../../core/ledger.js'
import { createShape } from '../../core/shape.js'
import { type Change, createSlot, intended, type Slot, slotAt, slotsIn, valueOf } from '../../core/slots.js'
import { quietly } from '../../core/steps.js'
import type { StoredEntry } from '../../core/store.js'
import type { Path } from '../../core/types.js'
import { ABSENT, equal, fingerprint } from '../../core/values.js'
import type { AutosaveOptions } from './types.js'

export interface Pending extends Observer {
  /** The slots to send, those in conflict too. */
  slots(): Slot[]
  isSendable(slot: Slot): boolean
  /** Whether `only` and `exclude` let a path be sent. */
  keeps(path: Path): boolean
  /** Every slot that a forced save sends. */
  all(): Slot[]
  /** Notes that values are going out. Until they are accepted, the server may have them or not. */
  send(changes: Change[]): void
  /** Moves the baseline to what was sent, or to the values that the server gave back. */
  accept(sent: Change[], returned?: unknown, signal?: AbortSignal): Promise<void>
  receive(values: unknown): Promise<void>
}

export function createPending({ context, mirror, change }: Engine, options: AutosaveOptions<unknown>): Pending {
  const { ledger, overlay, shape, host } = context
  const { root, moveBase } = overlay
  const { version = 0, tabs } = context.options
  const startedAt = Date.now()
  const candidates = new Set<Slot>()
  const inDoubt = new Set<Slot>()
  /** Conflicts that the person has typed over. */
  const overruled = new Set<Slot>()
  const noted = new WeakSet<StoredEntry>()

  const { keeps } = createShape(options, context.source)

  /** The entry on screen, unless it is a stand-in or no edit. */
  const editIn = ({ shown }: Slot): StoredEntry | undefined => {
    const entry = shown as StoredEntry | undefined
    return entry?.id && !entry.untouched ? entry : undefined
  }

  function isPending(slot: Slot): boolean {
    const { path, base } = slot
    const entry = editIn(slot)
    if (inDoubt.has(slot)) return true
    if (!entry || !keeps(path)) return false
    // Another page may have sent something else since, with no reply, so its edits go out regardless.
    if (equal(valueOf(entry), base)) return !ledger.isOwn(entry)
    return (
      base === ABSENT ||
      !!entry.removed ||
      !options.equals?.(shape.release(base, path), shape.release(valueOf(entry), path), path)
    )
  }

  const toChanges = (values: unknown): Change[] =>
    values === undefined
      ? []
      : shape
          .compare(createSlot(), values, 'screen', mirror.refuse)
          .map((found) => ({ ...found, slot: slotAt(root, found.path) }))
          // A form has no part for a secret, and a reply must not make one.
          .filter(({ path }) => !context.source.parts || intended(slotAt(root, path.slice(0, 1))) !== ABSENT)

  /** Leaves word for other tabs, which would otherwise see the entry go and return to their old baseline. */
  function leaveReceipts(slots: Set<Slot>): void {
    ledger.add(
      undefined,
      [...ledger.live].filter((entry) => entry.accepted && slots.has(slotAt(root, entry.path))),
    )
    for (const { path, base, origins } of slots) {
      const receipt: NewEntry = {
        path,
        version,
        tab: host.tab,
        at: Date.now(),
        base: origins!,
        dropped: true,
        accepted: true,
      }
      if (base === ABSENT) receipt.removed = true
      else receipt.value = base
      noted.add(ledger.add(receipt, []))
    }
  }

  function accept(sent: Change[], returned: unknown): void {
    const fresh = toChanges(returned)
    const moved = new Set(
      [...sent, ...fresh.filter(({ slot, value }) => !equal(slot.base, value))].map(({ slot }) => slot),
    )
    // What was discarded while it was on its way has to be taken back on the server too.
    for (const { slot, value } of sent) if (!slot.shown && !equal(slot.base, value)) overlay.edit(slot, slot.base)
    for (const change of [...sent, ...fresh]) moveBase(change)
    for (const { slot, value } of sent) {
      const entry = editIn(slot)
      inDoubt.delete(slot)
      if (!entry || !ledger.live.has(entry)) continue
      // While it has a rival it must stay, or the rival would take its place and be sent in turn.
      if ([entry, ...slot.entries].every((each) => equal(valueOf(each), value))) ledger.add(undefined, slot.entries)
      else if (!entry.base.includes(fingerprint(slot.base))) overlay.edit(slot, valueOf(entry))
    }
    // An edit that was taken back before it was sent is no draft either.
    for (const slot of candidates) {
      if (slot.entries.length === 1 && editIn(slot) && !isPending(slot) && equal(intended(slot), slot.base))
        ledger.add(undefined, slot.entries)
    }
    leaveReceipts(moved)
  }

  return {
    slots: () => [...candidates].filter(isPending),
    keeps,
    isSendable: (slot) => overruled.has(slot) || !slot.isInConflict,
    all: () => slotsIn(root).filter((slot) => keeps(slot.path) && (intended(slot) !== ABSENT || isPending(slot))),
    // After an abort or the keeper's end a sign-out may have erased the document, so nothing more is written
    // to it. And the server has the values whether or not the store can be told, which it reports by itself.
    accept: (sent, returned, signal) =>
      quietly(change(() => void (signal?.aborted || context.isEnded || accept(sent, returned)))).catch(() => {}),
    receive: (values) => quietly(change(() => toChanges(values).forEach(moveBase))),

    send(changes) {
      for (const { slot, value } of changes) {
        slot.sent = fingerprint(value)
        inDoubt.add(slot)
        candidates.add(slot)
      }
    },

    editing(changes) {
      for (const { slot } of changes) {
        const entry = editIn(slot)
        candidates.add(slot)
        if (slot.isInConflict) overruled.add(slot)
        if (!entry || ledger.isOwn(entry)) continue
        // The page that made this entry may have sent it, or be about to.
        slot.sent = fingerprint(valueOf(entry))
        if (keeps(slot.path)) inDoubt.add(slot)
      }
    },

    read() {
      for (const entry of ledger.live) {
        // Older receipts are no news: the app began with what the server had.
        if (!entry.accepted || entry.at < startedAt || noted.has(entry) || entry.version !== version || tabs === false)
          continue
        const slot = slotAt(root, entry.path)
        noted.add(entry)
        moveBase({ slot, value: valueOf(entry) })
        if (!ledger.live.has(editIn(slot)!)) inDoubt.delete(slot)
      }
    },

    recounted() {
      candidates.clear()
      for (const slot of [...slotsIn(root).filter(editIn), ...inDoubt]) candidates.add(slot)
      for (const slot of overruled) if (!slot.isInConflict) overruled.delete(slot)
    },

    erased(path) {
      if (!path.length) inDoubt.clear()
    },
  }
}
