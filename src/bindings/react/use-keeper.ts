// A keeper's life in a component. It starts in an effect, so a server never has one. It lasts through
// StrictMode's rehearsal and while the component is hidden, since a second keeper would take the restored
// draft for its baseline.
import {
  type DependencyList,
  type EffectCallback,
  useEffect,
  useInsertionEffect,
  useLayoutEffect,
  useMemo,
  useState,
} from 'react'
import type { Keeper, KeepOptions } from '../../core/types.js'
import { isPlain, type Plain } from '../../core/values.js'

/** Options whose key may not be known yet. */
export type WithLateKey<Options> = Omit<Options, 'key'> & {
  /** Names the document. Until there is one, nothing is kept. */
  key: string | null | undefined
}

type Identity = Pick<KeepOptions<unknown>, 'scope' | 'store'> & { key?: string | null | undefined }

export interface Running {
  keeper: Pick<Keeper<unknown>, 'destroy'>
  /** Called once the component has gone or moved on. The keeper ends when the result has settled. */
  leave?(): Promise<unknown> | undefined
}

/** One component's time with one document. */
interface Session<Options = Identity, Started = Running> {
  /** From the last render that was for this document, so that a late save of one record never uses the next one's. */
  options: Options
  /** The same for all the sessions of one hook. */
  hook: unknown
  running?: Started | undefined
  isOver?: boolean
  isLeaving?: boolean
}

/** Sessions whose component is hidden or gone. They give way to a new keeper for their document. */
const resting = new Set<Session>()

/** React 18 warns of a layout effect on the server. */
export const useCommitEffect = (effect: EffectCallback, dependencies?: DependencyList): void =>
  (globalThis.document ? useLayoutEffect : useEffect)(effect, dependencies)

/** A copy of the options whose callbacks, also those inside `on`, `fields` and `codecs`, call their latest version. */
function following<Options>(latest: () => Options, isNested?: boolean): Options {
  const options = { ...latest() } as Plain
  for (const [name, first] of Object.entries(options)) {
    const current = (): unknown => (latest() as Plain)[name] ?? first
    if (isNested ? isPlain(first) : /^(on|fields|codecs)$/.test(name) && first) options[name] = following(current, true)
    // A schema may be a function too, with members that must stay.
    else if (typeof first === 'function' && name !== 'schema')
      options[name] = (...input: unknown[]): unknown => (current() as typeof first)(...input)
  }
  return options as Options
}

function end(session: Session): void {
  resting.delete(session)
  session.running?.keeper.destroy()
  session.running = undefined
}

function leave(session: Session): void {
  if (!session.isOver || session.isLeaving) return
  session.isLeaving = true
  if (!session.running?.leave?.()?.then(() => end(session))) end(session)
}

function giveWay(session: Session, { options: next, hook }: Session): void {
  const { key, scope, store } = session.options
  // One that ended while it was hidden has had no cleanup, and would still hear its form.
  leave(session)
  const isSameDocument = key === next.key && scope === next.scope && store === next.store
  // A last request would go out in the new user's name.
  const isOtherUser = session.isOver && scope !== next.scope && (key === next.key || session.hook === hook)
  if (isSameDocument || isOtherUser) end(session)
}

/** Calls `start` for each key, scope and target, and returns what it gave. */
export function useKeeper<Options extends Identity, Started extends Running>(
  options: Options,
  target: unknown,
  start: (options: Options) => Started | undefined,
): Started | undefined {
  const { key, scope } = options
  const [, show] = useState<Started>()
  const session = useMemo((): Session<Options, Started> => ({ options, hook: show }), [key, scope, target])

  useInsertionEffect(() => void (session.options = options))

  // This is the one kind of effect that is cleaned up only at the real end. It may not cause a render.
  useInsertionEffect(
    () => () => {
      session.isOver = true
      queueMicrotask(() => leave(session))
    },
    [session],
  )

  useCommitEffect(() => {
    resting.delete(session)
    if (!session.running) {
      for (const other of resting) giveWay(other, session)
      show((session.running = start(following(() => session.options))))
    }
    return () => {
      resting.add(session)
      leave(session)
    }
  }, [session])

  return session.running
}
