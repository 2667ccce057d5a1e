import { watchers } from '../core/restorable.js'

type Class = abstract new (...input: never[]) => object

/** What the mixin adds. The state is those of the object's own properties that it lists. */
export declare class RestorableMembers {
  /** The properties to keep. A subclass adds to `super.restorableState`. */
  get restorableState(): readonly (keyof this & string)[]
  captureState(): Partial<this>
  /** Applies the listed properties of a state through `changeState`, and then tells the keepers. */
  setState(state: Partial<this>): Promise<void>
  /** Assigns the properties. A subclass calls it through `super`, and acts on its own. */
  changeState(state: Partial<this>): void | Promise<void>
}

/**
 * Gives a class `restorableState`, `captureState()` and `setState()`, which make its objects sources.
 *
 * @example
 * class Lamp extends restorable(Device) {
 *   power = false
 *   get restorableState() { return [...super.restorableState, 'power' as const] }
 *   async changeState(state: Partial<this>) {
 *     await super.changeState(state)
 *     if (state.power !== undefined) await this.send(state.power)
 *   }
 * }
 * keep(new Lamp(), { key: 'lamp' })
 */
export function restorable(): typeof RestorableMembers
export function restorable<Base extends Class>(base: Base): Base & Mixed
export function restorable(base: Class = class {}): unknown {
  // A class that is restorable already keeps its keys and its `changeState`.
  if ('restorableState' in base.prototype) return base

  return class extends (base as new () => Record<string, unknown>) {
    get restorableState(): readonly string[] {
      return []
    }

    captureState(): object {
      return Object.fromEntries(this.restorableState.map((key) => [key, this[key]]))
    }

    async setState(state: object): Promise<void> {
      try {
        await this.changeState(
          Object.fromEntries(Object.entries(state).filter(([key]) => this.restorableState.includes(key))),
        )
      } finally {
        watchers.get(this)?.forEach((changed) => changed())
      }
    }

    changeState(state: object): void | Promise<void> {
      Object.assign(this, state)
    }
  }
}

// TypeScript merges constructors in this way only if the parameters are written so.
// oxlint-disable-next-line typescript/no-explicit-any
type Mixed = new (...input: any[]) => RestorableMembers
