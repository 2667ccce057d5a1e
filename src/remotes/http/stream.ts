// One event stream, from its request to its end. Remotes that would make the very same request share it, since a
// browser allows only six connections to a host over HTTP/1.1.
import { KeepError } from '../../core/errors.js'
import { later, type Timer } from '../../core/timers.js'
import { HEARTBEAT } from '../../protocol/limits.js'
import { type Prepared, send } from './endpoint.js'

/** A stream is dead after this many heartbeats' time with nothing on it. */
const PATIENCE = 2.5

/** The most characters of one event. Ours have a key and a revision, so a longer one is not from our server. */
const MAX_EVENT = 100_000

export interface Follower {
  /** From now on nothing is missed. */
  ready(): void
  changed(key: string, revision?: string): void
  ended(failure?: KeepError): void
}

interface Stream {
  name: string
  fetch: Prepared['fetch']
  followers: Set<Follower>
  isReady: boolean
  end(failure?: KeepError): void
}

const streams = new Set<Stream>()

async function readEvents(
  response: Response,
  onChunk: () => void,
  onEvent: (type: string, data: string) => void,
): Promise<void> {
  const reader = response.body!.getReader()
  const decoder = new TextDecoder()
  let rest = ''
  let fields = { event: '', data: '' }
  for (let chunk; (chunk = (await reader.read()).value); onChunk()) {
    const lines = (rest + decoder.decode(chunk, { stream: true })).split(/\r?\n/)
    rest = lines.pop()!
    for (const line of lines) {
      const [, name, value] = /^(event|data): ?(.*)/s.exec(line) ?? []
      if (name) fields[name as keyof typeof fields] += value
      if (line) continue
      onEvent(fields.event, fields.data)
      fields = { event: '', data: '' }
    }
    if (rest.length + fields.event.length + fields.data.length > MAX_EVENT) return
  }
}

function open(prepared: Prepared, name: string): Stream {
  const stop = new AbortController()
  const followers = new Set<Follower>()
  const stream: Stream = { name, fetch: prepared.fetch, followers, isReady: false, end }
  let heartbeat = HEARTBEAT
  let silence: Timer | undefined

  function end(failure?: KeepError): void {
    if (!streams.delete(stream)) return
    clearTimeout(silence)
    stop.abort()
    for (const follower of followers) follower.ended(failure)
  }

  function listen(): void {
    clearTimeout(silence)
    if (!stop.signal.aborted) silence = later(end, heartbeat * PATIENCE)
  }

  function onEvent(type: string, data: string): void {
    if (stop.signal.aborted) return
    if (type === 'ready') {
      const given: unknown = JSON.parse(data).heartbeat
      heartbeat = typeof given === 'number' && given > 0 ? given : HEARTBEAT
      stream.isReady = true
      for (const follower of followers) follower.ready()
    } else if (type === 'change') {
      const { key, revision } = JSON.parse(data)
      for (const follower of followers) follower.changed(key, typeof revision === 'string' ? revision : undefined)
    }
  }

  streams.add(stream)
  listen()
  send(prepared, stop.signal)
    .then((response) => readEvents(response, listen, onEvent))
    .then(
      () => end(),
      (thrown) => end(thrown instanceof KeepError ? thrown : undefined),
    )
  return stream
}

/** Returns a function that leaves the stream, which closes with its last follower. */
export function follow(prepared: Prepared, follower: Follower): () => void {
  const name = JSON.stringify([prepared.url, prepared.init])
  const stream =
    [...streams].find((each) => each.name === name && each.fetch === prepared.fetch) ?? open(prepared, name)
  const { followers } = stream
  followers.add(follower)
  if (stream.isReady) follower.ready()
  return () => void (followers.delete(follower) && !followers.size && stream.end())
}
