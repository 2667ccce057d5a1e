// Runs a store's calls in order. One that finds the file busy waits, and those after it wait too.
import type { Awaitable } from '../../core/types.js'
import { Busy } from './faults.js'
import { CLAIM_LIFE } from './lock.js'

/** Long enough to outlast the claim of a writer that is not known to be dead. */
const PATIENCE = CLAIM_LIFE * 1.5

interface Job {
  attempt(): void
  fail(error: unknown): void
  busySince?: number
}

export interface Queue {
  /** Does the work at once if it can. */
  now<Result>(work: () => Result): Awaitable<Result>
  /** Does the work in a microtask. */
  soon<Result>(work: () => Result): Promise<Result>
  /** Blocks until all is done, for a process that is exiting. */
  finish(): void
}

export function createQueue(explain: (cause: unknown) => Error, changed: (isIdle: boolean) => void): Queue {
  const jobs: Job[] = []

  /** Returns whether all is done. */
  function advance(): boolean {
    for (let job; (job = jobs[0]); jobs.shift()) {
      try {
        job.attempt()
      } catch (error) {
        if (error instanceof Busy && performance.now() - (job.busySince ??= performance.now()) < PATIENCE) return false
        job.fail(explain(error))
      }
    }
    changed(true)
    return true
  }

  // At random, so that two processes that got in each other's way fall out of step.
  const pause = (): number => 2 + Math.random() * 8

  function run(): void {
    // Unlike the core's timers, this one holds the process open: there is an edit to save.
    if (!advance()) setTimeout(run, pause())
  }

  const soon: Queue['soon'] = (work) =>
    new Promise((resolve, reject) => {
      if (jobs.push({ attempt: () => resolve(work()), fail: reject }) > 1) return
      changed(false)
      queueMicrotask(run)
    })

  return {
    soon,

    now(work) {
      try {
        if (!jobs.length) return work()
      } catch (error) {
        if (!(error instanceof Busy)) throw explain(error)
      }
      return soon(work)
    },

    finish() {
      while (!advance()) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pause())
    },
  }
}
