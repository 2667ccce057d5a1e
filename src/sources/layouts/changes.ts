// What two readings of the screen mean for the arrangement that is saved.
import { equal, fingerprint } from '../../core/values.js'
import { type Arrangement, arrangementOf } from './opening.js'
import { compact, idsIn, sizesOf, splitsOf, withoutSizes, withSizesOf } from './tree.js'
import type { Driver, Layout } from './types.js'

/** How many closed panels are remembered, with their state, besides those of the default. */
const MAX_CLOSED = 50

/** Whether the person or the app moved something, as against the engine fitting its room. */
export function isRearranged(before: Layout, after: Layout, driver: Driver, isAfterDrag: boolean): boolean {
  if (equal(before.areas, after.areas)) return false
  const isRefitted = !equal(before.room, after.room)
  if (isRefitted && driver.isResponsive) return !equal(idsIn(before.areas).sort(), idsIn(after.areas).sort())
  const maySizeItself = isRefitted || (driver.adjustsSizes && !isAfterDrag)
  return !maySizeItself || !equal(withoutSizes(before.areas), withoutSizes(after.areas))
}

/** Adds the panels on screen and in the default to those known, and forgets the longest closed. */
export function withKnown(arrangement: Arrangement, screen: Layout, defaults: Layout): Arrangement {
  const known = new Map(arrangement.known)
  const staying = new Set<string>()
  for (const { areas, states } of [defaults, screen]) {
    for (const id of idsIn(areas)) {
      const opened = known.get(id) ?? fingerprint(states.get(id))
      known.delete(id)
      known.set(id, opened)
      staying.add(id)
    }
  }
  for (const { id } of arrangement.absent) staying.add(id)
  for (const id of [...known.keys()].filter((each) => !staying.has(each)).slice(0, -MAX_CLOSED)) known.delete(id)
  return { ...arrangement, known: [...known] }
}

export function rearrange(arrangement: Arrangement, before: Layout, after: Layout, defaults: Layout): Arrangement {
  // Engines round sizes and fit them to the window, so they are taken from the screen only when they were moved.
  const hasSizes =
    equal(sizesOf(before.areas), sizesOf(after.areas)) && equal(splitsOf(after.areas), splitsOf(arrangement.areas))
  const areas = hasSizes ? withSizesOf(after.areas, arrangement.areas) : after.areas
  const absent = arrangement.absent.filter(({ id }) => !after.states.has(id))
  return compact(withKnown({ ...arrangement, areas, absent, focus: after.focus }, after, defaults))
}

/** An engine's own config as an arrangement. Nothing says which of the default's panels it had closed, so none is added. */
export const adopted = (layout: Layout, driver: Driver, defaults: Layout): Arrangement =>
  withKnown(arrangementOf(layout, driver), layout, defaults)
