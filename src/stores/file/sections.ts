// Where each document stands in the file. One owns the top level. The others, and the few facts without
// which a copy of the file would mean something else, are under `$keepstate`.
import { patch } from '../../core/paths.js'
import { isBranch } from '../../core/slots.js'
import { documentKey, type DocumentId, exceeds, FORMAT, isTextList } from '../../core/store.js'
import type { Path } from '../../core/types.js'
import { ABSENT, isPlain, type Plain, valueAt } from '../../core/values.js'
import { MAX_DEPTH } from '../bounds.js'
import { Flaw } from './faults.js'
import { flawAt, type Parsed } from './syntax.js'
import { fromJson, TAG, toJson } from './tagged.js'

/** What the file says of one document. */
export interface Section {
  /** The saved values as one state, or `ABSENT`. */
  state: unknown
  /** Paths that the baseline has and the person deleted. */
  removed: Path[]
  version: number
}

interface SectionJson {
  value?: unknown
  removed?: Path[]
  version?: number
}

interface Header extends SectionJson, Partial<DocumentId> {
  format?: number
  keys?: Record<string, SectionJson>
  scopes?: Record<string, Record<string, SectionJson>>
}

const headerOf = (json: Plain): Header => (json[TAG] as Header | undefined) ?? {}

const placeOf = ({ scope, key }: DocumentId): Path => (scope ? [TAG, 'scopes', scope, key] : [TAG, 'keys', key])

export const isSameDocument = (left: DocumentId | undefined, right: DocumentId): boolean =>
  !!left && documentKey(left) === documentKey(right)

/** The documents that stand under `$keepstate`. */
export function nestedDocuments(json: Plain): DocumentId[] {
  const { keys = {}, scopes = {} } = headerOf(json)
  return [['', keys] as const, ...Object.entries(scopes)].flatMap(([scope, sections]) =>
    Object.keys(sections).map((key) => ({ scope, key })),
  )
}

/** The owner of the top level, if the file names it. */
export function namedOwner(json: Plain): DocumentId | undefined {
  const { scope = '', key } = headerOf(json)
  return key === undefined ? undefined : { scope, key }
}

/** The version of the state at the top level. */
export const versionOf = (json: Plain): number => headerOf(json).version ?? 0

const isText = (value: unknown): boolean => typeof value === 'string'
const isPaths = (value: unknown): boolean =>
  Array.isArray(value) && value.every((path) => isTextList(path) && path.length <= MAX_DEPTH)

/** Throws unless the rest of this module can trust what is under `$keepstate`. */
export function checkHeader(parsed: Parsed): void {
  function check(path: Path, isValid: (value: unknown) => boolean, expected: string): void {
    const value = valueAt(parsed.json, path)
    if (value !== ABSENT && !isValid(value)) throw flawAt(parsed, path, `${path.at(-1)} must be ${expected}`)
  }

  check([TAG], isPlain, 'an object')
  const header = headerOf(parsed.json)
  if (exceeds(header.format, FORMAT)) throw new Flaw('saved by a newer version of keepstate', undefined, 'version')
  check([TAG, 'format'], (format) => format === FORMAT, String(FORMAT))
  for (const name of ['scope', 'key']) check([TAG, name], isText, 'text')
  for (const name of ['scopes', 'keys']) check([TAG, name], isPlain, 'an object')
  for (const scope of Object.keys(header.scopes ?? {})) check([TAG, 'scopes', scope], isPlain, 'an object')
  check([TAG, 'value'], () => Object.keys(parsed.json).length === 1, 'the only state at the top level')
  for (const place of [[TAG], ...nestedDocuments(parsed.json).map(placeOf)]) {
    check(place, isPlain, 'an object')
    check(
      [...place, 'version'],
      (version) => Number.isFinite(version) && (version as number) >= 0,
      'a number, 0 or more',
    )
    check([...place, 'removed'], isPaths, 'a list of paths, each a list of keys')
  }
}

export function readSection(parsed: Parsed, document: DocumentId, isOwner: boolean): Section {
  const place = isOwner ? [TAG] : placeOf(document)
  const found = valueAt(parsed.json, place)
  const { value, removed = [], version = 0 } = found === ABSENT ? {} : (found as SectionJson)
  const decode = (json: unknown, at: Path): unknown =>
    fromJson(json, (path, message) => flawAt(parsed, [...at, ...path], message))
  const top = (): unknown => (TAG in parsed.json ? patch(parsed.json, [TAG], ABSENT, new Set()) : parsed.json)
  let state: unknown = ABSENT
  if (value !== undefined) state = decode(value, [...place, 'value'])
  else if (isOwner && parsed.root) state = decode(top(), [])
  return { state, removed: structuredClone(removed), version }
}

/** Sets a path, or removes it along with the objects that this leaves empty. */
function put(header: Header, path: Path, value: unknown): Header {
  const result = patch(header, path, value, new Set()) as Header
  const above = path.slice(0, -1)
  return above.length && isBranch(valueAt(result, above)) ? put(result, above, ABSENT) : result
}

export function withSection(json: Plain, document: DocumentId, isOwner: boolean, section: Section): Plain {
  const { state, removed, version } = section
  const place = isOwner ? [] : placeOf(document).slice(1)
  const value = state === ABSENT ? ABSENT : toJson(state)
  const isSpread = isOwner && isPlain(value) && !Object.hasOwn(value, TAG)
  let header = put(headerOf(json), [...place, 'version'], version || ABSENT)
  header = put(header, [...place, 'removed'], removed.length ? removed : ABSENT)
  header = put(header, [...place, 'value'], isSpread ? ABSENT : value)
  return Object.assign(isSpread ? value : isOwner ? {} : { ...json }, { [TAG]: header })
}

/**
 * Finishes what `withSection` gave. It names the owner where another document could be taken for it, and
 * removes a header that has nothing to say.
 */
export function finishHeader(json: Plain, owner: DocumentId | undefined): Plain {
  const { format: _format, scope: _scope, key: _key, ...rest } = headerOf(json)
  const isNamed = owner && (owner.scope || nestedDocuments(json).length > 0)
  const header = { ...(owner?.scope && { scope: owner.scope }), ...(isNamed && { key: owner.key }), ...rest }
  if (Object.keys(header).length) json[TAG] = { format: FORMAT, ...header }
  else delete json[TAG]
  return json
}
