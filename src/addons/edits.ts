// Changes that an add-on makes on the person's behalf. They go through the source, so they are saved and sent.
import type { Engine } from '../core/keeper.js'
import { childOf, slotAt, valueOf } from '../core/slots.js'
import { quietly, type Steps } from '../core/steps.js'
import type { Entry } from '../core/types.js'
import { ABSENT } from '../core/values.js'

/** `pick` runs once the person's latest edits are in. Resolves to whether it gave any. */
export function applyAsEdits({ context, mirror, change }: Engine, pick: () => Entry[]): Promise<boolean> {
  const { source, overlay, events } = context
  const isAbsent = ({ path }: Entry): unknown => source.parts && childOf(overlay.root, path[0]!).screen === ABSENT

  function* apply(): Steps<boolean> {
    let entries: Entry[] = []
    if (context.isEnded) return false
    yield* mirror.enter(() => (entries = pick()))
    // A part that is not there cannot be given its value now, so the value waits for it.
    const waiting = entries.filter(isAbsent)
    if (waiting.length)
      yield* change(() => waiting.map((entry) => overlay.edit(slotAt(overlay.root, entry.path), valueOf(entry))))
    events.emit('restore', entries)
    return entries.length > 0
  }

  return quietly(apply())
}
