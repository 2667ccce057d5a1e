// What the server asks of SQLite and PostgreSQL. A transaction is a generator of statements, so that one text serves
// both: SQLite runs it without ever waiting, and PostgreSQL waits for each.

export interface Statement {
  parts: readonly string[]
  values: unknown[]
}

/** Tells every instance that a document has changed, once the transaction commits. */
export interface Notice {
  owner: Escaped
  key: Escaped
  /** Missing if the document is gone, or if it is not known whether a push was committed. */
  revision?: string
}

export type Steps<Result> = Generator<Statement | Notice, Result, unknown[]>

/** Text as it is between the quotes in JSON. A database cannot hold NUL or a lone surrogate, and this has neither. */
export type Escaped = string & { readonly isEscaped: true }

export const escape = (text: string): Escaped => JSON.stringify(text).slice(1, -1) as Escaped

export const unescape = (text: Escaped): string => JSON.parse(`"${text}"`)

export interface Place {
  owner: Escaped
  key: Escaped
}

/** A state of a document. */
export interface Point {
  /** Marks the owner, and is new each time that the document is created. */
  life: string
  counter: number
  /** When it was pushed. It never falls within a life. */
  time: number
}

export interface Change extends Place {
  from: Point
  to: Point
  revision: string
  id: Escaped
  writer: Escaped
  put: [id: Escaped, size: number, body: string][]
  remove: Escaped[]
  /** Whether the removed ids are few enough to be remembered. */
  isListed: boolean
  /** The most bytes that the document may grow to. */
  room: number
}

export const noticeOf = ({ owner, key, revision }: Change): Notice => ({ owner, key, revision })

export interface Listener {
  changed(notice: Notice): void
  /** Notices may have been missed. */
  missed(): void
}

export interface Database {
  /** Runs one statement that only reads. */
  query<Row>(statement: Statement): Promise<Row[]>
  /** Every statement sees the same moment. */
  read<Result>(steps: Steps<Result>): Promise<Result>
  /** One at a time for an owner, though `commit` may run beside it. Resolves once it is durable. */
  write<Result>(owner: Escaped, steps: Steps<Result>): Promise<Result>
  /** Makes a change and tells of it, if the document is still at `from` and there is room. */
  apply(change: Change): Steps<boolean>
  /** `apply` as a transaction of its own. */
  commit(change: Change): Promise<boolean>
  /** Drops the copies of deleted rows, where that is up to us. */
  scrub(): void
  close(): Promise<void>
}

export const sql = (parts: readonly string[], ...values: unknown[]): Statement => ({ parts, values })

export function* rows<Row>(statement: Statement): Steps<Row[]> {
  return (yield statement) as Row[]
}
