// `keepstate serve` on both databases: its saves beside a bare route's, the cost of an edit, and open event streams.
import { randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { SignJWT } from 'jose'
import { startPostgres } from '../tests/support/postgres.js'
import { median } from './measures.js'
import { createDocument, megabytesOf, open, post, saveFor, timed, withBare, withKeepstate } from './server-load.js'

const TURN = 1000
const STREAMS = 1000

const many = (length, create) => Promise.all(Array.from({ length }, (_, index) => create(index)))

function describe(turns) {
  const times = turns.flatMap((turn) => turn.times).sort((left, right) => left - right)
  const p99 = times[Math.floor(times.length * 0.99)]
  return `${Math.round(median(turns.map(({ rate }) => rate)))}/s, p99 ${p99.toFixed(1)} ms`
}

/** Takes turns, so that a slow moment of the machine is not one server's alone. The first round warms up. */
async function compareSaves(servers, clients, rounds) {
  const documents = await Promise.all(servers.map((server) => many(clients, () => createDocument(server, 10))))
  const turns = [[], []]
  for (let round = 0; round <= rounds; round++)
    for (const index of [0, 1]) turns[index].push(await saveFor(documents[index], TURN))
  const [bare, ours] = turns.map((each) => each.slice(1))
  const ratio = median(ours.map(({ rate }, round) => rate / bare[round].rate))
  return { 'bare route': describe(bare), keepstate: describe(ours), 'ratio (target 0.50)': +ratio.toFixed(2) }
}

async function compareSizes(server, rounds) {
  const documents = [await createDocument(server, 10), await createDocument(server, 10_000)]
  const times = { push: [[], []], pull: [[], []] }
  for (let edit = 0; edit < rounds * 100; edit++) {
    for (const [index, { key, revision: since, save }] of documents.entries()) {
      times.push[index].push(await timed(save))
      times.pull[index].push(await timed(() => post(server, 'pull', { key, since })))
    }
  }
  return Object.entries(times).map(([name, each]) => {
    const [small, large] = each.map(median)
    return [
      name,
      { '1 KB': `${small.toFixed(2)} ms`, '1 MB': `${large.toFixed(2)} ms`, ratio: +(large / small).toFixed(2) },
    ]
  })
}

/** Each stream is another user's, and is shown to be live by an event. */
function holdStreams(db) {
  const secret = randomBytes(32).toString('hex')
  return withKeepstate(db, { KEEPSTATE_JWT_SECRET: secret }, async (server) => {
    const before = megabytesOf(server.pid)
    for (let index = 0; index < STREAMS; index++) {
      const claims = new SignJWT({ sub: `user ${index}` }).setProtectedHeader({ alg: 'HS256' })
      const user = { ...server, token: await claims.sign(Buffer.from(secret)) }
      const stream = (await open(user, 'events', {})).on('error', () => {})
      await once(stream, 'data')
      await Promise.all([once(stream, 'data'), createDocument(user, 1)])
    }
    const streams = Object.values(server.agent.sockets).flat().length
    return { streams, 'at the start': `${before} MB`, 'with them (target 200)': `${megabytesOf(server.pid)} MB` }
  })
}

export async function run({ rounds = 7 } = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'keepstate-bench-'))
  const postgres = await startPostgres()
  const databases = {
    SQLite: () => join(mkdtempSync(join(folder, 'db-')), 'bench.db'),
    PostgreSQL: postgres.createDatabase,
  }
  const [saves, sizes, memory] = [{}, {}, {}]
  try {
    for (const [name, create] of Object.entries(databases)) {
      const [bareDb, db] = [await create(), await create()]
      await withKeepstate(db, {}, async (ours) => {
        await withBare(bareDb, async (bare) => {
          for (const clients of [32, 1])
            saves[`${name}, ${clients} at once`] = await compareSaves([bare, ours], clients, rounds)
        })
        for (const [call, row] of await compareSizes(ours, rounds)) sizes[`${name}, ${call}`] = row
      })
      memory[name] = await holdStreams(await create())
    }
  } finally {
    await postgres.stop()
    rmSync(folder, { recursive: true, force: true })
  }
  console.log('Durable saves over HTTP, beside a Hono route that makes one upsert:')
  console.table(saves)
  console.log('An edit to a small entry, by the size of its document:')
  console.table(sizes)
  console.log('Resident memory of the server with open event streams:')
  console.table(memory)
}
