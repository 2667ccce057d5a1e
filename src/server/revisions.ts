// A revision names a life of a document, a push within it, and the time of that push. The time tells apart two
// pushes that got one number, before and after a backup was restored.
import { createHash, randomBytes } from 'node:crypto'
import { refusal } from '../protocol/refusals.js'
import { type Escaped, type Place, type Point, sql, type Statement } from './database/database.js'

/** PostgreSQL gives large integers as text. */
export type Integer = number | string

export interface DocumentRow {
  life: string
  counter: Integer
  pushed_at: Integer
}

export const selectDocument = ({ owner, key }: Place): Statement =>
  sql`select life, counter, pushed_at from keepstate_documents where owner = ${owner} and key = ${key}`

export const pointOf = ({ life, counter, pushed_at }: DocumentRow): Point => ({
  life,
  counter: Number(counter),
  time: Number(pushed_at),
})

const hash = (text: string): string => createHash('sha256').update(text).digest('base64url')

/** A life begins with this. It needs no database, so it outlasts the loss of one. */
const markOf = (owner: Escaped): string => hash(owner).slice(0, 8)

export const birth = (owner: Escaped): Point => ({
  life: markOf(owner) + randomBytes(12).toString('base64url'),
  counter: 0,
  time: 0,
})

export const after = ({ life, counter, time }: Point): Point => ({
  life,
  counter: counter + 1,
  time: Math.max(Date.now(), time),
})

export const toRevision = ({ life, counter, time }: Point): string => `${life}.${counter}.${time}`

/**
 * Gives nothing for text that is no revision. Another owner's is refused: the credentials have changed under an open
 * page, and to call that revision lost would have the page send one person's draft to the next.
 */
export function fromRevision(revision: string | null, owner: Escaped): Point | undefined {
  const [, life, counter, time] = /^([\w-]{24})\.([1-9]\d{0,14})\.(0|[1-9]\d{0,14})$/.exec(revision ?? '') ?? []
  if (life && !life.startsWith(markOf(owner))) throw refusal('unauthorized', "this device has another owner's document")
  return life ? { life, counter: Number(counter), time: Number(time) } : undefined
}

/** All that stays of a life that was ended on purpose. Only a device that holds one of its revisions can match it. */
export const endingOf = (owner: Escaped, life: string): string => hash(life + owner).slice(0, 22)
