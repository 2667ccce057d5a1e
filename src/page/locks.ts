/**
 * Runs work that never rejects while no other tab runs any under this name. Where there are no locks, as on plain
 * http, or they are denied, as in a sandboxed frame, it just runs.
 */
export function withLock<Result>(name: string, work: () => Promise<Result>): Promise<Result> {
  const locks = globalThis.document && navigator.locks
  return locks ? (locks.request(name, work).catch(work) as Promise<Result>) : work()
}
