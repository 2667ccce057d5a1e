// A row of the states table as a document, and the row that follows a push.
//
// A row's revision is `line.count.token`: the line is random and lasts as long as the row, and each push counts up
// and draws a token. After a write by other code, the table's trigger appends `+` and a token of its own.
import { KeepError } from '../../core/errors.js'
import { randomId } from '../../core/ledger.js'
import { isTextList } from '../../core/store.js'
import { fingerprint } from '../../core/values.js'
import type { PullOptions, Push, RemoteEntry, Revision } from '../../protocol/remote.js'
import { checkBounds, MAX_DEPTH } from '../../stores/bounds.js'
import { toColumn, withOutsideWrites } from './column.js'
import { checkFormat, FORMAT } from './names.js'

const MAX_WRITERS = 50
const MAX_TOKENS = 100

export interface Row {
  owner: string
  revision: string | null
  state: unknown
  /** JSON as text, which unlike jsonb keeps every string and the order of keys. */
  notes: string | null
}

interface Notes {
  format: number
  /** The highest version of the app that has pushed. */
  version: number
  /** Oldest first. */
  entries: RemoteEntry[]
  /** These two are newest first. */
  writers: { writer: string; push: string; revision: string }[]
  tokens: string[]
}

export interface Document extends Notes {
  /** The revision as `sync` knows it. */
  revision: Revision
}

/** Its value is not looked at: one that cannot be read is passed on, and costs no other entry. */
const isPlaced = (entry: RemoteEntry): boolean =>
  typeof entry.id === 'string' &&
  typeof entry.version === 'number' &&
  isTextList(entry.path) &&
  entry.path.length <= MAX_DEPTH

const isSound = ({ format, version, entries, writers, tokens }: Notes): boolean =>
  format === FORMAT &&
  typeof version === 'number' &&
  entries.every(isPlaced) &&
  writers.every(({ writer, push, revision }) => isTextList([writer, push, revision])) &&
  isTextList(tokens)

function readNotes(text: string | null): Notes {
  if (text === null) return { format: FORMAT, version: 0, entries: [], writers: [], tokens: [] }
  let notes: Notes | undefined
  try {
    notes = JSON.parse(text) as Notes
    // Each push writes all of it again. A value is three levels down.
    checkBounds(notes, { depth: -3 })
    if (isSound(notes)) return notes
  } catch {
    // Reported below.
  }
  checkFormat(notes?.format)
  throw new KeepError('damaged', 'cannot read the column "keepstate". Set it to null to go on from the plain state.')
}

/** A revision names its owner, so that one person's document is never taken for one that another has lost. */
export const revisionOf = ({ owner, revision }: Pick<Row, 'owner' | 'revision'>): Revision =>
  revision && `${owner}/${revision}`

export const ownerIn = (revision: string): string => revision.split('/')[0]!

export const rowRevisionIn = (revision: string): string => revision.slice(revision.indexOf('/') + 1)

const lastPushOf = (revision: string): string => revision.split('+')[0]!

export function toDocument(row: Row, indivisible: PullOptions['indivisible']): Document {
  const notes = readNotes(row.notes)
  if (!row.revision?.includes('+')) return { ...notes, revision: revisionOf(row) }
  checkBounds(row.state)
  const outside = { state: row.state, version: notes.version, salt: lastPushOf(row.revision), indivisible }
  const entries = withOutsideWrites(notes.entries, outside)
  // Readers may split the same JSON differently, and a push must build on the entries that its writer was given.
  return { ...notes, entries, revision: `${revisionOf(row)}+${fingerprint(entries.map(({ id }) => id))}` }
}

/** Whether the row has been at this revision. One that is older than all its tokens is believed. */
export function descendsFrom(row: Row, { tokens }: Document, since: string): boolean {
  const [line, count] = row.revision?.split('.') ?? []
  const [sinceLine, sinceCount, token] = lastPushOf(rowRevisionIn(since)).split('.')
  const distance = Number(count) - Number(sinceCount)
  return line === sinceLine && distance >= 0 && (tokens[distance] ?? token) === token
}

export function afterPush(row: Row, document: Document, { id, writer, put, remove }: Push): Row {
  const [, line = randomId(), count = 0] = /^([\w-]+)\.(\d{1,15})\./.exec(row.revision ?? '') ?? []
  const token = randomId().slice(-9)
  const revision = `${line}.${Number(count) + 1}.${token}`
  const leaving = new Set([...remove, ...put.map((entry) => entry.id)])
  const entries = [...document.entries.filter((entry) => !leaving.has(entry.id)), ...put]
  const others = document.writers.filter((each) => each.writer !== writer)
  const notes: Notes = {
    format: FORMAT,
    version: put.reduce((highest, { version }) => Math.max(highest, version), document.version),
    entries,
    writers: [{ writer, push: id, revision }, ...others].slice(0, MAX_WRITERS),
    tokens: [token, ...document.tokens].slice(0, MAX_TOKENS),
  }
  return { owner: row.owner, revision, state: toColumn(entries), notes: JSON.stringify(notes) }
}
