// Sources, stores and hooks may each be synchronous or not. Code written as steps reads like an async
// function but waits only for real promises, so a synchronous store restores before `keep` returns and
// a write that begins as the page closes is not put off.
import type { Awaitable } from './types.js'

export type Steps<Result = void> = Generator<PromiseLike<unknown>, Result, unknown>

/** The `await` of steps: `const state = yield* wait(source.capture())`. */
export function* wait<Value>(value: Awaitable<Value>): Steps<Value> {
  return ((value as PromiseLike<Value> | undefined)?.then ? yield value as PromiseLike<Value> : value) as Value
}

/** Runs steps as far as they go at once, and returns a promise only if they had to wait. */
export function run<Result>(steps: Steps<Result>): Awaitable<Result> {
  const advance = (step: IteratorResult<PromiseLike<unknown>, Result>): Awaitable<Result> =>
    step.done
      ? step.value
      : step.value.then(
          (value) => advance(steps.next(value)),
          (error) => advance(steps.throw(error)),
        )
  return advance(steps.next())
}

export type Lane = <Result>(steps: Steps<Result>) => Steps<Result>

/** Lets steps through one at a time, in order of arrival. */
export function createLane(): Lane {
  const waiting: ((value?: unknown) => void)[] = []
  let inLane = 0
  return function* (steps) {
    if (inLane++) yield new Promise((proceed) => waiting.push(proceed))
    try {
      return yield* steps
    } finally {
      inLane--
      waiting.shift()?.()
    }
  }
}

/** Marks a promise as one that nobody has to handle, as its failure is reported by other means. */
export function handled<Result>(promise: Promise<Result>): Promise<Result> {
  promise.catch(() => {})
  return promise
}

export const quietly = <Result>(steps: Steps<Result>): Promise<Result> =>
  handled(new Promise((resolve) => resolve(run(steps))))
