// An export reads one document or version at a time, so that its size does not matter.
import { setImmediate as breathe } from 'node:timers/promises'
import { type Database, type Escaped, type Place, rows, sql, type Steps, unescape } from './database/database.js'
import { selectEntries } from './pull.js'
import { type DocumentRow, pointOf, selectDocument } from './revisions.js'
import type { Exported } from './types.js'
import { toVersion, type VersionRow } from './versions.js'

function* readDocument(place: Place): Steps<Exported | undefined> {
  const [row] = yield* rows<DocumentRow>(selectDocument(place))
  const entries = (yield* selectEntries(place)).map(({ body }) => JSON.parse(body))
  return row && { type: 'document', key: unescape(place.key), updatedAt: pointOf(row).time, entries }
}

export async function* exportOwner(database: Database, owner: Escaped): AsyncGenerator<Exported> {
  const documents = await database.query<Place>(sql`
    select owner, key from keepstate_documents where owner = ${owner} order by key`)
  for (const place of documents) {
    const document = await database.read(readDocument(place))
    if (document) yield document
    // SQLite answers at once, so other requests would get no turn.
    await breathe()
  }
  const versions = await database.query<{ key: Escaped; id: Escaped }>(sql`
    select key, id from keepstate_versions where owner = ${owner} order by key, created_at`)
  for (const { key, id } of versions) {
    const [row] = await database.query<VersionRow & { snapshot: string }>(sql`
      select id, created_at, kind, name, metadata, snapshot from keepstate_versions
      where owner = ${owner} and key = ${key} and id = ${id}`)
    if (row) yield { type: 'version', key: unescape(key), ...toVersion(row), snapshot: JSON.parse(row.snapshot) }
    await breathe()
  }
}

/** One line of JSON each. A failure breaks the stream, so that part of an export cannot pass for the whole. */
export function toLines(records: AsyncIterator<Exported>, onError: (thrown: unknown) => void): ReadableStream {
  const encoder = new TextEncoder()
  let isCancelled = false
  return new ReadableStream({
    async pull(controller) {
      try {
        const { done, value } = await records.next()
        if (isCancelled) return
        if (done) controller.close()
        else controller.enqueue(encoder.encode(`${JSON.stringify(value)}\n`))
      } catch (thrown) {
        onError(thrown)
        controller.error(new Error('the export failed'))
      }
    },
    cancel: () => void (isCancelled = true),
  })
}
