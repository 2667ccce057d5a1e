// The options of a hook that both keeps a draft and sends it.
import type { AutosaveOptions } from '../../addons/autosave/types.js'
import type { KeepOptions } from '../../core/types.js'
import type { WithLateKey } from './use-keeper.js'

/** Where `keep` and `autosave` use one name for different things, it is `autosave`'s. */
export type SavingOptions<State, Reply> = Omit<AutosaveOptions<State, Reply>, 'allow'> &
  Omit<WithLateKey<KeepOptions<State>>, keyof AutosaveOptions<State> | 'whole' | 'signal'>

/** The keeper's share of them. Its draft is written through, whatever the requests wait for. */
export const keepOptionsOf = <State>(options: object): KeepOptions<State> =>
  ({ ...options, trigger: 'change', debounce: 0, interval: 0, on: {} }) as KeepOptions<State>
