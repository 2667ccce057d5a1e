// What a link says of itself.
import { KeepError } from '../../core/errors.js'
import type { Remote } from '../../protocol/remote.js'
import type { SaverStatus } from '../autosave/types.js'
import type { Plan } from './model.js'
import { sizeOf } from './wire.js'

export const isSendable = ({ put, remove }: Plan): boolean => put.length + remove.length > 0

/** Why an edit has to stay on the device for now, if one has. */
export function leftoverOf({ tooLarge, inConflict }: Plan, remote: Remote): KeepError | undefined {
  const [entry] = tooLarge
  if (entry) {
    const reason = sizeOf(entry) === Infinity ? 'it cannot be written as text' : `over ${remote.limits!.entry} bytes`
    return new KeepError('too-large', `not synced: ${reason}`, { path: entry.path })
  }
  return inConflict[0] && new KeepError('cancelled', 'a conflict is not resolved', { path: inConflict[0].path })
}

export interface Facts extends Pick<SaverStatus, 'offline' | 'error' | 'savedAt'> {
  isEnded: boolean
  isRunning: boolean
  isHeld: boolean
  isLoading: boolean
  hasConflicts: boolean
  /** Whether the document has changed since `unsent` was worked out. */
  isOutdated: boolean
  unsent: Plan | undefined
}

export function statusOf(facts: Facts): SaverStatus {
  const { offline, error, savedAt, unsent } = facts
  const hasEdits = facts.isOutdated || (!!unsent && isSendable(unsent))
  const pending = hasEdits || !!(unsent?.tooLarge.length || unsent?.inConflict.length)
  const saving = facts.isRunning && hasEdits

  function phase(): SaverStatus['phase'] {
    if (facts.isEnded) return 'destroyed'
    if (saving) return 'saving'
    if (facts.isHeld) return 'paused'
    if (offline) return 'offline'
    if (facts.isLoading) return 'loading'
    if (error) return 'error'
    return hasEdits ? 'pending' : pending || facts.hasConflicts ? 'conflict' : 'saved'
  }

  return { phase: phase(), saving, pending, offline, error, savedAt }
}
