// What an app can do with a draft: look at it, restore, change, drop and erase it.
import type { Context } from './context.js'
import { valuesOf } from './events.js'
import type { Engine } from './keeper.js'
import type { Loader } from './loader.js'
import type { Mirror, ShowOptions } from './mirror.js'
import { touches } from './shape.js'
import { quietly, type Steps, wait } from './steps.js'
import { lastEdit, type StoredEntry } from './store.js'
import { clone, diff, holds, lay, nodeAt, nodeOf, pathKey, type Tree } from './tree.js'
import type { Keeper } from './types.js'
import { ABSENT } from './values.js'
import type { Writer } from './writer.js'

type Actions = Pick<Keeper<unknown>, 'peek' | 'restore' | 'discard' | 'set' | 'rebase' | 'resolve' | 'clear' | 'recover'> &
  Pick<Engine, 'drop' | 'forget'>

export function createActions(context: Context, mirror: Mirror, writer: Writer, loader: Loader, recount: () => void): Actions {
  const { source, ledger, overlay, shape, problems } = context

  /** Changes the entries, shows the result and commits just that change, whenever saving is due otherwise. */
  function* change(prepare: NonNullable<ShowOptions['prepare']>): Steps {
    let writing: Promise<unknown> | undefined
    try {
      yield* mirror.show({
        prepare(screen) {
          const before = new Set(ledger.outbox)
          const preferred = prepare(screen)
          writing = writer.write([...ledger.outbox].filter((entry) => !before.has(entry)))
          return preferred
        },
      })
    } finally {
      recount()
    }
    yield* wait(writing)
  }

  function wipe(): void {
    writer.abandon()
    ledger.wipe()
  }

  function drop(pick: () => StoredEntry[]): Promise<void> {
    return quietly(
      change(() => {
        const current = new Set(ledger.current())
        const at = Date.now()
        for (const entry of pick()) if (current.has(entry) && !entry.dropped) overlay.amend(entry, { dropped: true, at })
      }),
    )
  }

  function* clear(): Steps {
    wipe()
    const erasing = quietly(problems.watch(clear, 'unavailable', (function* () {
      yield* wait(ledger.erase())
    })()))
    yield* change((screen) => {
      wipe()
      overlay.adopt([], screen)
    })
    yield erasing
  }

  function* recover(): Steps<boolean> {
    yield loader.ready
    const dropped = ledger.current().filter((entry) => entry.dropped)
    const last = lastEdit(dropped)
    const entries = dropped.filter(({ at }) => at === last).map((entry) => overlay.amend(entry, { dropped: false, at: Date.now() }))
    if (!entries.length) return false
    yield writer.write(entries)
    yield* loader.restore(entries.map(({ path }) => path.join('.')), entries)
    return true
  }

  const split = (state: unknown, path: readonly string[], before: Tree): Tree =>
    shape.split(state, path, before, (error) => problems.report(pathKey(error.path!), error))

  return {
    drop: (entries) => drop(() => entries),
    clear: () => quietly(clear()),
    recover: () => quietly(recover()),
    restore: (asked) => quietly(loader.restore(asked?.only)),
    set: (values) => quietly(context.isEnded ? wait(undefined) : mirror.enter(values)),

    forget() {
      wipe()
      return quietly(
        change((screen) => {
          wipe()
          overlay.merged = clone(screen)
        }),
      )
    },

    discard: (asked) =>
      drop(() => (loader.held().length ? loader.held() : overlay.active()).filter(({ path }) => touches(asked?.only, path))),

    peek() {
      const held = loader.held()
      const entries = [...ledger.current([]).filter((entry) => overlay.admitted.has(entry) && !entry.dropped), ...held]
      if (!entries.length) return undefined
      const restored = overlay.compose(held, entries)
      const saved = entries.filter((entry) => holds(restored, entry))
      const screen = mirror.screen()
      const savedAt = lastEdit(entries)
      const changes = diff(screen, lay(clone(screen), saved)).map((entry) => {
        const { path } = entry
        return { path, from: shape.join(nodeAt(screen, path), path), to: shape.join(nodeOf(entry), path) }
      })
      return { values: valuesOf(saved, shape), savedAt, age: Date.now() - savedAt, changes }
    },

    rebase(state) {
      const tree = split(state, [], overlay.baseline)
      return quietly(change(() => overlay.rebase(source.parts ? lay(clone(overlay.baseline), diff(ABSENT, tree)) : tree)))
    },

    resolve({ path, theirs }, side) {
      return quietly(
        change(() => {
          const before = clone(overlay.merged)
          const chosen = side === 'mine' ? nodeAt(before, path) : theirs === undefined ? ABSENT : split(theirs, path, ABSENT)
          const rivals = overlay.active().filter((entry) => pathKey(entry.path) === pathKey(path))
          // Written anew, so that two tabs that choose at once cannot remove both sides.
          const entries = diff(Symbol(), chosen, path).map((entry, index) => overlay.edit(entry, index ? [] : rivals))
          overlay.merged = before
          return entries
        }),
      )
    },
  }
}
