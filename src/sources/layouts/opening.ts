// Gets a saved arrangement on screen, whatever has happened to it or to the app since.
import { KeepError } from '../../core/errors.js'
import { ABSENT, copy, equal, isPlain } from '../../core/values.js'
import { addPanels, repair, toPanels } from './repair.js'
import { type Area, compact, idsIn, objectsIn, type Panel, panelsIn } from './tree.js'
import type { Driver, Layout } from './types.js'

export const LAYOUT_FORMAT = 1

const MAX_PANELS = 1000

/** An arrangement as it is stored. */
export interface Arrangement {
  format: number
  engine: string
  areas: Area[]
  focus?: string | undefined
  /** Panels whose component was missing. They return when it does. */
  absent: Panel[]
  /** The ids of the panels that have been here, the longest closed first. */
  known: string[]
}

export interface Opening {
  driver: Driver
  defaults: Layout
  stateOf(id: string): unknown
  /** Panels that were added in another tab, and that no arrangement knows. */
  strays: Panel[]
}

export interface Opened {
  arrangement: Arrangement
  /** What was left out or went wrong. */
  problem?: KeepError | undefined
}

/** Engines keep and change what they are given, and merge it in ways that would let `__proto__` reach a prototype. */
export function forEngine<Value>(value: Value): Value {
  return copy(value, [], (each, path, descend) => {
    if (path.at(-1) === '__proto__') return ABSENT
    try {
      return descend(each)
    } catch (error) {
      // A default may have things in it that cannot be stored, such as functions.
      if (error instanceof KeepError) return each
      throw error
    }
  }) as Value
}

export function layoutOf(areas: Area[], { stateOf, defaults }: Opening, focus?: string): Layout {
  const states = new Map(idsIn(areas).map((id) => [id, forEngine(stateOf(id))]))
  return { areas: forEngine(areas), states, focus, settings: defaults.settings }
}

/** Loads as much as the engine takes. Returns the areas that it took, and why not all. */
function loadWhatWorks(wanted: Area[], opening: Opening, focus?: string): [Area[], unknown] {
  const { driver, defaults } = opening
  let failure: unknown

  function loads(areas: Area[]): boolean {
    try {
      driver.load(layoutOf(areas, opening, focus), defaults)
      return true
    } catch (error) {
      failure = error
      return false
    }
  }

  /** A panel that fails the test becomes the default's of that id if this passes, as when a release renames a component. */
  const orSuccessor = (works: (panel: Panel) => boolean) => (panel: Panel) => {
    if (works(panel)) return true
    const today = panelsIn(defaults.areas).find(({ id }) => id === panel.id)
    return !!today && !equal(today.component, panel.component) && works(today) && !!Object.assign(panel, today)
  }

  const areas = repair(
    wanted,
    orSuccessor(({ component }) => driver.has?.(component) ?? true),
  )
  if (loads(areas)) return [areas, undefined]
  // Browsers block a window that opens without a click.
  const docked = repair(areas.filter(({ kind }) => kind !== 'popout'))
  addPanels(docked, panelsIn(areas), areas)
  if (docked.length < areas.length && loads(docked)) return [docked, undefined]
  // Not every engine can say which components it has, and one may throw at its state. So each is tried alone.
  const blank = { ...defaults.areas[0]!, kind: 'main' as const }
  const sound = repair(
    docked,
    orSuccessor((panel) => loads([{ ...blank, root: { panels: [panel], active: panel.id, config: {} } }])),
  )
  const cause = failure
  if (loads(sound)) return [sound, cause]
  throw failure
}

/** Whether a tree says that all its panels were closed, as against having lost them to damage. */
function isVacant(node: unknown): boolean {
  if (!isPlain(node)) return node === undefined
  const { children, panels } = node
  return Array.isArray(children) ? children.every(isVacant) : Array.isArray(panels) && !panels.length
}

/** Throws if the arrangement is of no use. */
export function openSaved(found: unknown, opening: Opening): Opened {
  const { driver, defaults } = opening
  const saved = isPlain(found) ? found : {}
  if (Number(saved.format) > LAYOUT_FORMAT) throw new KeepError('version', 'the layout was saved by a newer version')
  const areas = repair(saved.areas)
  const absent = toPanels(saved.absent)
  if (!areas.length || (!idsIn(areas).length && !isVacant(objectsIn(saved.areas)[0]!.root)))
    throw new KeepError('damaged', 'the saved layout cannot be read')
  if (saved.engine !== driver.name) throw new KeepError('version', `the layout was saved by ${saved.engine}`)
  if (idsIn(areas).length + absent.length + opening.strays.length > MAX_PANELS)
    throw new KeepError('too-large', `the saved layout has over ${MAX_PANELS} panels`)

  const known = [saved.known].flat().filter((id) => typeof id === 'string')
  const placed = panelsIn(areas)
  const introduced = panelsIn(defaults.areas).filter(({ id }) => !known.includes(id))
  addPanels(areas, [...absent, ...introduced, ...opening.strays], defaults.areas)
  const focus = typeof saved.focus === 'string' ? saved.focus : undefined
  const [shown, cause] = loadWhatWorks(areas, opening, focus)
  const shownIds = new Set(idsIn(shown))
  const isMissing = ({ id }: Panel): boolean => !shownIds.has(id)
  const lost = placed.filter(isMissing).map(({ id }) => id)
  if (lost.length && !shownIds.size)
    throw new KeepError('damaged', 'no panel of the saved layout can be shown', { cause })

  const arrangement = { format: LAYOUT_FORMAT, engine: driver.name, areas: shown, focus, known }
  return {
    arrangement: compact({ ...arrangement, absent: panelsIn(areas).filter(isMissing) }),
    problem: lost.length
      ? new KeepError('callback', `cannot show the panels ${lost.join(', ')}`, { cause })
      : undefined,
  }
}

/** A layout that has never been saved, as an arrangement. It knows no panel, so all of the default's join it. */
export const arrangementOf = ({ areas, focus }: Layout, driver: Driver): Arrangement =>
  compact({ format: LAYOUT_FORMAT, engine: driver.name, areas, focus, absent: [], known: [] })
