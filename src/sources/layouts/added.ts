// Panels that are not the default's. Each has an entry of its own, so that it outlasts an arrangement from a tab
// that never saw it, and is the same at every breakpoint.
import { ABSENT, equal, fingerprint, isPlain, valueAt } from '../../core/values.js'
import { toPanels } from './repair.js'
import type { Panel } from './tree.js'
import type { Layout, LayoutState } from './types.js'

export interface Added {
  panel: Panel
  /** A fingerprint of the state that it was opened with. */
  opened: number
}

export const addedIds = ({ added }: LayoutState): string[] => (isPlain(added) ? Object.keys(added) : [])

/** The panels that some arrangement has, or remembers as closed. */
export const knownIds = ({ arrangements }: LayoutState): Set<unknown> =>
  new Set(Object.values(arrangements).flatMap((each) => valueAt(each, ['known'])))

export function straysIn(state: LayoutState): Panel[] {
  const known = knownIds(state)
  return toPanels(addedIds(state).flatMap((id) => (known.has(id) ? [] : valueAt(state, ['added', id, 'panel']))))
}

/** Whether a panel that appears is to get its saved state, rather than having been opened on something else. */
export function isReopened(state: LayoutState, defaults: Layout, id: string, value: unknown): boolean {
  const saved = valueAt(state, ['panels', id])
  const opened = defaults.states.has(id)
    ? fingerprint(defaults.states.get(id))
    : valueAt(state, ['added', id, 'opened'])
  return (
    saved !== ABSENT &&
    !equal(saved, value) &&
    (equal(value ?? {}, {}) || opened === ABSENT || opened === fingerprint(value))
  )
}
