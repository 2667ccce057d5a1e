// Which old values become entries: those of today's shape that are edits, and that nothing newer stands against.
import { issuePath } from '../core/checks.js'
import type { Context } from '../core/context.js'
import { KeepError, toKeepError } from '../core/errors.js'
import type { Engine } from '../core/keeper.js'
import { overlap, pathKey } from '../core/paths.js'
import { createSlot, isBranch, slotAt } from '../core/slots.js'
import { quietly } from '../core/steps.js'
import type { Entry, Path } from '../core/types.js'
import { ABSENT, equal, isPlain } from '../core/values.js'
import type { OldDraft, Taken } from './types.js'

const ISO_DATE = /^\d{4}-\d\d-\d\dT[\d:.]+Z$/

async function upgrade({ options }: Context, { name, version: from = 0 }: OldDraft, { values }: Taken) {
  const { version = 0, migrate } = options
  if (from === version) return values
  if (from > version) throw new KeepError('version', `${name} is of version ${from}, and the keeper's is ${version}`)
  if (!migrate) throw new KeepError('version', `${name} is of version ${from}, and there is no migrate option`)
  try {
    const result = await migrate(values, from)
    if (isPlain(result)) return result
  } catch (thrown) {
    throw toKeepError(thrown, 'version')
  }
  throw new KeepError('version', 'migrate returned no object')
}

/** JSON made text of a date, and an empty object of a map or a set. The baseline says which was there. */
function revive(value: unknown, base: unknown): unknown {
  if (base instanceof Date && typeof value === 'string' && ISO_DATE.test(value)) return new Date(value)
  return isBranch(value) && typeof base === 'object' && base && !Array.isArray(base) && !isPlain(base) ? base : value
}

/** Notes in `taken` the pieces that the keeper cannot hold, or that its schema rejects. */
export async function toEdits({ context, mirror }: Engine, old: OldDraft, taken: Taken): Promise<Entry[]> {
  const { shape, overlay, options, source } = context

  function refuse(error: KeepError): void {
    const own = [...taken.pieces].filter(([, paths]) => paths.some((path) => overlap(path, error.path ?? [])))
    // After a migration, there may be no telling which piece a value came from.
    for (const [piece] of own.length ? own : taken.pieces) taken.refused.set(piece, error)
  }

  const values = await upgrade(context, old, taken)
  const state = await quietly(mirror.look())
  let edits = shape.compare(createSlot(), values, 'screen', refuse).flatMap(({ path, value: given }) => {
    const { base } = slotAt(overlay.root, path)
    const value = revive(given, base)
    // An absent part has defaults of its own to come.
    const isHolder = isBranch(value) && (!path.length || (source.parts && path.length === 1 && base === ABSENT))
    return isHolder || (equal(value, base) && !taken.refilled?.has(path[0]!)) ? [] : { path, value }
  })

  const { issues = [] } = (await options.schema?.['~standard'].validate(shape.lay(state, edits))) ?? {}
  for (const issue of issues) {
    const path = issuePath(issue)
    // The object around a rejected value stays, for the sake of its other members.
    const sound = edits.filter(
      (edit) => !overlap(edit.path, path) || (isBranch(edit.value) && edit.path.length < path.length),
    )
    if (sound.length < edits.length) refuse(new KeepError('invalid', issue.message, { path, cause: issues }))
    edits = sound
  }
  return edits
}

/** Leaves out what lies at, above or below an entry that the document has. */
export function withoutRivals({ ledger }: Context, edits: Entry[]): Entry[] {
  const keysTo = (path: Path): string[] => path.map((_, depth) => pathKey(path.slice(0, depth + 1)))
  const rivals = [...ledger.live].filter(({ note, untouched }) => !note && !untouched)
  const above = new Set(rivals.flatMap(({ path }) => keysTo(path)))
  const whole = new Set(rivals.flatMap(({ path, value }) => (isBranch(value) ? [] : pathKey(path))))
  return edits.filter(({ path }) => !above.has(pathKey(path)) && !keysTo(path).some((key) => whole.has(key)))
}
