import { engineOf } from '../../core/keeper.js'
import { type Slot, slotsIn } from '../../core/slots.js'
import type { Path } from '../../core/types.js'
import { equal } from '../../core/values.js'

/**
 * One record's draft must not become the next one's baseline. So if the state is still as an ended keeper
 * left it, this has `restore` take that keeper's edits back. A state that has changed is the next record, in which
 * a value may be the same by chance. For another user, text in a field that was blank is taken back regardless.
 */
export function takeBack<State>(
  ended: { ready: object; scope: string },
  nextScope: string | number | undefined,
  state: State,
  restore: (baseline: State, paths: Path[]) => unknown,
): void {
  const { overlay, shape } = engineOf(ended).context
  const changed = new Set(shape.compare(overlay.root, state, 'screen', () => {}).map(({ slot }) => slot))
  const isOtherUser = ended.scope !== String(nextScope ?? '')
  const isLeftOver = (slot: Slot): boolean => !changed.size || (isOtherUser && slot.base === '' && !changed.has(slot))
  const edits = slotsIn(overlay.root).flatMap((slot) =>
    !isLeftOver(slot) || equal(slot.base, slot.screen) ? [] : { path: slot.path, value: slot.base },
  )
  const paths = edits.map(({ path }) => path)
  if (paths.length) restore(shape.lay(state, edits) as State, paths)
}
