import { Buffer } from 'node:buffer'
import type { Limits } from '../protocol/limits.js'
import { overLimit, refusal } from '../protocol/refusals.js'
import type { RemoteSnapshot, RemoteVersion } from '../protocol/remote.js'
import { escape, type Escaped, type Place, rows, sql, type Steps, unescape } from './database/database.js'
import type { Integer } from './revisions.js'

export interface VersionRow {
  id: Escaped
  created_at: Integer
  kind: RemoteVersion['kind']
  name: Escaped | null
  metadata: string | null
}

export const toVersion = ({ id, created_at, kind, name, metadata }: VersionRow): RemoteVersion => ({
  id: unescape(id),
  kind,
  createdAt: Number(created_at),
  ...(name !== null && { name: unescape(name) }),
  ...(metadata !== null && { metadata: JSON.parse(metadata) }),
})

export function* listVersions({ owner, key }: Place): Steps<RemoteVersion[]> {
  const found = yield* rows<VersionRow>(sql`
    select id, created_at, kind, name, metadata from keepstate_versions
    where owner = ${owner} and key = ${key} order by created_at desc`)
  return found.map(toVersion)
}

/** Returns the JSON of its snapshot. */
export function* readVersion({ owner, key }: Place, id: Escaped): Steps<string | undefined> {
  const [found] = yield* rows<{ snapshot: string }>(sql`
    select snapshot from keepstate_versions where owner = ${owner} and key = ${key} and id = ${id}`)
  return found?.snapshot
}

export function* createVersion(
  { owner, key }: Place,
  version: Omit<RemoteVersion, 'createdAt'>,
  snapshot: RemoteSnapshot,
  limits: Limits,
): Steps<RemoteVersion> {
  const id = escape(version.id)
  const json = JSON.stringify(snapshot)
  if (Buffer.byteLength(json) > limits.document) throw overLimit('document', limits.document)
  const [existing] = yield* rows<VersionRow>(sql`
    select id, created_at, kind, name, metadata from keepstate_versions
    where owner = ${owner} and key = ${key} and id = ${id}`)
  if (existing) return toVersion(existing)

  const [held] = yield* rows<{ count: Integer; latest: Integer | null }>(sql`
    select (select count(*) from keepstate_versions where owner = ${owner}) as count,
      (select max(created_at) from keepstate_versions where owner = ${owner} and key = ${key}) as latest`)
  if (Number(held!.count) >= limits.versions) throw overLimit('versions', limits.versions)
  const row: VersionRow = {
    id,
    // The order holds within one millisecond, and between instances whose clocks differ.
    created_at: Math.max(Date.now(), Number(held!.latest) + 1),
    kind: version.kind,
    name: version.name === undefined ? null : escape(version.name),
    metadata: version.metadata ? JSON.stringify(version.metadata) : null,
  }
  yield sql`
    insert into keepstate_versions (owner, key, id, created_at, kind, name, metadata, snapshot)
    values (${owner}, ${key}, ${id}, ${row.created_at}, ${row.kind}, ${row.name}, ${row.metadata}, ${json})`
  return toVersion(row)
}

export function* renameVersion({ owner, key }: Place, id: Escaped, name: Escaped): Steps<void> {
  const renamed = yield* rows(sql`
    update keepstate_versions set name = ${name}, kind = 'named'
    where owner = ${owner} and key = ${key} and id = ${id} returning id`)
  if (!renamed.length) throw refusal('not-found', 'there is no such version')
}

export function* deleteVersion({ owner, key }: Place, id: Escaped): Steps<void> {
  yield sql`delete from keepstate_versions where owner = ${owner} and key = ${key} and id = ${id}`
}
