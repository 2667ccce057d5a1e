// Takes the values of an old state, less its secrets. Outside a form, a value's name is all there is to go by.
import type { Context } from '../core/context.js'
import { KeepError, toKeepError } from '../core/errors.js'
import { beyond, patch } from '../core/paths.js'
import type { Path } from '../core/types.js'
import { ABSENT, isPlain } from '../core/values.js'
import { secretNamedIn, secretOf, withoutCards } from '../sources/form/secrets.js'
import type { ImportOptions, OldDraft, Taken } from './types.js'

const MAX_DEPTH = 100

/** What servers call the token against forged requests, which is stale by now. Other tokens keep a person signed in. */
const FORGERY_TOKEN = /[cx]srf|authenticity.?token|verification.?token|(^|\.)_token$/i

/** React Hook Form splits a name at dots and brackets, so a key with those in it could reach a prototype too. */
const PROTOTYPE = /(^|[.[\]'"])(__proto__|constructor[.[\]'"]+prototype)($|[.[\]'"])/

export const looksSecret = (name: string): boolean => FORGERY_TOKEN.test(name) || !!secretNamedIn(name)

export function takeState(context: Context, old: OldDraft, open: Set<string>, options: ImportOptions): Taken {
  const { inputOf } = context.source as { inputOf?(name: string): unknown }
  const allow = [options.allow ?? [], (context.options as ImportOptions).allow ?? []].flat()
  const taken: Taken = { values: {}, pieces: new Map(), refused: new Map() }
  const copied = new Set()

  function isSecret(path: Path, isInList: boolean): unknown {
    const name = path.join('.')
    const input = inputOf?.(name) as HTMLInputElement | undefined
    // Of a box or a radio button, the form has only the type. Of a Controller, it has neither.
    if (!input?.nodeType) return !input?.type && looksSecret(name)
    // A hidden input in a row is that row's id, and nothing would bring it back.
    return secretOf(input) || (input.type === 'hidden' && !isInList)
  }

  function sift(value: unknown, path: Path, isInList: boolean): unknown {
    if (path.length > MAX_DEPTH) throw new KeepError('too-large', `an old value is over ${MAX_DEPTH} levels deep`)
    if (PROTOTYPE.test(path.slice(-2).join('.'))) return ABSENT
    if (Array.isArray(value)) {
      const items = value.map((item, index) => sift(item, [...path, `${index}`], true))
      return items.includes(ABSENT) ? ABSENT : items
    }
    if (isPlain(value)) {
      const members = Object.entries(value).map(
        ([key, member]) => [key, sift(member, [...path, key], isInList)] as const,
      )
      return Object.fromEntries(members.filter(([, member]) => member !== ABSENT))
    }
    if (typeof value === 'boolean' || allow.some((pattern) => beyond(path, pattern) >= 0)) return value
    return isSecret(path, isInList) ? ABSENT : withoutCards(value, new Set())
  }

  const isMigrated = (old.version ?? 0) !== (context.options.version ?? 0)
  for (const piece of open) {
    const path = [...(old.under ?? []), piece]
    // What is left out here may be another keeper's, though a form has only the one.
    if (!context.shape.keeps(path) && !isMigrated && !inputOf && !looksSecret(piece)) continue
    taken.pieces.set(piece, [path])
    try {
      const stored = old.pieces.get(piece)
      const value = sift(old.decode ? old.decode(stored) : stored, path, false)
      // What JSON holds is nearest to what a codec has encoded.
      if (value !== ABSENT)
        taken.values = patch(taken.values, path, context.shape.release(value, path), copied) as Taken['values']
    } catch (error) {
      taken.refused.set(piece, toKeepError(error, 'damaged', path))
    }
  }
  return taken
}
