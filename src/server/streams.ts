// Server-sent events. A stream says which of an owner's documents have changed, and never what is in them.
import { later } from '../core/timers.js'
import { HEARTBEAT, type Limits } from '../protocol/limits.js'
import { overLimit, refusal } from '../protocol/refusals.js'
import { escape, type Listener, type Notice, unescape } from './database/database.js'
import { describeError, type Log } from './log.js'
import type { Identity } from './types.js'

/** A stream is authenticated anew this often, so that it does not long outlast a sign-out. */
const LONGEST = 15 * 60_000
/** A stream that falls this many events behind is ended. Its client catches up by pulling. */
const BACKLOG = 1000
/** Seconds that a client is asked to wait when there are too many streams. */
const WAIT = 10

const READY = `event: ready\ndata: {"heartbeat":${HEARTBEAT}}\n\n`

interface Stream {
  send(text: string): void
  tell(notice: Notice): void
  end(): void
}

export interface Streams extends Listener {
  /** Without `mayRead`, it tells of every key. */
  open(identity: Identity, owner: string, signal: AbortSignal, mayRead?: (key: string) => Promise<boolean>): Response
  close(): void
}

const toEvent = ({ key, revision }: Notice): string =>
  `event: change\ndata: ${JSON.stringify({ key: unescape(key), revision })}\n\n`

export function createStreams(limits: Limits, log: Log): Streams {
  const encoder = new TextEncoder()
  const all = new Set<Stream>()
  const byOwner = new Map<string, Set<Stream>>()
  const byUser = new Map<string, Set<Stream>>()
  let heartbeat: ReturnType<typeof setInterval> | undefined
  let isClosed = false

  const sendAll = (text: string): void => all.forEach((stream) => stream.send(text))

  function enlist(groups: Map<string, Set<Stream>>, name: string, stream: Stream): () => void {
    const group = groups.get(name) ?? new Set()
    groups.set(name, group.add(stream))
    return () => void (group.delete(stream) && !group.size && groups.delete(name))
  }

  const open: Streams['open'] = ({ user, expiresAt }, owner, signal, mayRead) => {
    if (isClosed) throw refusal('unavailable', 'the server is shutting down')
    if ((byUser.get(user)?.size ?? 0) >= limits.connections) throw overLimit('connections', limits.connections, WAIT)
    if (all.size >= limits.totalConnections) throw overLimit('totalConnections', limits.totalConnections, WAIT)
    let controller!: ReadableStreamDefaultController<Uint8Array>
    let checks = Promise.resolve()
    let waiting = 0

    function leave(): boolean {
      if (!all.delete(stream)) return false
      for (const delist of lists) delist()
      clearTimeout(expiry)
      signal.removeEventListener('abort', stream.end)
      if (!all.size) clearInterval(heartbeat)
      return true
    }

    async function check(notice: Notice): Promise<void> {
      try {
        if (all.has(stream) && (await mayRead!(unescape(notice.key)))) stream.send(toEvent(notice))
      } catch (thrown) {
        log('error', 'authorize-failed', describeError(thrown))
        stream.end()
      }
      waiting--
    }

    const stream: Stream = {
      end: () => void (leave() && controller.close()),
      send(text) {
        if (!all.has(stream)) return
        if (controller.desiredSize! < -BACKLOG) stream.end()
        else controller.enqueue(encoder.encode(text))
      },
      tell(notice) {
        if (!mayRead) stream.send(toEvent(notice))
        else if (++waiting > BACKLOG) stream.end()
        else checks = checks.then(() => check(notice))
      },
    }

    const body = new ReadableStream({ start: (given) => void (controller = given), cancel: () => void leave() })
    const lists = [enlist(byOwner, escape(owner), stream), enlist(byUser, user, stream)]
    const expiry = later(stream.end, Math.min(LONGEST, (expiresAt ?? Infinity) - Date.now()))
    if (all.add(stream).size === 1) heartbeat = setInterval(() => sendAll(':\n\n'), HEARTBEAT)
    signal.addEventListener('abort', stream.end)
    if (signal.aborted) stream.end()
    stream.send(READY)
    // The last two keep proxies from holding events back.
    const headers = {
      'content-type': 'text/event-stream',
      'cache-control': 'no-store, no-transform',
      'x-accel-buffering': 'no',
    }
    return new Response(body, { headers })
  }

  return {
    open,
    changed: (notice) => byOwner.get(notice.owner)?.forEach((stream) => stream.tell(notice)),
    missed: () => sendAll(READY),
    close() {
      isClosed = true
      for (const stream of all) stream.end()
    },
  }
}
