import { useMemo, useSyncExternalStore } from 'react'

/** The status of any of keepstate's handles before it exists, and so on a server. */
const STARTING = {
  phase: 'loading',
  conflicts: [],
  changeCount: 0,
  dirty: false,
  saving: false,
  pending: false,
  offline: false,
  canUndo: false,
  canRedo: false,
  busy: false,
}

/**
 * The status of a keeper or an add-on. The component renders again only when a member that it has read changes.
 * Until there is a handle, the phase is `'loading'` and each flag is false.
 *
 * @example
 * const { phase } = useStatus(keeper)
 */
export function useStatus<Status extends object>(
  handle: { readonly status: Status; subscribe(listener: () => void): () => void } | null | undefined,
): Status {
  const [subscribe, getSnapshot, track] = useMemo(() => {
    const starting = STARTING as Status
    const used = new Set<keyof Status>()
    let shown = handle?.status ?? starting

    function getSnapshot(): Status {
      const status = handle?.status ?? starting
      if ([...used].some((name) => status[name] !== shown[name])) shown = status
      return shown
    }

    // A member that had not been read may have changed since the snapshot, so each is read from the handle.
    const track = (snapshot: Status): Status =>
      new Proxy(
        { ...snapshot },
        {
          get(_, name) {
            used.add(name as keyof Status)
            return (snapshot === starting ? starting : handle!.status)[name as keyof Status]
          },
        },
      )

    return [(listener: () => void) => handle?.subscribe(listener) ?? (() => {}), getSnapshot, track] as const
  }, [handle])
  const snapshot = useSyncExternalStore(subscribe, getSnapshot, () => STARTING as Status)
  return useMemo(() => track(snapshot), [track, snapshot])
}
