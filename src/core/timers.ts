export type Timer = ReturnType<typeof setTimeout>

export const DAY = 86_400_000

/** A timer for upkeep, which does not hold a Node process open. Long delays end early rather than overflow. */
export function later(task: () => void, delay: number): Timer {
  const timer = setTimeout(task, Math.min(delay, DAY))
  ;(timer as unknown as { unref?(): void }).unref?.()
  return timer
}

/** The retry policy: from `first`, doubling to `longest`, less up to half at random so that tabs fall out of step. */
export const retryDelay = (failures: number, first = 100, longest = 10_000): number =>
  Math.min(first * 2 ** failures, longest) * (1 - Math.random() / 2)

export interface Timing {
  /** Saves once edits have paused for this long, instead of at once. */
  debounce?: number
  /** With `debounce`, the longest that an edit waits. Default: five times `debounce`. */
  maxWait?: number
  /** Saves this often, instead of at once. */
  interval?: number
}

export interface Scheduler {
  /** Says that there is work. */
  request(): void
  /** Forgets the requests so far. */
  cancel(): void
}

/** Decides when requested work runs. With no timing, requests made in one go share a microtask. */
export function createScheduler({ debounce, maxWait, interval }: Timing, work: () => void): Scheduler {
  let pause: Timer | undefined
  let limit: Timer | undefined
  let isRequested = false

  function cancel(): void {
    clearTimeout(pause)
    clearTimeout(limit)
    isRequested = false
  }

  function fire(): void {
    if (!isRequested) return
    cancel()
    work()
  }

  function request(): void {
    if (debounce) {
      clearTimeout(pause)
      pause = setTimeout(fire, debounce)
    }
    if (isRequested) return
    isRequested = true
    const longest = debounce ? (maxWait ?? interval ?? debounce * 5) : interval
    if (longest) limit = setTimeout(fire, Math.min(longest, DAY))
    else queueMicrotask(fire)
  }

  return { request, cancel }
}
