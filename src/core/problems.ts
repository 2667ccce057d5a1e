// Failures that have not passed. Each has a topic, so that one which repeats is reported once and ends
// when the same work next succeeds.
import { type KeepError, type KeepErrorCode, toKeepError } from './errors.js'
import { notify } from './notices.js'
import type { Steps } from './steps.js'

export interface Problems {
  report(topic: unknown, error: KeepError): void
  pass(topic: unknown): void
  /** Gives an error to the app, and keeps nothing of it in the status. */
  tell(error: KeepError): void
  latest(): KeepError | undefined
  /** Reports and rethrows what the steps throw, and lets the topic pass if they do not. */
  watch<Result>(topic: unknown, code: KeepErrorCode, steps: Steps<Result>): Steps<Result>
  /** Calls an app's listener, which may throw or reject without harm. */
  call<Value>(listener: (value: Value) => unknown, value: Value): void
}

export function createProblems(onError: (error: KeepError) => void, changed: () => void): Problems {
  const open = new Map<unknown, KeepError>()

  function tell(error: KeepError): void {
    notify(() => {
      try {
        onError(error)
      } catch (thrown) {
        console.error(thrown)
      }
    })
  }

  function report(topic: unknown, error: KeepError): void {
    if (open.get(topic)?.message === error.message) return
    const isKnown = [...open.values()].includes(error)
    open.delete(topic)
    open.set(topic, error)
    if (!isKnown) tell(error)
    changed()
  }

  function pass(topic: unknown): void {
    if (open.delete(topic)) changed()
  }

  return {
    report,
    tell,
    pass,
    latest: () => [...open.values()].pop(),

    *watch(topic, code, steps) {
      try {
        const result = yield* steps
        pass(topic)
        return result
      } catch (thrown) {
        const error = toKeepError(thrown, code)
        report(topic, error)
        throw error
      }
    },

    call(listener, value) {
      // Not kept in the status: a status listener that throws would otherwise be called without end.
      new Promise((resolve) => resolve(listener(value))).catch((thrown) => tell(toKeepError(thrown, 'callback')))
    },
  }
}
