// Servers that start together, and are killed under load. What was acknowledged is there afterwards, once and whole.
import { setTimeout as sleep } from 'node:timers/promises'
import { httpRemote } from 'keepstate'
import { expect, onTestFinished, test } from 'vitest'
import { command, entry, idsOf, mount, pushOf, sqlite, until, usePostgres, watch } from '../support/sync-server.js'

const KEYS = ['a', 'b', 'c', 'd']
const PER_STAGE = 60
const postgres = usePostgres()

const serve = (db) => command(['serve', '--port', '0', '--db', db, '--log-level', 'error', '--limits', 'rate=Infinity'])

/** Two writers for each key. A push adds a pair of entries, and one that fails is repeated on any server. */
function startLoad(urls) {
  const load = { acknowledged: [], failures: 0 }
  let isOver = false

  async function insist(call, turn) {
    for (; ; await sleep(20)) {
      try {
        return await call(httpRemote(urls[turn++ % urls.length]))
      } catch (error) {
        if (error.code !== 'unreachable' || isAbandoned) throw error
        load.failures++
      }
    }
  }

  async function write(key, writer, turn) {
    for (let count = 0, base = null; !isOver; count++) {
      const id = `${writer} ${count}`
      const push = pushOf(base, [entry(`${id} left`), entry(`${id} right`)], [], writer)
      const { revision } = await insist((remote) => remote.push(key, push), turn)
      if (revision) load.acknowledged.push({ key, id, revision })
      base = revision ?? (await insist((remote) => remote.pull(key, base), turn)).revision
    }
  }

  let isAbandoned = false
  onTestFinished(() => (isOver = isAbandoned = true))
  const writers = Promise.all(KEYS.flatMap((key) => [0, 1].map((turn) => write(key, `${key}${turn}`, turn))))
  load.stop = () => ((isOver = true), writers)
  load.progress = (goal = load.acknowledged.length + PER_STAGE) =>
    Promise.race([writers, until(() => expect(load.acknowledged.length).toBeGreaterThan(goal))])
  return load
}

async function expectExactly(acknowledged, url) {
  for (const key of KEYS) {
    const pushes = acknowledged.filter((each) => each.key === key)
    const expected = pushes.flatMap(({ id }) => [`${id} left`, `${id} right`])
    expect(idsOf(await httpRemote(url).pull(key, null)).sort()).toEqual(expected.sort())
    expect(new Set(pushes.map(({ revision }) => revision)).size).toBe(pushes.length)
  }
}

test('two servers on one PostgreSQL, of which one is killed', async () => {
  const db = await postgres.create()
  const servers = [serve(db), serve(db)]
  const urls = await Promise.all(servers.map(({ url }) => url))
  const heard = await watch(httpRemote(urls[1]), 'a')
  const load = startLoad(urls)
  await load.progress()
  servers[0].child.kill('SIGKILL')
  await load.progress()
  await load.stop()
  expect(load.failures).toBeGreaterThan(0)
  await expectExactly(load.acknowledged, urls[1])
  // The killed one may have committed what it never told of, so the other has its watchers pull.
  const { revision } = await httpRemote(urls[1]).pull('a', null)
  await until(() => expect(heard).toContain(undefined))
  const next = await httpRemote(urls[1]).push('a', pushOf(revision))
  await until(() => expect(heard.at(-1)).toBe(next.revision))
}, 120_000)

test('the SQLite server, killed twice', async () => {
  const db = await sqlite.create()
  let server = serve(db)
  const urls = [await server.url]
  const load = startLoad(urls)
  for (let kills = 0; kills < 2; kills++) {
    await load.progress()
    server.child.kill('SIGKILL')
    await server.exited
    server = serve(db)
    urls[0] = await server.url
  }
  await load.stop()
  expect(load.failures).toBeGreaterThan(0)
  await expectExactly(load.acknowledged, urls[0])
  expect(await sqlite.query(db, 'select * from pragma_integrity_check')).toEqual([{ integrity_check: 'ok' }])
}, 120_000)

test('instances that start together migrate once', async () => {
  const [url, file] = [await postgres.create(), await sqlite.create()]
  const [processes] = await Promise.all([
    Promise.all([1, 2, 3].map(() => serve(file).url)),
    ...Array.from({ length: 6 }, () => mount({ db: url })),
  ])
  const results = await Promise.all(processes.map((each) => httpRemote(each).push('doc', pushOf(null, [entry('a')]))))
  expect(results.filter(({ revision }) => revision)).toHaveLength(1)
  for (const [database, db] of [
    [postgres, url],
    [sqlite, file],
  ])
    expect(await database.query(db, 'select number from keepstate_migrations')).toEqual([{ number: 1 }])
}, 120_000)
