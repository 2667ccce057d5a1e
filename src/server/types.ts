import type { Awaitable } from '../core/types.js'
import type { Limits } from '../protocol/limits.js'
import type { RemoteEntry, RemoteSnapshot, RemoteVersion } from '../protocol/remote.js'

/**
 * Who sent a request.
 *
 * @example
 * const identity: Identity = { user: session.userId, expiresAt: session.endsAt }
 */
export interface Identity {
  user: string
  /** When the proof ends, in milliseconds since 1970. An event stream ends then too. */
  expiresAt?: number
}

/**
 * What a user asks of another owner's document, or of its versions.
 *
 * @example
 * const authorize = ({ user, owner, action }: Access) => action === 'read' || isEditor(user, owner)
 */
export interface Access {
  user: string
  owner: string
  key: string
  action: 'read' | 'write'
}

/**
 * One line of the log. It never holds a user, an owner, a key, a value or a token.
 *
 * @example
 * const log = (record: LogRecord) => logger[record.level](record)
 */
export interface LogRecord {
  time: string
  level: 'info' | 'warn' | 'error'
  event: string
  [detail: string]: unknown
}

/**
 * One document or one version of an export.
 *
 * @example
 * for await (const { type, key } of handler.exportOwner(user.id)) console.log(type, key)
 */
export type Exported =
  | { type: 'document'; key: string; updatedAt: number; entries: RemoteEntry[] }
  | ({ type: 'version'; key: string; snapshot: RemoteSnapshot } & RemoteVersion)

/**
 * The options of `createHandler`.
 *
 * @example
 * const options: HandlerOptions = { db: process.env.DATABASE_URL, authenticate: (request) => userIdOf(request) }
 */
export interface HandlerOptions {
  /** Says who sent a request, or nothing to refuse it. It must not read the body. */
  authenticate(request: Request): Awaitable<string | Identity | null | undefined>
  /** Asked whenever the owner is not the user. Only `true` allows it. Without this, everyone has only their own. */
  authorize?(access: Access): Awaitable<boolean>
  /** The path of a SQLite file, or a PostgreSQL URL. Default: `keepstate.db`. */
  db?: string
  /** The path that it is mounted under, unless the framework takes that off. */
  basePath?: string
  /** The other origins whose pages may call it. */
  origins?: readonly string[] | ((origin: string) => boolean)
  /** Erases a document this long after its last push. Default: never. */
  ttl?: number
  limits?: Partial<Limits>
  /** Default: errors go to `console.error`, and nothing else is logged. */
  log?(record: LogRecord): void
}

/**
 * A keepstate server, less the listening.
 *
 * @example
 * export const POST = handler.fetch
 */
export interface Handler {
  fetch(request: Request): Promise<Response>
  /** The same for `node:http` and Express: takes an `IncomingMessage` and a `ServerResponse`. */
  node(request: object, response: object): Promise<void>
  /** Every document and version of an owner. */
  exportOwner(owner: string): AsyncIterable<Exported>
  /** Erases every document and version of an owner. Their open devices empty too. */
  eraseOwner(owner: string): Promise<void>
  /** Ends the event streams, lets the requests under way finish, and closes the database. */
  close(): Promise<void>
}
