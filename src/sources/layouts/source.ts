// A layout as a source. The state is held here, and the screen changes it only where a reading differs from the
// last. So opening a layout writes nothing, and what the screen lacks or distorts stays as it was saved.
import { KeepError, toKeepError } from '../../core/errors.js'
import { patch } from '../../core/paths.js'
import type { Changed, Path, Source } from '../../core/types.js'
import { ABSENT, equal, fingerprint, isPlain, type Plain, valueAt } from '../../core/values.js'
import { type Added, addedIds, isReopened, knownIds, straysIn } from './added.js'
import { isRearranged, rearrange, withKnown } from './changes.js'
import { watchGestures } from './gestures.js'
import { type Arrangement, arrangementOf, forEngine, layoutOf, type Opening, openSaved } from './opening.js'
import { compact, panelsIn } from './tree.js'
import type { Driver, Layout, LayoutState, Report } from './types.js'

export interface LayoutSource extends Source<LayoutState> {
  /** Puts the state on screen, unless it is there already. */
  start(): void
  /** Changes the state by way of the keeper, and shows only the end result. */
  inOneGo(work: () => void): void
  /** Follows a change of breakpoint. */
  switchTo(breakpoint: string): void
}

export interface Surroundings {
  breakpoint: string
  defaultsFor(breakpoint: string): Layout
  /** Whether the engine and the page are ready to show a layout. */
  isReady(): boolean
  report: Report
  signal: AbortSignal
}

export const blankState = (): LayoutState => ({ arrangements: {}, panels: {}, added: {} })

export function createLayoutSource(driver: Driver, surroundings: Surroundings): LayoutSource {
  const { report, signal } = surroundings
  let { breakpoint } = surroundings
  let state = blankState()
  let changed: Changed
  let isBusy: () => boolean
  /** The arrangement that the screen stands for, and how the screen last read. */
  let shown: { arrangement: Arrangement; screen: Layout; opening: Opening; unopened?: unknown } | undefined
  let isHeld = false
  let isLookDue = false

  const savedAt = (...path: Path): unknown => valueAt(state, path)

  function put(path: Path, value: unknown, tell?: Changed['at']): void {
    state = patch(state, path, value, new Set()) as LayoutState
    tell?.(path, value)
  }

  function read(): Layout | undefined {
    try {
      const screen = driver.read()
      return screen && { ...screen, areas: compact(screen.areas), states: forEngine(screen.states) }
    } catch {
      // An engine throws while a popout opens, and once it is destroyed. The last good reading stands.
      return undefined
    }
  }

  function open(saved: unknown, opening: Opening): Omit<NonNullable<typeof shown>, 'screen' | 'opening'> {
    let failure: KeepError | undefined
    for (const candidate of [...(saved === ABSENT ? [] : [saved]), arrangementOf(opening.defaults, driver)]) {
      try {
        const { arrangement, problem } = openSaved(candidate, failure ? { ...opening, strays: [] } : opening)
        report(failure ?? problem)
        return { arrangement, ...(failure && { unopened: saved }) }
      } catch (thrown) {
        failure = toKeepError(thrown, 'damaged')
      }
    }
    throw failure
  }

  /** What the default adds to the state is a baseline. Within a restore, the keeper finds that out by itself. */
  function show(tell?: Changed['baseline']): void {
    shown = undefined
    const defaults = surroundings.defaultsFor(breakpoint)
    const stateOf = (id: string): unknown =>
      savedAt('panels', id) === ABSENT ? defaults.states.get(id) : savedAt('panels', id)
    const saved = savedAt('arrangements', breakpoint)
    // The default is shown as it is, so what has been added counts as closed in it.
    const [strays, closed] = saved === ABSENT ? [[], addedIds(state)] : [straysIn(state), []]
    const opening = { driver, defaults, stateOf, strays }
    const opened = open(saved, opening)
    const screen = read() ?? layoutOf(opened.arrangement.areas, opening)
    shown = { ...opened, arrangement: withKnown(opened.arrangement, screen, defaults, closed), screen, opening }
    if (saved === ABSENT) put(['arrangements', breakpoint], shown.arrangement, tell)
    for (const [id, value] of screen.states)
      if (value !== undefined && savedAt('panels', id) === ABSENT) put(['panels', id], value, tell)
  }

  function showSafely(): void {
    try {
      show(changed.baseline)
    } catch (thrown) {
      report(toKeepError(thrown, 'callback'))
    }
  }

  /** Gives panels their saved states. Returns whether that took less than showing everything again. */
  function showStates(ids: string[]): boolean {
    const { screen, opening } = shown!
    const layout = layoutOf(screen.areas, opening)
    if (!ids.every((id) => !screen.states.has(id) || driver.setState?.(id, layout, opening.defaults))) return false
    shown!.screen = read() ?? layout
    return true
  }

  function saveArrangement(arrangement: Arrangement): void {
    const { known } = shown!.arrangement
    if ('unopened' in shown!) put(['unopened', breakpoint], shown.unopened, changed.at)
    delete shown!.unopened
    shown!.arrangement = arrangement
    put(['arrangements', breakpoint], arrangement, changed.at)
    report(undefined)
    const remembered = knownIds(state)
    for (const id of known.filter((each) => !remembered.has(each)))
      for (const key of ['panels', 'added']) put([key, id], ABSENT, changed.at)
  }

  function look(isAfterDrag = false): void {
    const after = shown && !isHeld && !signal.aborted && !isBusy() && read()
    if (!after) return
    const { screen: before, arrangement, opening } = shown!
    const reopened: string[] = []
    shown!.screen = after
    for (const [id, value] of after.states) {
      const isNew = !before.states.has(id)
      if (isNew && isReopened(state, opening.defaults, id, value)) reopened.push(id)
      else {
        if (!equal(before.states.get(id), value)) put(['panels', id], value, changed.at)
        if (!isNew || opening.defaults.states.has(id)) continue
        const added: Added = {
          panel: panelsIn(after.areas).find((panel) => panel.id === id)!,
          opened: fingerprint(value),
        }
        put(['added', id], added, changed.at)
      }
    }
    if (isRearranged(before, after, driver, isAfterDrag))
      saveArrangement(rearrange(arrangement, before, after, opening.defaults))
    if (reopened.length && !showStates(reopened)) showSafely()
  }

  function lookSoon(): void {
    if (isLookDue) return
    isLookDue = true
    queueMicrotask(() => {
      isLookDue = false
      look()
    })
  }

  return {
    indivisible: (path) => path.length > 1,
    isView: () => true,

    capture() {
      look()
      return state
    },

    restore(restored, paths) {
      const objectAt = (key: string): Plain =>
        isPlain(valueAt(restored, [key])) ? (valueAt(restored, [key]) as Plain) : {}
      state = {
        ...restored,
        arrangements: objectAt('arrangements'),
        panels: objectAt('panels'),
        added: objectAt('added'),
      }
      if (isHeld || !surroundings.isReady()) return
      const isMoved = paths.some(
        ([key, name = breakpoint]) => (key ?? 'arrangements') === 'arrangements' && name === breakpoint,
      )
      const ids = paths.flatMap(([key, id]) => (key === 'panels' && id) || [])
      if (!shown || isMoved || !showStates(ids)) show()
    },

    watch(given) {
      changed = given
      const hasPopouts = (): boolean => !!shown?.screen.areas.some(({ kind }) => kind === 'popout')
      isBusy = watchGestures({ look, hasPopouts, looksAtTyping: !!driver.isQuiet, signal })
      return driver.watch(lookSoon)
    },

    start() {
      if (!shown && !signal.aborted) showSafely()
    },

    inOneGo(work) {
      look()
      isHeld = true
      try {
        work()
      } finally {
        isHeld = false
      }
      showSafely()
    },

    switchTo(next) {
      if (next === breakpoint) return
      look()
      breakpoint = next
      if (shown) showSafely()
    },
  }
}
