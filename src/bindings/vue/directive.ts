import type { DirectiveBinding, ObjectDirective } from 'vue'
import { routeIdentity } from '../../sources/form/identity.js'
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
const routes = new WeakMap<Element, unknown>()

const optionsOf = (value: Value = {}): DirectiveOptions | false | null =>
  typeof value === 'string' ? { key: value } : value

function hasMoved({ value, oldValue }: DirectiveBinding<Value>): boolean {
  const [now, before] = [value, oldValue].map(optionsOf)
  return now && before ? now.key !== before.key || now.scope !== before.scope : now !== before
}

/** The default key goes by the route, and a router keeps the element when only a parameter of that changes. */
const routeOf = ({ value }: DirectiveBinding<Value>): unknown =>
  (optionsOf(value) as FormOptions | null)?.key || routeIdentity()

const isOutdated = (element: Element, binding: DirectiveBinding<Value>): boolean =>
  hasMoved(binding) || routes.get(element) !== routeOf(binding)

function attach(element: HTMLElement, binding: DirectiveBinding<Value>): void {
  const options = optionsOf(binding.value)
  routes.set(element, routeOf(binding))
  keepers.set(element, options ? keepForm(element, options) : undefined)
  if (options) options.onKeeper?.(keepers.get(element)!)
}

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
  beforeUpdate: (element, binding) => isOutdated(element, binding) && detach(element),

  updated(element, binding) {
    if (!isOutdated(element, binding)) return
    const previous = keepers.get(element)
    const options = optionsOf(binding.oldValue) as FormOptions
    const next = optionsOf(binding.value)
    if (previous && next && hasMoved(binding))
      takeBack(previous, next.scope, readForm(element, options), (baseline) => fillForm(element, baseline, options))
    attach(element, binding)
  },
}
