// Panels that are not the default's. Each has an entry of its own, so that it outlasts an arrangement from a tab
// that never saw it, and is the same at every breakpoint.
import { ABSENT, equal, fingerprint, isPlain, valueAt } from '../../core/values.js'
import { addPanels, repair, toPanels } from './repair.js'
import { type Area, groupsIn, type Panel, panelsIn } from './tree.js'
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

/** The part of a reading that an earlier one lacks, if any. */
export function addedTo(before: Layout, after: Layout | undefined): Layout | undefined {
  const states = new Map([...(after?.states ?? [])].filter(([id]) => !before.states.has(id)))
  return states.size ? { areas: repair(after!.areas, ({ id }) => states.has(id)), states } : undefined
}

/** The areas with another layout's panels in them, and in front. */
export function withPanelsOf({ areas: model, states }: Layout, given: Area[]): Area[] {
  const areas = repair(given)
  addPanels(areas, panelsIn(model), model)
  for (const group of groupsIn(areas)) for (const { id } of group.panels) if (states.has(id)) group.active = id
  return areas
}
