// The add-ons that each keeper has, for the elements that show them.
import type { Engine } from '../core/keeper.js'
import { announceStart } from '../page/tabs.js'
import type { Saver } from './autosave/types.js'
import type { Versions } from './versions/types.js'

interface Handles {
  saver?: Saver<unknown> | undefined
  versions?: Versions<unknown> | undefined
}

const handles = new WeakMap<Engine, Handles>()

export const handlesOf = (engine: Engine): Handles => handles.get(engine) ?? {}

export function setHandles(engine: Engine, changes: Handles): void {
  handles.set(engine, { ...handlesOf(engine), ...changes })
  announceStart()
}
