// What two readings of the screen mean for the arrangement that is saved.
import { equal } from '../../core/values.js'
import type { Arrangement } from './opening.js'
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
export function withKnown(
  arrangement: Arrangement,
  screen: Layout,
  defaults: Layout,
  closed: string[] = [],
): Arrangement {
  const staying = new Set([...idsIn(defaults.areas), ...idsIn(screen.areas), ...arrangement.absent.map(({ id }) => id)])
  const others = [...new Set([...closed, ...arrangement.known])].filter((id) => !staying.has(id))
  return { ...arrangement, known: [...others.slice(-MAX_CLOSED), ...staying] }
}

export function rearrange(arrangement: Arrangement, before: Layout, after: Layout, defaults: Layout): Arrangement {
  // Engines round sizes and fit them to the window, so they are taken from the screen only where they were moved.
  const areas = after.areas.map((area, index) => {
    const [seen, saved] = [before.areas[index], arrangement.areas[index]]
    const hasSizes = seen && saved && equal(sizesOf(seen), sizesOf(area)) && equal(splitsOf(saved), splitsOf(area))
    return hasSizes ? withSizesOf(area, saved) : area
  })
  const absent = arrangement.absent.filter(({ id }) => !after.states.has(id))
  return compact(withKnown({ ...arrangement, areas, absent, focus: after.focus }, after, defaults))
}
