import { useMemo, useState } from 'react'
import { routeIdentity } from '../../sources/form/identity.js'
import { keepForm } from '../../sources/form/keep-form.js'
import type { FormKeeper, FormOptions } from '../../sources/form/types.js'
import { useDefaults } from './provider.js'
import { useKeeper } from './use-keeper.js'

/**
 * `keepForm` for the element that is given the `ref`, with controlled inputs or not. The keeper is there once
 * the element is.
 *
 * @example
 * const { ref, keeper } = useKeptForm({ key: 'application' })
 * return <form ref={ref}>…</form>
 */
export function useKeptForm(options: FormOptions = {}): {
  ref: (element: HTMLElement | null) => void
  keeper: FormKeeper | undefined
} {
  const [element, ref] = useState<HTMLElement | null>(null)
  // A router keeps the element when only a parameter of the route changes.
  const route = element && !options.key && routeIdentity()
  const target = useMemo(() => [element, route], [element, route])
  // When the key and the element change together, the old element is still here for one render.
  const running = useKeeper(useDefaults(options), target, (latest) =>
    element?.isConnected ? { keeper: keepForm(element, latest) } : undefined,
  )
  return { ref, keeper: running?.keeper }
}
