// A draft that has been submitted must leave the other devices too, and its page or view often goes straight after.
import type { Observer } from '../../core/context.js'
import { later } from '../../core/timers.js'

/** How long a submit's promise waits for the remote to learn of it. */
const PATIENCE = 1000

export interface Submits extends Required<Pick<Observer, 'submitting'>> {
  /** Calls this at once, or when the submits under way have ended and been pushed. */
  after(done: () => void): void
}

export function createSubmits(push: () => unknown): Submits {
  let open = 0
  let waiting: (() => void) | undefined

  async function end(isDropped: boolean): Promise<void> {
    if (isDropped) await push()
    if (!--open) waiting?.()
  }

  return {
    after: (done) => (open ? void (waiting = done) : done()),

    submitting() {
      open++
      return (isDropped) => Promise.race([end(isDropped), new Promise<void>((resolve) => later(resolve, PATIENCE))])
    },
  }
}
