// What a failed round means for the next one. The policy is that of autosave.
import type { KeepError } from '../../core/errors.js'
import { backoff, retryAfter } from '../../core/request.js'
import type { SyncOptions } from './types.js'

/** How many rounds may lose to other writers before that is worth reporting. */
const PATIENCE = 3

export interface Setbacks {
  /** The last failure, until a round succeeds. */
  error: KeepError | undefined
  /** Whether the remote wants the person to sign in. */
  isLockedOut: boolean
  /** Returns whether the round is to be tried again. */
  fail(failure: KeepError): boolean
  pass(): void
  /** The network or the remote is back, so there is no more to wait for, unless the remote has asked us to. */
  hope(): void
  /** Milliseconds until the next automatic round may begin. */
  wait(): number
}

export function createSetbacks(retry: SyncOptions<unknown>['retry'] = {}): Setbacks {
  let failures = 0
  let notBefore = 0
  const setbacks: Setbacks = {
    error: undefined,
    isLockedOut: false,
    wait: () => notBefore - performance.now(),

    fail(failure) {
      const { code } = failure
      setbacks.error = code === 'cancelled' || (code === 'clash' && failures < PATIENCE) ? undefined : failure
      setbacks.isLockedOut = code === 'unauthorized'
      if (!['unreachable', 'unavailable', 'quota', 'clash'].includes(code)) return setbacks.isLockedOut
      notBefore = performance.now() + backoff(failure, failures, retry)
      return failures++ < (retry.limit ?? Infinity)
    },

    pass() {
      Object.assign(setbacks, { error: undefined, isLockedOut: false })
      failures = notBefore = 0
    },

    hope() {
      setbacks.isLockedOut = false
      if (setbacks.error && !retryAfter(setbacks.error)) notBefore = 0
    },
  }
  return setbacks
}
