// Which old values become entries: those of today's shape that are edits, and that nothing newer stands against.
import type { StandardSchemaV1 } from '@standard-schema/spec'
import { issuePath } from '../core/checks.js'
import type { Context } from '../core/context.js'
import { KeepError, toKeepError } from '../core/errors.js'
import type { Engine } from '../core/keeper.js'
import { pathKey } from '../core/paths.js'
import { createSlot, isBranch, slotAt } from '../core/slots.js'
import { quietly } from '../core/steps.js'
import type { Entry, Path } from '../core/types.js'
import { ABSENT, equal, isPlain } from '../core/values.js'
import type { OldDraft, Taken } from './types.js'

type Refuse = (error: KeepError, path?: Path) => void

const ISO_DATE = /^\d{4}-\d\d-\d\dT[\d:.]+Z$/

async function upgrade(
  { options }: Context,
  { name, version: from = 0 }: OldDraft,
  { values }: Taken,
): Promise<unknown> {
  const { version = 0, migrate } = options
  if (from === version) return values
  if (from > version)
    throw new KeepError(
      'version',
      `${name} is of version ${from}, so the keeper's version option must be at least that`,
    )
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

/** The keys of a path and of all that it lies within, outermost first. */
const keysTo = (path: Path): string[] => [...path, ''].map((_, depth) => pathKey(path.slice(0, depth)))

/** An object that the baseline lacks is rejected whole, as what remained of it would break the schema anew. */
function checkEdits(edits: Entry[], issues: readonly StandardSchemaV1.Issue[], refuse: Refuse): Entry[] {
  const edited = new Set(edits.map(({ path }) => pathKey(path)))
  const errors = new Map<string, KeepError>()
  for (const issue of issues) {
    const path = issuePath(issue)
    const key = keysTo(path).find((each) => edited.has(each)) ?? pathKey(path)
    errors.set(key, new KeepError('invalid', issue.message, { path, cause: issues }))
  }
  return edits.filter(({ path }) => {
    const error = errors.get(keysTo(path).find((key) => errors.has(key))!)
    if (error) refuse(error, path)
    return !error
  })
}

/** Notes in `taken` the pieces that the keeper cannot hold, or that its schema rejects. */
export async function toEdits({ context, mirror }: Engine, old: OldDraft, taken: Taken): Promise<Entry[]> {
  const { shape, overlay, options, source } = context
  const byPath = new Map<string, string[]>()
  for (const [piece, paths] of taken.pieces)
    for (const key of paths.map(pathKey)) if (!byPath.get(key)?.push(piece)) byPath.set(key, [piece])
  let stray: KeepError | undefined

  const refuse: Refuse = (error, path = error.path ?? []) => {
    const own = keysTo(path).flatMap((key) => byPath.get(key) ?? [])
    for (const piece of own) taken.refused.set(piece, error)
    if (!own.length) stray = error
  }

  const values = await upgrade(context, old, taken)
  const state = await quietly(mirror.look())
  const edits = shape.compare(createSlot(), values, 'screen', refuse).flatMap(({ path, value: given }) => {
    const { base } = slotAt(overlay.root, path)
    const value = revive(given, base)
    // An absent part has defaults of its own to come.
    const isHolder = isBranch(value) && (!path.length || (source.parts && path.length === 1 && base === ABSENT))
    return isHolder || (equal(value, base) && !taken.refilled?.has(path[0]!)) ? [] : { path, value }
  })

  const { issues = [] } = (await options.schema?.['~standard'].validate(shape.lay(state, edits))) ?? {}
  const sound = checkEdits(edits, issues, refuse)
  // After a migration, there may be no telling which piece a value came from.
  if (stray) for (const piece of taken.pieces.keys()) taken.refused.set(piece, taken.refused.get(piece) ?? stray)
  return sound
}

/** Leaves out what lies at, above or below an entry that the document has. */
export function withoutRivals({ ledger }: Context, edits: Entry[]): Entry[] {
  const rivals = [...ledger.live].filter(({ note, untouched }) => !note && !untouched)
  const above = new Set(rivals.flatMap(({ path }) => keysTo(path)))
  const whole = new Set(rivals.flatMap(({ path, value }) => (isBranch(value) ? [] : pathKey(path))))
  return edits.filter(({ path }) => !above.has(pathKey(path)) && !keysTo(path).some((key) => whole.has(key)))
}
