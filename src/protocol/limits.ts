/**
 * What a keepstate server accepts. `Infinity` lifts a limit.
 *
 * @example
 * await createHandler({ authenticate, limits: { documents: 500 } })
 */
export interface Limits {
  /** Bytes of one request. */
  body: number
  /** Bytes of one document's entries, or of one version, as JSON. */
  document: number
  /** Documents of one owner. */
  documents: number
  /** Versions of one owner. */
  versions: number
  /** Event streams of one user, on one instance. */
  connections: number
  /** Event streams of everyone, on one instance. */
  totalConnections: number
  /** Requests a minute of one user, on one instance. */
  rate: number
}

export const DEFAULT_LIMITS: Limits = {
  body: 20_000_000,
  document: 16_000_000,
  documents: 10_000,
  versions: 20_000,
  connections: 100,
  totalConnections: 10_000,
  rate: 6000,
}

/** An owner, a key and an id must fit together in one row of a PostgreSQL index, which holds 2,704 bytes. */
export const FIXED_LIMITS = { key: 1024, owner: 512, id: 1024, name: 2000, metadata: 100_000, nesting: 256 }

export type LimitName = keyof Limits | keyof typeof FIXED_LIMITS

/** What a client sends at once. The rest of a body is room for the ids that the push removes. */
export const PUSH_BYTES = 8_000_000

/** Milliseconds between signs of life on an event stream. */
export const HEARTBEAT = 15_000
