import type { Path } from './types.js'

/** What kind of failure a {@link KeepError} is. */
export type KeepErrorCode =
  | 'callback'
  | 'cancelled'
  | 'clash'
  | 'damaged'
  | 'invalid'
  | 'quota'
  | 'refused'
  | 'submit'
  | 'too-large'
  | 'unauthorized'
  | 'unavailable'
  | 'unreachable'
  | 'unsupported'
  | 'usage'
  | 'version'

/**
 * Every failure that keepstate reports.
 *
 * @example
 * keepForm('#form', { onError: (error) => error.code === 'quota' && warnAboutSpace() })
 */
export class KeepError extends Error {
  override name = 'KeepError'
  declare readonly code: KeepErrorCode
  /** The part of the state that the failure is about, if it is about one. */
  declare readonly path: Path | undefined

  constructor(code: KeepErrorCode, message: string, details: { path?: Path; cause?: unknown } = {}) {
    super(details.path?.length ? `${details.path.join('.')}: ${message}` : message, details)
    this.code = code
    this.path = details.path
  }
}

export function toKeepError(cause: unknown, code: KeepErrorCode, path?: Path): KeepError {
  if (cause instanceof KeepError) return cause
  const isFull = (cause as Error | undefined)?.name === 'QuotaExceededError'
  return new KeepError(isFull ? 'quota' : code, String(cause), { cause, path })
}
