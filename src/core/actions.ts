// What an app can do with a draft: look at it, restore, change, drop and erase it.
import type { Context } from './context.js'
import type { Engine } from './keeper.js'
import type { Loader } from './loader.js'
import { COVERED } from './merge.js'
import type { Mirror } from './mirror.js'
import { touches } from './paths.js'
import { BRANCH, createSlot, intended, type Slot, slotAt, slotsIn, valueOf } from './slots.js'
import { quietly, type Steps, wait } from './steps.js'
import { isDraft, isReadable, isRecoverable, lastEdit, type StoredEntry } from './store.js'
import type { Entry, Keeper } from './types.js'
import { ABSENT, equal } from './values.js'
import type { Writer } from './writer.js'

type Actions = Pick<
  Keeper<unknown>,
  'peek' | 'restore' | 'discard' | 'set' | 'rebase' | 'resolve' | 'clear' | 'recover'
> &
  Pick<Engine, 'change' | 'drop' | 'forget'>

export function createActions(
  context: Context,
  mirror: Mirror,
  writer: Writer,
  loader: Loader,
  recount: () => void,
): Actions {
  const { host, ledger, overlay, shape, problems } = context
  const { root, admitted } = overlay

  function* change(prepare: () => StoredEntry[] | void): Steps {
    let writing: Promise<unknown> | undefined
    try {
      yield* mirror.show(() => {
        const before = new Set(ledger.outbox)
        const preferred = prepare()
        writing = writer.write((entry) => !before.has(entry))
        return preferred
      })
    } finally {
      recount()
    }
    yield* wait(writing)
  }

  /** Removes every entry at once, and again when the source's last edits are in. */
  function wipe(reset: (slot: Slot) => void): Promise<void> {
    writer.abandon()
    ledger.wipe()
    return quietly(
      change(() => {
        ledger.wipe()
        slotsIn(root).forEach(reset)
        context.observers.forEach((observer) => observer.erased?.([]))
      }),
    )
  }

  function setDropped(entries: StoredEntry[], dropped: boolean): StoredEntry[] {
    const at = Date.now()
    return entries.map((entry) => ledger.add({ ...entry, dropped, at }, [entry]))
  }

  const drop = (pick: () => StoredEntry[]): Promise<void> =>
    quietly(
      change(
        () =>
          void setDropped(
            pick().filter((entry) => ledger.live.has(entry) && isDraft(entry)),
            true,
          ),
      ),
    )

  /** The values as entries, less the objects that are there already and must keep their other keys. */
  const toMerge = (values: unknown): Entry[] =>
    shape
      .compare(createSlot(), values, 'screen', mirror.refuse)
      .filter(({ path, value }) => value !== BRANCH || !equal(value, slotAt(root, path).screen))

  function* discard(only: readonly string[] | undefined): Steps {
    if (loader.isLoading()) yield loader.ready
    const pick = (): StoredEntry[] =>
      loader.held().length ? loader.held() : [...ledger.live].filter((entry) => admitted.has(entry))
    yield drop(() => pick().filter(({ path }) => touches(only, path)))
  }

  function* erase(): Steps {
    yield* wait(host.store.erase(host.document))
  }

  function* recover(): Steps<boolean> {
    yield loader.ready
    const dropped = [...ledger.live].filter((entry) => isRecoverable(entry) && !entry.accepted)
    const last = lastEdit(dropped)
    const first = setDropped(
      dropped.filter(({ at }) => at === last),
      false,
    )
    if (!last) return false
    const recovered = new Set(first)
    yield writer.write((entry) => recovered.has(entry))
    yield* loader.restore({ only: first.map(({ path }) => path.join('.')), first })
    return true
  }

  return {
    change,
    drop: (entries) => drop(() => entries),
    recover: () => quietly(recover()),
    restore: (asked) => quietly(loader.restore({ only: asked?.only })),
    set: (values) => quietly(context.isEnded ? wait(undefined) : mirror.enter(() => toMerge(values))),
    forget: () => wipe((slot) => (slot.shown = COVERED)),

    clear() {
      context.observers.forEach((observer) => observer.clearing?.())
      const erasing = quietly(problems.watch(erase, 'unavailable', erase()))
      return quietly(wait(wipe((slot) => (slot.base = slot.screen)).then(() => erasing)))
    },

    discard: (asked) => quietly(discard(asked?.only)),

    rebase: (state) => quietly(change(() => overlay.rebase(shape.compare(root, state, 'base', mirror.refuse)))),

    peek() {
      const byTime = (left: StoredEntry, right: StoredEntry): number => left.at - right.at
      const committed = [...ledger.stored.values()].filter(isReadable).filter((entry) => admitted.has(entry))
      const isShown = (entry: StoredEntry): boolean => slotAt(root, entry.path).shown === entry
      // For each slot, the last of these is the one that a restore would show.
      const ranked = [...committed.sort(byTime), ...committed.filter(isShown), ...loader.held().sort(byTime)]
      const winners = new Map(ranked.map((entry) => [slotAt(root, entry.path), entry]))
      const savedAt = lastEdit(ranked)
      const changes = [...winners].flatMap(([{ path, screen }, entry]) =>
        equal(screen, valueOf(entry))
          ? []
          : { path, from: shape.release(screen, path), to: shape.release(valueOf(entry), path) },
      )
      return ranked.length
        ? { values: shape.lay({}, [...winners.values()]), savedAt, age: Date.now() - savedAt, changes }
        : undefined
    },

    resolve: ({ path, theirs }, side) =>
      quietly(
        change(() => {
          const slot = slotAt(root, path)
          const chosen =
            side === 'mine'
              ? intended(slot)
              : theirs === undefined
                ? ABSENT
                : shape.compare(createSlot(path), theirs, 'screen', mirror.refuse)[0]!.value
          // Written anew, so that two tabs that choose at once cannot remove both sides.
          const entry = overlay.edit(slot, chosen, true)
          if (side !== 'mine') slot.shown = COVERED
          return [entry]
        }),
      ),
  }
}
