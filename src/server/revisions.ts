// A revision names a life of a document, a push within it, and the time of that push. The time tells apart two
// pushes that got one number, before and after a backup was restored.
import { createHash, randomBytes } from 'node:crypto'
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

export const birth = (): Point => ({ life: randomBytes(12).toString('base64url'), counter: 0, time: 0 })

export const after = ({ life, counter, time }: Point): Point => ({
  life,
  counter: counter + 1,
  time: Math.max(Date.now(), time),
})

export const toRevision = ({ life, counter, time }: Point): string => `${life}.${counter}.${time}`

export function fromRevision(revision: string | null): Point | undefined {
  const [, life, counter, time] = /^([\w-]{16})\.([1-9]\d{0,14})\.(0|[1-9]\d{0,14})$/.exec(revision ?? '') ?? []
  return life ? { life, counter: Number(counter), time: Number(time) } : undefined
}

/** All that stays of a life that was ended on purpose. Only a device that holds one of its revisions can match it. */
export const endingOf = (owner: Escaped, life: string): string =>
  createHash('sha256').update(`${life}${owner}`).digest('base64url').slice(0, 22)
