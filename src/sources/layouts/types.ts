import type { KeepError } from '../../core/errors.js'
import type { Keeper, KeepOptions } from '../../core/types.js'
import type { Plain } from '../../core/values.js'
import type { Area } from './tree.js'

/** A layout in the terms that all engines share. */
export interface Layout {
  areas: Area[]
  /** Each panel's own state, by id. */
  states: Map<string, unknown>
  /** Which group has the focus. It is saved along with other changes, but is none by itself. */
  focus?: string | undefined
  /** The engine's settings. They come from today's default, and are never stored. */
  settings?: Plain
  /** By panel id, what the default gives a component besides its state. It need not be data. */
  props?: Map<string, unknown>
  /** The room that the layout has. What changes along with it is the engine's doing. */
  room?: unknown
}

/** What keepstate needs of a layout engine. */
export interface Driver {
  /** It is stored with each arrangement, which no other engine can open. */
  name: string
  /** Understands a config in any of the engine's forms. */
  parse(config: object): Layout
  /** What is on screen. Throws, or gives nothing, while the engine cannot say. */
  read(): Layout | undefined
  /** Replaces what is on screen. It may throw halfway. */
  load(layout: Layout, defaults?: Layout): void
  /** Gives one panel another state, and says whether it could. */
  setState?(id: string, layout: Layout, defaults: Layout): boolean
  /** Whether a component exists, if the engine can tell without trying it. */
  has?(component: unknown): boolean
  /** Returns a function that stops watching. */
  watch(changed: () => void): () => void
  /** Whether typing can change it with no event. */
  isQuiet?: boolean
  /** Whether it moves panels to fit its room. */
  isResponsive?: boolean
  /** Whether it adjusts sizes at times of its own, so that only a drag tells of the person's. */
  adjustsSizes?: boolean
  /** Set in a window that shows a part of another window's layout. It starts the engine there. */
  startPopout?: (() => void) | undefined
}

declare const CONFIG: unique symbol

/** What `goldenLayout`, `dockview` and `splitLayout` return. */
export interface LayoutEngine<Config = object> {
  readonly [CONFIG]?: Config
}

/** What a layout keeper saves, and what its versions hold. */
export interface LayoutState {
  /** By breakpoint, with `default` for no breakpoint. Each is one entry, in a form that is keepstate's own. */
  arrangements: Record<string, unknown>
  /** Each panel's own state, by id. */
  panels: Record<string, unknown>
  /** By id, the panels that were added to the default's. */
  added: Record<string, unknown>
  /** By breakpoint, a saved arrangement that could not be opened, once another has replaced it. */
  unopened?: Record<string, unknown>
}

export interface LayoutOptions<Config = object> extends Omit<KeepOptions<LayoutState>, 'whole' | 'tabs'> {
  /**
   * The layout of a first visit: a config, or a function that returns one or builds it in the engine.
   * Default: what the engine has now.
   */
  default?: Config | ((breakpoint: string) => Config | void)
  /** Media queries by name. The first that matches has an arrangement of its own. */
  breakpoints?: Record<string, string>
  /** A config that the app saved by itself, or its JSON. It is opened if keepstate has none. */
  previous?: object | string | null | undefined
}

export interface LayoutKeeper extends Keeper<LayoutState> {
  /** Goes back to the default layout. `recover()` undoes that. */
  reset(): Promise<void>
  /** Opens one of the engine's own configs, or its JSON, as an edit. */
  open(config: object | string): Promise<void>
}

export type Report = (error: KeepError | undefined) => void
