import { createContext, createElement, type ReactElement, type ReactNode, useContext, useMemo } from 'react'
import { KeepError } from '../../core/errors.js'
import type { KeepOptions } from '../../core/types.js'

const SHARED = ['scope', 'store', 'ttl', 'restore', 'tabs', 'onError'] as const

type Defaults = Pick<KeepOptions<unknown>, (typeof SHARED)[number]>

export interface KeepProviderProps extends Defaults {
  children?: ReactNode
}

const DefaultsContext = /* @__PURE__ */ createContext<Defaults>({})

/** The options, with what they leave undefined taken from the nearest providers. */
export function useDefaults<Options extends Defaults>(options: Options): Options {
  const defaults = useContext(DefaultsContext)
  return { ...options, ...Object.fromEntries(SHARED.map((name) => [name, options[name] ?? defaults[name]])) }
}

/** The same, for a hook that has no default key. */
export function useKeyedDefaults<Options extends Defaults>(options: Options): Options {
  if (!('key' in Object(options))) throw new KeepError('usage', 'the options need a key')
  return useDefaults(options)
}

/**
 * Gives the hooks below it a scope, a store and other defaults. When the scope changes, they all move to the
 * new one's documents.
 *
 * @example
 * <KeepProvider scope={user.id} onError={report}><App /></KeepProvider>
 */
export function KeepProvider({ children, ...props }: KeepProviderProps): ReactElement {
  const defaults = useDefaults(props)
  const value = useMemo(
    () => defaults,
    SHARED.map((name) => defaults[name]),
  )
  return createElement(DefaultsContext.Provider, { value }, children)
}
