// keepstate servers for tests: mounted in node:http, or the command in a process of its own. All end with the test.
import { spawn } from 'node:child_process'
import { randomUUID } from 'node:crypto'
import { once } from 'node:events'
import { mkdtempSync, rmSync } from 'node:fs'
import { createServer } from 'node:http'
import { createServer as createSocketServer } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { httpRemote } from 'keepstate'
import { createHandler } from 'keepstate/server'
import Libsql from 'libsql'
import { afterAll, beforeAll, onTestFinished, vi } from 'vitest'
import { query, startPostgres } from './postgres.js'

// Two builds of SQLite in one process undo each other's locks, so this must be the one that the server takes.
const Sqlite = process.getBuiltinModule?.('node:sqlite')?.DatabaseSync ?? Libsql

const BIN = join(import.meta.dirname, '../../dist/server/command/bin.js')

export const until = (check) => vi.waitFor(check, { timeout: 20_000, interval: 10 })

export const entry = (id, value = id) => ({ id, path: [id], value, version: 0, base: [] })

export const pushOf = (base, put = [], remove = [], writer = 'writer') => ({
  id: randomUUID(),
  writer,
  base,
  put,
  remove,
})

export const idsOf = ({ put }) => put.map(({ id }) => id)

export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'keepstate-server-'))
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }))
  return folder
}

/** `create()` gives the `db` of an empty database, and `query(db, text)` looks into one. */
export const sqlite = {
  name: 'SQLite',
  create: async () => join(temporaryFolder(), 'keepstate.db'),
  async query(db, text) {
    const connection = new Sqlite(db, { timeout: 5000 })
    try {
      return text.startsWith('select') ? connection.prepare(text).all() : connection.exec(text)
    } finally {
      connection.close()
    }
  },
}

/** The same for one PostgreSQL that serves a file of tests. A schema is much quicker to make than a database. */
export function usePostgres() {
  let server
  let count = 0
  beforeAll(async () => void (server = await startPostgres()), 120_000)
  afterAll(() => server?.stop())
  return {
    name: 'PostgreSQL',
    query,
    async create() {
      const schema = `test_${++count}`
      await query(server.url, `create schema ${schema}`)
      return `${server.url}?application_name=${schema}&options=${encodeURIComponent(`-c search_path=${schema}`)}`
    },
  }
}

/** Serves on loopback, and resolves to the URL. */
export async function listen(listener) {
  const server = createServer(listener).listen(0, '127.0.0.1')
  await once(server, 'listening')
  onTestFinished(() => server.close().closeAllConnections())
  return `http://127.0.0.1:${server.address().port}`
}

/** Resolves to the host and port of a server that hangs up on everyone. */
export async function hangingUp() {
  const server = createSocketServer((socket) => socket.destroy()).listen(0, '127.0.0.1')
  await once(server, 'listening')
  onTestFinished(() => server.close())
  return `127.0.0.1:${server.address().port}`
}

export const poster =
  (url) =>
  (route, body = {}, { token = 'ann', headers, ...init } = {}) =>
    fetch(`${url}/v1/${route}`, {
      method: 'POST',
      body: typeof body === 'string' ? body : JSON.stringify(body),
      headers: { 'content-type': 'application/json', ...(token && { authorization: `Bearer ${token}` }), ...headers },
      ...init,
    })

/** A handler under /sync, for which a token is the user's name. */
export async function mount(options = {}) {
  const logs = []
  const handler = await createHandler({
    db: ':memory:',
    basePath: '/sync',
    authenticate: ({ headers }) => headers.get('authorization')?.slice('Bearer '.length),
    log: (record) => logs.push(record),
    ...options,
  })
  onTestFinished(handler.close)
  const url = `${await listen(handler.node)}/sync`
  const as = (token, more) => httpRemote(url, { token, ...more })
  return { handler, url, logs, as, remote: as('ann'), post: poster(url) }
}

/** Resolves, once the watching has begun, to a list that gains what the watcher is told from then on. */
export async function watch(remote, key) {
  const heard = []
  await new Promise((resolve) => onTestFinished(remote.watch(key, (revision) => resolve(heard.push(revision)))))
  heard.shift()
  return heard
}

/** An event stream as it is on the wire. */
export async function openStream(post, body, options) {
  const stop = new AbortController()
  const response = await post('events', body, { ...options, signal: stop.signal })
  const stream = { text: '', isEnded: false, close: () => stop.abort() }
  const sink = new WritableStream({ write: (text) => void (stream.text += text) })
  onTestFinished(stream.close)
  if (!response.ok) throw new Error(await response.text())
  response.body
    .pipeThrough(new TextDecoderStream())
    .pipeTo(sink)
    .then(
      () => (stream.isEnded = true),
      () => {},
    )
  return stream
}

/** Runs the command, which finds its drivers in the working folder. `url` rejects if it ends without serving. */
export function command(args, { env, cwd = join(import.meta.dirname, '..') } = {}) {
  const inherited = Object.entries(process.env).filter(([name]) => !/^(KEEPSTATE_|NODE_PATH)/.test(name))
  const child = spawn(process.execPath, [BIN, ...args], { cwd, env: { ...Object.fromEntries(inherited), ...env } })
  const run = { child, output: '', errors: '', exited: once(child, 'close').then(([code, signal]) => code ?? signal) }
  child.stderr.on('data', (chunk) => (run.errors += chunk))
  run.url = new Promise((resolve, reject) => {
    child.stdout.on('data', (chunk) => {
      const url = /^keepstate is serving .*(http:\S+)\n/.exec((run.output += chunk).slice(0, 200))?.[1]
      if (url) resolve(url)
    })
    run.exited.then(() => reject(new Error(run.errors)))
  })
  run.url.catch(() => {})
  onTestFinished(() => (child.kill('SIGKILL'), run.exited))
  return run
}
