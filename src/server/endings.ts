// Expiry and erasure. A document that ends leaves a hash behind, by which a device learns that it was not lost and
// must not be sent again.
import { later, type Timer } from '../core/timers.js'
import { type Database, type Escaped, type Place, rows, sql, type Steps } from './database/database.js'
import { describeError, type Log } from './log.js'
import { endingOf } from './revisions.js'

const ANY = Number.MAX_SAFE_INTEGER
const HOUR = 3_600_000
const BATCH = 100

/** Ends a document, unless a push has since made it later or larger than this. */
export function* endDocument({ owner, key }: Place, latest = ANY, largest = ANY): Steps<boolean> {
  const [ended] = yield* rows<{ life: string }>(sql`
    delete from keepstate_documents
    where owner = ${owner} and key = ${key} and pushed_at <= ${latest} and size <= ${largest} returning life`)
  if (!ended) return false
  yield sql`delete from keepstate_entries where owner = ${owner} and key = ${key}`
  yield sql`delete from keepstate_pushes where owner = ${owner} and key = ${key}`
  yield sql`insert into keepstate_endings (owner_hash) values (${endingOf(owner, ended.life)}) on conflict do nothing`
  yield { owner, key }
  return true
}

export const expireDocument = (database: Database, place: Place, latest: number): Promise<boolean> =>
  database.write(place.owner, endDocument(place, Math.floor(latest)))

function* endOwner(owner: Escaped): Steps<void> {
  const documents = yield* rows<Place>(sql`select owner, key from keepstate_documents where owner = ${owner}`)
  for (const place of documents) yield* endDocument(place)
  yield sql`delete from keepstate_versions where owner = ${owner}`
}

export async function eraseOwner(database: Database, owner: Escaped): Promise<void> {
  await database.write(owner, endOwner(owner))
  database.scrub()
}

/** Looks for expired documents now, and again every hour at least. Returns a function that stops it. */
export function startExpiry(database: Database, ttl: number, log: Log): () => Promise<void> {
  let timer: Timer | undefined
  let isStopped = false

  async function sweep(): Promise<void> {
    const latest = Math.floor(Date.now() - ttl)
    let last: Place | undefined = { owner: '', key: '' } as Place
    let documents = 0
    while (last && !isStopped) {
      const batch: Place[] = await database.query<Place>(sql`
        select owner, key from keepstate_documents
        where (owner, key) > (${last.owner}, ${last.key}) and pushed_at <= ${latest} order by owner, key limit ${BATCH}`)
      for (const place of batch) if (!isStopped && (await expireDocument(database, place, latest))) documents++
      last = batch[BATCH - 1]
    }
    if (!documents) return
    database.scrub()
    log('info', 'expired', { documents })
  }

  async function repeat(): Promise<void> {
    await sweep().catch((thrown) => log('error', 'expiry-failed', describeError(thrown)))
    if (!isStopped) timer = later(() => (running = repeat()), Math.min(Math.max(ttl, 1000), HOUR))
  }

  let running = ttl < Infinity ? repeat() : undefined
  return async () => {
    isStopped = true
    clearTimeout(timer)
    await running
  }
}
