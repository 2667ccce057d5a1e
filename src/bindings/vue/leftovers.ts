import { engineOf } from '../../core/keeper.js'
import { slotsIn } from '../../core/slots.js'
import type { Path } from '../../core/types.js'
import { equal } from '../../core/values.js'

/**
 * One record's draft must not become the next one's baseline. So if the state is still as an ended keeper
 * left it, this has `restore` take that keeper's edits back. A state that has changed is the next record.
 */
export function takeBack<State>(
  ended: { ready: object },
  state: State,
  restore: (baseline: State, paths: Path[]) => unknown,
): void {
  const { overlay, shape } = engineOf(ended).context
  if (shape.compare(overlay.root, state, 'screen', () => {}).length) return
  const edits = slotsIn(overlay.root).flatMap(({ path, base, screen }) =>
    equal(base, screen) ? [] : { path, value: base },
  )
  const paths = edits.map(({ path }) => path)
  if (paths.length) restore(shape.lay(state, edits) as State, paths)
}
