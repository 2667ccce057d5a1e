// The keeper that `keepForm` returns.
import type { Engine } from '../../core/keeper.js'
import { isKept } from './scan.js'
import type { FormSource } from './source.js'
import type { FormKeeper } from './types.js'

/** Once a page swap has given another address's form a keeper of its own, the handle stands for that one. */
export function createHandle(engine: Engine, source: FormSource, successor: () => FormKeeper | undefined): FormKeeper {
  const keeper = engine.keeper as unknown as FormKeeper
  const additions: Partial<FormKeeper> = {
    get element() {
      return source.root
    },

    save(asked) {
      // Asking for a save says that what a script has set is meant to be kept.
      if (source.taking === 'baseline') source.taking = 'edit'
      return keeper.save(asked)
    },

    fields() {
      source.sweep()
      return source.controls.map((control) => {
        const { name, element, reason } = control
        const field = source.fields.byName.get(name)
        const hasCard = reason === 'kept' && !!field?.cards.size && String(field.value) !== String(field.seen)
        return {
          name,
          element,
          kept: isKept(control) && !(hasCard && !field.value),
          reason: hasCard ? 'card-number' : reason,
        }
      })
    },
  }

  const handle = {} as FormKeeper
  for (const name of Object.keys({ ...keeper, ...additions }) as (keyof FormKeeper)[]) {
    const current = (): unknown => (successor() ?? (name in additions ? additions : keeper))[name]
    const method = (...input: unknown[]): unknown => (current() as (...input: unknown[]) => unknown)(...input)
    Object.defineProperty(
      handle,
      name,
      typeof current() === 'function'
        ? { value: method, enumerable: true, writable: true, configurable: true }
        : { get: current, enumerable: true },
    )
  }
  return handle
}
