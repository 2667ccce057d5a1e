// What each POST of the protocol does, once the user is known and the body is read.
import type { Limits } from '../protocol/limits.js'
import { refusal } from '../protocol/refusals.js'
import { checkPush, checkRevision, checkSnapshot, checkText, checkVersion, type Fields } from '../protocol/requests.js'
import type { Guard } from './access.js'
import { type Database, escape, type Escaped } from './database/database.js'
import { eraseOwner } from './endings.js'
import { exportOwner, toLines } from './export.js'
import { describeError, type Log } from './log.js'
import { pull } from './pull.js'
import { push } from './push.js'
import type { Streams } from './streams.js'
import type { Identity } from './types.js'
import { createVersion, deleteVersion, listVersions, readVersion, renameVersion } from './versions.js'

export interface Services {
  database: Database
  guard: Guard
  streams: Streams
  limits: Limits
  ttl: number
  log: Log
}

export type Operation = (identity: Identity, body: Fields, request: Request) => Promise<Response>

const respond = (body: BodyInit, type = 'application/json'): Response =>
  new Response(body, { headers: { 'content-type': type, 'cache-control': 'no-store' } })

export const json = (value: unknown): Response => respond(JSON.stringify(value))

const idOf = (body: Fields): Escaped => escape(checkText(body.id, 'id'))

/** Leave to use each document does not add up to leave to take or erase them all. */
function onlyOwn(user: string, { owner = user }: Fields): Escaped {
  if (owner !== user) throw refusal('forbidden', 'only the owner may do this')
  return escape(user)
}

export const createOperations = ({
  database,
  guard,
  streams,
  limits,
  ttl,
  log,
}: Services): Record<string, Operation> => ({
  async pull({ user }, body) {
    const place = await guard.placeOf(user, body, 'read')
    return respond(await pull(database, place, checkRevision(body.since ?? null, 'since'), ttl))
  },

  async push({ user }, body) {
    const place = await guard.placeOf(user, body, 'write')
    return json(await push(database, place, checkPush(body), limits))
  },

  async events(identity, body, { signal }) {
    const { user } = identity
    const owner = guard.ownerOf(user, body)
    const mayRead = (key: string): Promise<boolean> => guard.allows({ user, owner, key, action: 'read' })
    return streams.open(identity, owner, signal, owner === user ? undefined : mayRead)
  },

  async 'versions/list'({ user }, body) {
    const place = await guard.placeOf(user, body, 'read')
    return json({ versions: await database.read(listVersions(place)) })
  },

  async 'versions/read'({ user }, body) {
    const place = await guard.placeOf(user, body, 'read')
    return respond(`{"snapshot":${(await database.read(readVersion(place, idOf(body)))) ?? null}}`)
  },

  async 'versions/create'({ user }, body) {
    const place = await guard.placeOf(user, body, 'write')
    const steps = createVersion(place, checkVersion(body.version), checkSnapshot(body.snapshot), limits)
    return json({ version: await database.write(place.owner, steps) })
  },

  async 'versions/rename'({ user }, body) {
    const place = await guard.placeOf(user, body, 'write')
    await database.write(place.owner, renameVersion(place, idOf(body), escape(checkText(body.name, 'name'))))
    return json({})
  },

  async 'versions/delete'({ user }, body) {
    const place = await guard.placeOf(user, body, 'write')
    await database.write(place.owner, deleteVersion(place, idOf(body)))
    return json({})
  },

  async export({ user }, body) {
    const records = exportOwner(database, onlyOwn(user, body))
    const onError = (thrown: unknown): void => log('error', 'export-failed', describeError(thrown))
    return respond(toLines(records, onError), 'application/x-ndjson')
  },

  async erase({ user }, body) {
    await eraseOwner(database, onlyOwn(user, body))
    return json({})
  },
})
