import type { ComponentInternalInstance, DirectiveBinding, ObjectDirective } from 'vue'
import { isFromOtherRoute } from '../../sources/form/identity.js'
import { keepForm } from '../../sources/form/keep-form.js'
import { fillForm, readForm } from '../../sources/form/transfer.js'
import type { FormKeeper, FormOptions } from '../../sources/form/types.js'
import { takeBack } from './leftovers.js'

interface DirectiveOptions extends FormOptions {
  /** Gets the keeper, and each one that follows it. */
  onKeeper?(keeper: FormKeeper): unknown
}

type Value = DirectiveOptions | string | false | null | undefined

const keepers = new WeakMap<Element, FormKeeper | undefined>()

const optionsOf = (value: Value = {}): DirectiveOptions | false | null =>
  typeof value === 'string' ? { key: value } : value

function hasMoved({ value, oldValue }: DirectiveBinding<Value>): boolean {
  const [now, before] = [value, oldValue].map(optionsOf)
  return now && before ? now.key !== before.key || now.scope !== before.scope : now !== before
}

function attach(element: HTMLElement, { value }: DirectiveBinding<Value>): void {
  const options = optionsOf(value)
  keepers.set(element, options ? keepForm(element, options) : undefined)
  if (options) options.onKeeper?.(keepers.get(element)!)
}

/** A component that KeepAlive has put away still renders when the route changes. */
const isAway = (instance: ComponentInternalInstance | null | undefined): unknown =>
  instance && (instance.isDeactivated || isAway(instance.parent))

const detach = (element: HTMLElement): void => void keepers.get(element)?.destroy()

/**
 * Keeps a form, or any element with controls in it. Its value is a key, the options of `keepForm`, or `false` for off.
 *
 * @example
 * <form v-keep="{ key: `reply-${post.id}`, scope: user.id }">
 */
export const vKeep: ObjectDirective<HTMLElement, Value> = {
  mounted: attach,
  beforeUnmount: detach,
  // The old keeper ends while the controls still show its record.
  beforeUpdate: (element, binding) => hasMoved(binding) && detach(element),

  updated(element, binding) {
    const previous = keepers.get(element)
    // A router keeps the element when only a parameter changes. The new keeper takes over from the old.
    if (!hasMoved(binding))
      return previous && isFromOtherRoute(element) && !isAway(binding.instance?.$) && attach(element, binding)
    const options = optionsOf(binding.oldValue) as FormOptions
    const next = optionsOf(binding.value)
    if (previous && next)
      takeBack(previous, next.scope, readForm(element, options), (baseline) => fillForm(element, baseline, options))
    attach(element, binding)
  },
}
