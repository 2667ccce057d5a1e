import type { Awaitable } from '../../core/types.js'

/**
 * The options of `httpRemote`.
 *
 * @example
 * const options: HttpRemoteOptions = { token: () => jwt, owner: `team:${team.id}` }
 */
export interface HttpRemoteOptions {
  /** Sent as a bearer token. A function is asked before each request. */
  token?: string | null | (() => Awaitable<string | null | undefined>)
  /** Whose documents these are, such as a team's. The server's `authorize` decides. Default: the user's own. */
  owner?: string
  /** More headers. A function is asked before each request. */
  headers?: HeadersInit | (() => Awaitable<HeadersInit>)
  /** As in `fetch`: `include` sends cookies to another origin. */
  credentials?: RequestCredentials
  fetch?(url: string, init: RequestInit): Promise<Response>
  /** The most bytes of one entry and of one push, for a server whose limits are not the defaults. */
  limits?: { entry?: number; push?: number }
}
