import { KeepError, toKeepError } from '../../core/errors.js'
import type { Known } from '../../core/path-types.js'
import { quietly } from '../../core/steps.js'
import type { Entry } from '../../core/types.js'
import { ABSENT, isPlain, valueAt } from '../../core/values.js'
import { createKeeper } from '../../keep.js'
import { memoryStore } from '../../stores/memory.js'
import { addedIds } from './added.js'
import { withKnown } from './changes.js'
import { arrangementOf } from './opening.js'
import { blankState, createLayoutSource } from './source.js'
import { compact } from './tree.js'
import type { Driver, Layout, LayoutEngine, LayoutKeeper, LayoutOptions, LayoutState } from './types.js'

const EMPTY: Layout = { areas: [{ kind: 'main', config: {} }], states: new Map() }

function parse(driver: Driver, config: object | string): Layout {
  try {
    return driver.parse(typeof config === 'string' ? JSON.parse(config) : config)
  } catch (cause) {
    throw new KeepError('damaged', `this is no ${driver.name} config: ${(cause as Error).message}`, { cause })
  }
}

function countPanels(driver: Driver): number {
  try {
    return driver.read()?.states.size ?? 0
  } catch {
    // An engine that has not started may throw.
    return 0
  }
}

/** Works out each breakpoint's default once, as that may mean building it. */
function createDefaults(driver: Driver, given: LayoutOptions['default']): (breakpoint: string) => Layout {
  const built = new Map<string, Layout>()
  const fromScreen = (): Layout => {
    const { areas, ...rest } = driver.read() ?? EMPTY
    return { ...rest, areas: compact(areas) }
  }
  if (typeof given !== 'function') {
    const fixed = given ? parse(driver, given) : fromScreen()
    return () => fixed
  }
  return (breakpoint) => {
    if (!built.has(breakpoint)) {
      if (driver.read()?.states.size) driver.load(EMPTY)
      const config = given(breakpoint)
      // An arrow function that builds the layout may well return the last panel that it added.
      built.set(breakpoint, isPlain(config) ? parse(driver, config) : fromScreen())
    }
    return built.get(breakpoint)!
  }
}

/**
 * Saves a docking layout as it changes, and opens it next time. It shows the layout, so the app does not load one.
 *
 * @example
 * const keeper = keepLayout(goldenLayout(layout), { key: 'workspace', default: config })
 * resetButton.onclick = keeper.reset
 */
export function keepLayout<Config extends object>(
  engine: LayoutEngine<Config>,
  options: LayoutOptions<Known<Config>>,
): LayoutKeeper {
  const driver = engine as Driver
  if (typeof driver?.parse !== 'function')
    throw new KeepError('usage', 'keepLayout needs goldenLayout(), dockview() or splitLayout()')
  const { startPopout } = driver
  const ended = new AbortController()
  const { signal } = ended
  const queries = Object.entries(options?.breakpoints ?? {}).map(([name, query]) => [name, matchMedia(query)] as const)
  const breakpoint = (): string => queries.find(([, { matches }]) => matches)?.[0] ?? 'default'
  const defaults = startPopout ? () => EMPTY : createDefaults(driver, options?.default)
  let panelsAtCall = startPopout ? undefined : countPanels(driver)
  const isReady = (): boolean => !startPopout && document.readyState !== 'loading'
  const source = createLayoutSource(driver, {
    breakpoint: breakpoint(),
    defaultsFor,
    isReady,
    signal,
    report: (error) => (error ? problems.report(driver, error) : problems.pass(driver)),
  })
  // A popout runs the same page, and the window that opened it saves for both.
  const inner = createKeeper(source, { ...options, ...(startPopout && { store: memoryStore() }) } as never)
  const { problems, observers, ledger } = inner.context
  const keeper = inner.keeper as unknown as LayoutKeeper
  let isStarted = false

  /** The first call comes just before the screen is first replaced, and with it any panel that the app has added. */
  function defaultsFor(name: string): Layout {
    if (panelsAtCall !== undefined && countPanels(driver) > panelsAtCall)
      problems.tell(
        new KeepError('usage', 'opening the layout replaces its panels; add yours after await keeper.ready'),
      )
    panelsAtCall = undefined
    return defaults(name)
  }

  function stateOf(config: object | string): Omit<LayoutState, 'added'> {
    const layout = parse(driver, config)
    // Nothing says which of the other panels it had closed and which are newer, so none is added.
    const closed = addedIds(source.capture() as LayoutState)
    const arrangement = withKnown(arrangementOf(layout, driver), layout, defaultsFor(breakpoint()), closed)
    const panels = Object.fromEntries([...layout.states].filter(([, state]) => state !== undefined))
    return { arrangements: { [breakpoint()]: arrangement }, panels }
  }

  function start(): void {
    if (isStarted || inner.loader.isLoading() || !isReady()) return
    isStarted = true
    try {
      if (options.previous && inner.loader.hasLoaded() && !ledger.stored.size) keeper.set(stateOf(options.previous))
    } catch (thrown) {
      problems.tell(toKeepError(thrown, 'damaged'))
    }
    source.start()
  }

  /** A remote's row or version from before keepstate has the engine's own config for its state. It is converted. */
  function pickConversion(): Entry[] {
    const {
      arrangements: _arrangements,
      added: _added,
      unopened: _unopened,
      panels,
      ...config
    } = source.capture() as LayoutState
    if (!Object.keys(config).length) return []
    const { arrangements, panels: states } = stateOf({ ...config, panels })
    return [
      ...Object.keys(config).map((key) => ({ path: [key], value: ABSENT })),
      ...Object.keys({ ...panels, ...states }).map((id) => ({ path: ['panels', id], value: valueAt(states, [id]) })),
      { path: ['arrangements', breakpoint()], value: arrangements[breakpoint()] },
    ]
  }

  keeper.on('restore', (values) => {
    if (Object.keys(values).every((key) => /^(arrangements|panels|added|unopened)$/.test(key))) return
    queueMicrotask(() => signal.aborted || quietly(inner.mirror.enter(pickConversion)))
  })

  keeper.open = async (config) => {
    await keeper.ready
    await keeper.set(stateOf(config))
  }

  keeper.reset = async () => {
    await keeper.ready
    let writes: unknown[] = []
    // After `clear()` the baseline is not the default, so that goes too.
    source.inOneGo(() => (writes = [keeper.discard(), keeper.rebase(blankState())]))
    await Promise.all(writes)
  }

  observers.add({ recounted: start })
  inner.start()
  keeper.subscribe(({ phase }) => phase === 'destroyed' && ended.abort())
  document.addEventListener('DOMContentLoaded', start, { signal })
  for (const [, query] of queries) query.addEventListener('change', () => source.switchTo(breakpoint()), { signal })
  startPopout?.()
  return keeper
}
