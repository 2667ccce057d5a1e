// Checks of what a client sends. Members that this release does not know are let through.
import { isTextList } from '../core/store.js'
import { FIXED_LIMITS } from './limits.js'
import { overLimit, refusal } from './refusals.js'
import type { Encoded, Push, RemoteEntry, RemoteSnapshot, RemoteVersion, Revision } from './remote.js'

export type Fields = Record<string, unknown>

const KINDS: unknown[] = ['named', 'auto', 'backup']

const isObject = (value: unknown): value is Fields => !!value && typeof value === 'object' && !Array.isArray(value)

const isEncoded = (value: unknown): value is Encoded & Fields =>
  isObject(value) && ('value' in value || typeof value.rich === 'string')

function demand(condition: unknown, message: string): asserts condition {
  if (!condition) throw refusal('invalid', message)
}

/** Looks at the text, so that a refusal costs no parsing. */
function isTooDeep(json: string): boolean {
  const marks = /["[\]{}]/g
  const stringEnd = /\\.|"/gs
  let depth = 0
  while (marks.test(json)) {
    const mark = json[marks.lastIndex - 1]
    if (mark === '"') {
      stringEnd.lastIndex = marks.lastIndex
      let found: RegExpExecArray | null
      do found = stringEnd.exec(json)
      while (found && found[0] !== '"')
      if (!found) return false
      marks.lastIndex = stringEnd.lastIndex
    } else if ((depth += mark === '[' || mark === '{' ? 1 : -1) > FIXED_LIMITS.nesting) return true
  }
  return false
}

export function parseBody(json: string): Fields {
  if (isTooDeep(json)) throw overLimit('nesting', FIXED_LIMITS.nesting)
  let body: unknown
  try {
    body = JSON.parse(json || '{}')
  } catch {
    throw refusal('invalid', 'the body is not JSON')
  }
  demand(isObject(body), 'the body must be an object')
  return body
}

function checkSize(value: unknown, limit: keyof typeof FIXED_LIMITS, allowance = 0): void {
  const json = JSON.stringify(value)
  const max = FIXED_LIMITS[limit] + allowance
  const isSmall = json.length * 3 <= max || (json.length <= max && new TextEncoder().encode(json).length <= max)
  if (!isSmall) throw overLimit(limit, FIXED_LIMITS[limit])
}

/** Its size is that of its JSON, less the quotes. */
export function checkText(value: unknown, limit: 'key' | 'owner' | 'id' | 'name', field: string = limit): string {
  demand(typeof value === 'string', `${field} must be a string`)
  demand(value || limit === 'key', `${field} must not be empty`)
  checkSize(value, limit, 2)
  return value
}

/** Any text will do. A device that held one which is refused could never sync again, while an unknown one is lost. */
export function checkRevision(value: unknown, field: string): Revision {
  demand(value === null || typeof value === 'string', `${field}, unless it is null, must be a string`)
  return value
}

function checkEntry(entry: unknown): RemoteEntry {
  demand(isObject(entry), 'an entry must be an object')
  checkText(entry.id, 'id', 'the id of an entry')
  demand(isTextList(entry.path), 'the path of an entry must be a list of strings')
  if ((entry.path as string[]).length > FIXED_LIMITS.nesting) throw overLimit('nesting', FIXED_LIMITS.nesting)
  demand(Number.isFinite(entry.version), 'the version of an entry must be a number')
  demand(
    Array.isArray(entry.base) && entry.base.every(Number.isFinite),
    'the base of an entry must be a list of numbers',
  )
  demand(entry.removed === true || isEncoded(entry), 'an entry must have value, rich or removed')
  return entry as unknown as RemoteEntry
}

export function checkPush({ id, writer, base, put, remove }: Fields): Push {
  demand(Array.isArray(put) && Array.isArray(remove), 'put and remove must be lists')
  const entries = put.map(checkEntry)
  demand(new Set(entries.map((entry) => entry.id)).size === entries.length, 'two entries have one id')
  return {
    id: checkText(id, 'id'),
    writer: checkText(writer, 'id', 'writer'),
    base: checkRevision(base, 'base'),
    put: entries,
    remove: remove.map((each) => checkText(each, 'id', 'an id to remove')),
  }
}

export function checkVersion(version: unknown): Omit<RemoteVersion, 'createdAt'> {
  demand(isObject(version), 'version must be an object')
  const { id, name, kind, metadata } = version
  demand(KINDS.includes(kind), 'kind must be named, auto or backup')
  demand(metadata === undefined || isEncoded(metadata), 'metadata must have value or rich')
  if (metadata) checkSize(metadata, 'metadata')
  return {
    id: checkText(id, 'id'),
    kind: kind as RemoteVersion['kind'],
    name: name === undefined ? undefined : checkText(name, 'name'),
    metadata,
  }
}

export function checkSnapshot(snapshot: unknown): RemoteSnapshot {
  demand(isEncoded(snapshot), 'snapshot must have value or rich')
  demand(Number.isFinite(snapshot.version), 'the version of a snapshot must be a number')
  return snapshot as unknown as RemoteSnapshot
}
