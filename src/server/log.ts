import { KeepError } from '../core/errors.js'
import type { HandlerOptions, LogRecord } from './types.js'

export type Log = (level: LogRecord['level'], event: string, details?: Record<string, unknown>) => void

const errorsOnly = (record: LogRecord): void => void (record.level === 'error' && console.error(JSON.stringify(record)))

export function createLog(write: HandlerOptions['log'] = errorsOnly): Log {
  return (level, event, details) => {
    try {
      write({ time: new Date().toISOString(), level, event, ...details })
    } catch {
      // A broken logger must not fail a request that has committed.
    }
  }
}

/** Leaves out any message but our own, as a database or the app may quote a person's data in it. */
export function describeError(thrown: unknown): Record<string, unknown> {
  if (!(thrown instanceof Error)) return { error: typeof thrown }
  const { name, message, stack = '', code } = thrown as Error & { code?: unknown }
  const frames = stack.replace(message, '').match(/(?<=^ +at ).+/gm)
  return { error: name, code, stack: frames?.slice(0, 5), ...(thrown instanceof KeepError && { message }) }
}
