// On PostgreSQL, pushes that arrive together share a transaction. None may suffer for the company it is in.
import { once } from 'node:events'
import { connect, createServer } from 'node:net'
import pg from 'pg'
import { expect, onTestFinished, test, vi } from 'vitest'
import { entry, idsOf, mount, pushOf, until, usePostgres, watch } from '../support/sync-server.js'

const OWNERS = ['ann', 'bob', 'cy']
const postgres = usePostgres()

/** Three owners with a document each. Their requests skip the network, so that they arrive in one turn. */
async function start(db, options) {
  const { as, handler } = await mount({ db, ...options })
  const direct = { fetch: (url, init) => handler.fetch(new Request(url, init)) }
  const create = async (owner) => {
    const remote = as(owner, direct)
    const { revision } = await remote.push('doc', pushOf(null, [entry('first')]))
    return {
      heard: await watch(as(owner), 'doc'),
      push: (...put) => remote.push('doc', pushOf(revision, put)),
      ids: async () => idsOf(await remote.pull('doc', null)),
    }
  }
  return Promise.all(OWNERS.map(create))
}

const transactionsIn = async (db) =>
  (await postgres.query(db, 'select distinct xmin::text from keepstate_pushes where counter = 2')).length

test('each push of a group gets its own answer and its own notice', async () => {
  const db = await postgres.create()
  const [ann, bob, cy] = await start(db, { limits: { document: 500 } })
  const [won, lost, other, refused] = await Promise.allSettled([
    ann.push(entry('won')),
    ann.push(entry('lost')),
    bob.push(entry('other')),
    cy.push(entry('large', 'x'.repeat(500))),
  ])
  expect([lost.value, refused.reason.code]).toEqual([{ isStale: true }, 'too-large'])
  expect(await Promise.all([ann.ids(), bob.ids(), cy.ids()])).toEqual([['first', 'won'], ['first', 'other'], ['first']])
  expect(await transactionsIn(db)).toBe(1)
  await until(() =>
    expect([ann.heard, bob.heard, cy.heard]).toEqual([[won.value.revision], [other.value.revision], []]),
  )
})

test('a large push goes by itself', async () => {
  const db = await postgres.create()
  const [ann, bob, cy] = await start(db)
  const many = Array.from({ length: 101 }, (_, index) => entry(`e${index}`))
  await Promise.all([ann.push(...many), bob.push(entry('long', 'x'.repeat(64_000))), cy.push(entry('small'))])
  expect(await transactionsIn(db)).toBe(3)
})

test('a locked document holds up only its own push', async () => {
  const db = await postgres.create()
  const [ann, bob, cy] = await start(db)
  const rival = new pg.Client(db)
  await rival.connect()
  onTestFinished(() => rival.end())
  await rival.query("begin; select from keepstate_documents where owner = 'bob' for update")
  const [before, held, after] = [ann, bob, cy].map(({ push }) => push(entry('second')))
  await Promise.all([before, after])
  expect([await ann.ids(), await bob.ids()]).toEqual([['first', 'second'], ['first']])
  await rival.query('commit')
  expect(await held).toHaveProperty('revision')
  expect(await bob.ids()).toEqual(['first', 'second'])
})

test.each([
  ['as it runs', "alter table keepstate_entries add check (id <> 'bad')"],
  [
    'at the commit',
    `create function refuse() returns trigger language plpgsql as 'begin raise exception ''no''; end';
     create constraint trigger refuse after insert on keepstate_entries initially deferred
     for each row when (new.id = 'bad') execute function refuse()`,
  ],
])('a push that fails %s fails alone', async (_when, fault) => {
  const db = await postgres.create()
  const [ann, bob, cy] = await start(db)
  await postgres.query(db, fault)
  const results = await Promise.allSettled([ann.push(entry('a')), bob.push(entry('bad')), cy.push(entry('c'))])
  expect(results.map(({ status }) => status)).toEqual(['fulfilled', 'rejected', 'fulfilled'])
  expect(await Promise.all([ann.ids(), bob.ids(), cy.ids()])).toEqual([['first', 'a'], ['first'], ['first', 'c']])
})

test('a group whose answer is lost is committed once, acknowledged and told of', async () => {
  const db = await postgres.create()
  const url = new URL(db)
  const { port } = url
  let cuts = 0
  // Passes a group on to PostgreSQL, and hangs up when that has committed it.
  const proxy = createServer((near) => {
    const far = connect(port, '127.0.0.1')
    let withheld
    near.on('data', (chunk) => {
      if (chunk.includes('lock_timeout')) withheld = ''
      far.write(chunk)
    })
    far.on('data', (chunk) => {
      if (withheld === undefined) near.write(chunk)
      else if ((withheld += chunk).includes('COMMIT')) {
        cuts++
        near.destroy()
      }
    })
    near.on('error', () => {}).on('close', () => far.destroy())
    far.on('error', () => {}).on('close', () => near.destroy())
  }).listen(0, '127.0.0.1')
  await once(proxy, 'listening')
  onTestFinished(() => proxy.close())
  url.port = proxy.address().port

  const owners = await start(url.href)
  const results = await Promise.all(owners.map(({ push }) => push(entry('second'))))
  expect([cuts, await transactionsIn(db)]).toEqual([1, 1])
  for (const [index, { ids, heard }] of owners.entries()) {
    expect([results[index].revision, await ids()]).toEqual([expect.any(String), ['first', 'second']])
    await until(() => expect(heard).toEqual([undefined]))
  }
})

test('the URL beats a variable of the environment that the driver would refuse', async () => {
  const db = `${await postgres.create()}&sslnegotiation=postgres`
  vi.stubEnv('PGSSLNEGOTIATION', 'direct')
  onTestFinished(() => vi.unstubAllEnvs())
  const owners = await start(db)
  await Promise.all(owners.map(({ push }) => push(entry('second'))))
  expect(await transactionsIn(db)).toBe(1)
})
