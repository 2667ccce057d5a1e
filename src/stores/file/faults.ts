/// <reference types="node" />
// What can go wrong with a file, and how it is put to the person who has to mend it.
import { KeepError, type KeepErrorCode } from '../../core/errors.js'
import { MAX_DEPTH } from '../bounds.js'

export const MAX_BYTES = 8 * 2 ** 20

/** A fault in the file's content. It gets the file's name on its way out of the store. */
export class Flaw extends Error {
  readonly code: KeepErrorCode
  /** The text that comes before the fault. */
  readonly before: string | undefined

  constructor(message: string, before?: string, code: KeepErrorCode = 'damaged') {
    super(message)
    this.code = code
    this.before = before
  }
}

/** Someone else is at the file, so the work is tried again in a moment. */
export class Busy extends Error {}

export const tooLarge = (): Flaw => new Flaw(`over the limit of ${MAX_BYTES / 2 ** 20} MB`, undefined, 'too-large')

export const tooDeep = (): Flaw => new Flaw(`nested over ${MAX_DEPTH} levels deep`, undefined, 'too-large')

export const codeOf = (error: unknown): string | undefined => (error as { code?: string } | undefined)?.code

/** Gives nothing if the file concerned is not there. */
export function ifPresent<Result>(work: () => Result): Result | undefined {
  try {
    return work()
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return undefined
    throw error
  }
}

export function toFileError(cause: unknown, file: string): KeepError {
  if (cause instanceof KeepError) return cause
  if (cause instanceof Flaw) {
    const lines = cause.before?.split(/\r\n?|\n/)
    const place = lines ? `:${lines.length}:${lines.at(-1)!.length + 1}` : ''
    return new KeepError(cause.code, `${file}${place}: ${cause.message}`)
  }
  const { message, syscall } = cause as NodeJS.ErrnoException
  // The rest names a temporary file, which would make each repeat look like a new failure.
  const reason = syscall ? message.split(`, ${syscall}`)[0] : message
  const isFull = codeOf(cause) === 'ENOSPC' || codeOf(cause) === 'EDQUOT' || codeOf(cause) === 'EFBIG'
  return new KeepError(isFull ? 'quota' : 'unavailable', `${file}: ${reason}`, { cause })
}
