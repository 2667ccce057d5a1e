// Between a keeper's slots and whole states.
import { issuePath } from '../../core/checks.js'
import { KeepError } from '../../core/errors.js'
import type { Engine } from '../../core/keeper.js'
import { patch, startsWith } from '../../core/paths.js'
import { type Change, createSlot, intended, isBranch, type Slot, slotsIn } from '../../core/slots.js'
import { quietly, type Steps } from '../../core/steps.js'
import type { Difference, Entry } from '../../core/types.js'
import { ABSENT } from '../../core/values.js'
import type { Snapshot } from './shelf.js'

export interface Snapshots {
  /** The keeper's state, with the person's latest edits in it. */
  take(): Promise<Snapshot>
  /** The stored form of the state as it was last captured. */
  peek(): unknown
  /** A snapshot as the app's state of today. */
  open(snapshot: Snapshot): Promise<unknown>
  /** Checks a state from outside, and leaves out of it what the keeper would not keep. */
  admit(state: unknown): Promise<Snapshot>
  /** The entries that turn one state into another. */
  changes(from: unknown, to: unknown): Change[]
  differences(from: unknown, to: unknown): Difference[]
}

const refuse = (error: KeepError): never => {
  throw error
}

function assemble(entries: Entry[]): unknown {
  const copied = new Set()
  return entries.reduce<unknown>(
    // All empty objects are one in the slots, and must not be in a state.
    (state, { path, value }) => (value === ABSENT ? state : patch(state, path, isBranch(value) ? {} : value, copied)),
    undefined,
  )
}

export function createSnapshots({ context, mirror }: Engine): Snapshots {
  const { source, options, overlay, shape } = context
  const { version = 0, migrate, schema } = options

  function changes(from: unknown, to: unknown): Change[] {
    const root = createSlot()
    for (const { slot, value } of shape.compare(root, from, 'screen', refuse)) slot.screen = value
    return shape.compare(root, to, 'screen', refuse)
  }

  const valueIn = (slot: Slot, pick: (slot: Slot) => unknown): unknown =>
    shape.release(
      assemble(slotsIn(slot).map((each) => ({ path: each.path.slice(slot.path.length), value: pick(each) }))),
      slot.path,
    )

  const peek = (): unknown =>
    assemble(slotsIn(overlay.root).map((slot) => ({ path: slot.path, value: intended(slot) })))

  function* take(): Steps<Snapshot> {
    if (!context.isEnded) yield* mirror.look()
    return { state: peek(), version }
  }

  return {
    changes,
    peek,

    take: () => quietly(take()),

    async open(snapshot) {
      const state = shape.release(snapshot.state, [])
      if (snapshot.version === version) return state
      if (snapshot.version > version || !migrate)
        throw new KeepError('version', `saved as version ${snapshot.version}, and this is version ${version}`)
      const migrated = await migrate(state as never, snapshot.version)
      if (migrated === undefined) throw new KeepError('version', 'migrate returned nothing')
      return migrated
    },

    async admit(state) {
      const entries = shape.compare(createSlot(), state, 'screen', refuse)
      if (isBranch(overlay.root.base) && !isBranch(entries[0]?.value))
        throw new KeepError('invalid', 'the imported state is no object')
      const [issue] = (await schema?.['~standard'].validate(state))?.issues ?? []
      if (issue) throw new KeepError('invalid', issue.message, { path: issuePath(issue) })
      // A form has no part for a secret field, and a stranger's file must not make one.
      const isKnown = ({ path: [name] }: Entry): unknown =>
        !source.parts || name === undefined || intended(overlay.root.children?.get(name) ?? createSlot()) !== ABSENT
      return { state: assemble(entries.filter(isKnown)), version }
    },

    differences(from, to) {
      const all = changes(from, to)
      const values = new Map(all.map(({ slot, value }) => [slot, value]))
      const differences: Difference[] = []
      // Changes come parents first, and an object that appears or goes is one difference.
      for (const { slot, path } of all) {
        if (differences.length && startsWith(path, differences.at(-1)!.path)) continue
        differences.push({
          path,
          from: valueIn(slot, ({ screen }) => screen),
          to: valueIn(slot, (each) => (values.has(each) ? values.get(each) : each.screen)),
        })
      }
      return differences
    },
  }
}
