import { useState } from 'react'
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
  // When the key and the element change together, the old element is still here for one render.
  const running = useKeeper(useDefaults(options), element, (latest) =>
    element?.isConnected ? { keeper: keepForm(element, latest) } : undefined,
  )
  return { ref, keeper: running?.keeper }
}
