// One suite for both databases, through httpRemote and real HTTP.
import { readdirSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { keep, memoryStore, sync } from 'keepstate'
import { createHandler } from 'keepstate/server'
import { remoteTests } from 'keepstate/testing'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { entry, idsOf, mount, pushOf, sqlite, until, usePostgres, watch } from '../support/sync-server.js'

const TABLES = ['documents', 'entries', 'pushes', 'versions', 'endings'].map((name) => `keepstate_${name}`)
const HOUR = 3_600_000
const SNAPSHOT = { value: { title: 'private words' }, version: 0 }
const postgres = usePostgres()

/** Pushes one after another on what the document has now, and gives the revisions. */
async function pushAll(remote, key, changes) {
  const revisions = [(await remote.pull(key, null)).revision]
  for (const change of changes) revisions.push((await remote.push(key, pushOf(revisions.at(-1), ...change))).revision)
  return revisions.slice(1)
}

function moveClock(by) {
  const now = Date.now() + by
  vi.useFakeTimers({ toFake: ['Date'], now })
  onTestFinished(() => vi.useRealTimers())
}

function openDevice(remote, options) {
  const device = { state: { title: '' } }
  const source = { capture: () => device.state, restore: (state) => (device.state = state) }
  device.keeper = keep(source, { key: 'private key', store: memoryStore() })
  device.link = sync(device.keeper, remote, { debounce: 0, ...options })
  onTestFinished(() => device.link.destroy())
  return device
}

describe.each([sqlite, postgres])('$name', (database) => {
  async function start(options) {
    const db = options?.db ?? (await database.create())
    const query = (text) => database.query(db, text)
    const dump = async () => JSON.stringify(await Promise.all(TABLES.map((name) => query(`select * from ${name}`))))
    return { ...(await mount({ db, ...options })), db, query, dump }
  }

  for (const [name, check] of remoteTests(async () => (await start()).remote)) test(`conforms: ${name}`, check)

  test('any text serves as a key, an owner, an id or a name, up to its limit', async () => {
    const { as } = await start({ authorize: () => true })
    const random = (length) =>
      Buffer.from(crypto.getRandomValues(new Uint8Array(length)))
        .toString('base64')
        .slice(0, length)
    const odd = [
      '.',
      '..',
      '\0',
      '\\u0000',
      '\ud800',
      '\ud801',
      '\ufffd',
      'a\nb',
      '\u2028',
      '"{,}\\',
      'NULL',
      '1',
      '01',
    ]
    for (const [text, key = text] of [...odd.map((each) => [each]), ['empty', ''], [random(1024)]]) {
      const remote = as('ann', { owner: text.slice(0, 512) })
      const heard = await watch(remote, key)
      const [first, second] = await pushAll(remote, key, [[[entry(text), entry('stays')]], [[], [text], text]])
      expect(await remote.pull(key, first)).toMatchObject({ revision: second, remove: [text], put: [] })
      expect(idsOf(await remote.pull(key, null))).toEqual(['stays'])
      await remote.versions.create(key, { id: text, name: text, kind: 'named' }, SNAPSHOT)
      expect(await remote.versions.list(key)).toMatchObject([{ id: text, name: text }])
      await until(() => expect(heard).toEqual([first, second]))
    }
  })

  test('a pull since a recent revision carries only the edit, and an entry is never changed', async () => {
    const { remote } = await start()
    const many = Array.from({ length: 2000 }, (_, index) => entry(`e${index}`))
    const edit = [
      [entry('new'), entry('e1', 'changed'), entry('e2')],
      ['e0', 'e0', 'e2', 'unknown'],
    ]
    const [first, second] = await pushAll(remote, 'doc', [[many], edit])
    const changes = await remote.pull('doc', first)
    expect([changes.put, changes.remove, changes.isWhole]).toEqual([[entry('new')], ['e0'], undefined])
    expect(await remote.pull('doc', second)).toMatchObject({ revision: second, put: [], remove: [] })
    expect((await remote.pull('doc', null)).put).toEqual([...many.slice(1), entry('new')])
    await pushAll(remote, 'doc', [[[], many.map(({ id }) => id)]])
    expect(await remote.pull('doc', second)).toMatchObject({ isWhole: true, put: [entry('new')] })
  })

  test('the record of pushes is bounded, and keeps the last push of 100 writers', async () => {
    const { as, handler, query } = await start()
    const remote = as('ann', { fetch: (url, init) => handler.fetch(new Request(url, init)) })
    const early = []
    for (let base = null; early.length < 110; base = early.at(-1).revision) {
      const push = pushOf(base, [entry(`w${early.length}`)], [], `writer ${early.length}`)
      early.push({ push, ...(await remote.push('doc', push)) })
    }
    const edits = Array.from({ length: 590 }, (_, index) => [[entry(`e${index}`)], [`e${index - 1}`]])
    const revisions = await pushAll(remote, 'doc', edits)
    expect(await query('select counter from keepstate_pushes')).toHaveLength(500 + 99)
    for (const { revision } of [early[0], early[50]]) {
      const { isWhole, isLost, put } = await remote.pull('doc', revision)
      expect([isWhole, isLost, put.length]).toEqual([true, undefined, 111])
    }
    const { pushes } = await remote.pull('doc', null)
    expect(pushes.slice(0, -1)).toEqual(early.slice(-99).map(({ push }) => push.id))
    expect(await remote.push('doc', early[11].push)).toEqual({ revision: early[11].revision })
    expect(idsOf(await remote.pull('doc', revisions.at(-500)))).toEqual(['e589'])
  }, 120_000)

  test('a restored backup is noticed, also once it has as many pushes again', async () => {
    const { remote, query } = await start()
    const [kept] = await pushAll(remote, 'doc', [[[entry('kept')]]])
    await query(TABLES.map((name) => `create table copy_${name} as select * from ${name}`).join(';'))
    const [lost] = await pushAll(remote, 'doc', [[[entry('lost')]]])
    await query(TABLES.map((name) => `delete from ${name}; insert into ${name} select * from copy_${name}`).join(';'))
    moveClock(1000)
    for (const id of ['same count', 'further', 'end']) {
      expect(await remote.pull('doc', lost)).toMatchObject({ isLost: true, isWhole: true })
      expect(await remote.push('doc', pushOf(lost, [entry('late')]))).toEqual({ isStale: true })
      expect((await remote.pull('doc', kept)).isLost).toBeUndefined()
      await pushAll(remote, 'doc', [[[entry(id)]]])
    }
    const fresh = (await start()).remote
    expect(await fresh.pull('doc', kept)).toMatchObject({ isLost: true, revision: null })
    await pushAll(fresh, 'doc', [[[entry('other life')]]])
    for (const since of [kept, 'nonsense']) expect((await fresh.pull('doc', since)).isLost).toBe(true)
  })

  test("nobody reads, lists, writes, watches, exports or erases another owner's data", async () => {
    const { as, remote, post, dump } = await start()
    const bob = as('bob')
    const heard = await watch(bob, 'doc')
    const [revision] = await pushAll(remote, 'doc', [[[entry('a')]]])
    await remote.versions.create('doc', { id: 'v', kind: 'auto' }, SNAPSHOT)
    const before = await dump()
    expect(await bob.pull('doc', null)).toMatchObject({ revision: null, put: [], pushes: [] })
    await expect(bob.pull('doc', revision)).rejects.toMatchObject({ code: 'unauthorized' })
    await expect(bob.push('doc', pushOf(revision, [], ['a']))).rejects.toMatchObject({ code: 'unauthorized' })
    expect([await bob.versions.list('doc'), await bob.versions.read('doc', 'v')]).toEqual([[], undefined])
    await expect(bob.versions.rename('doc', 'v', 'Mine')).rejects.toThrow('no such version')
    await bob.versions.delete('doc', 'v')
    expect(await (await post('export', {}, { token: 'bob' })).text()).toBe('')
    expect((await post('erase', {}, { token: 'bob' })).status).toBe(200)
    expect(await dump()).toBe(before)
    const own = await pushAll(bob, 'doc', [[[entry('b')]]])
    await until(() => expect(heard).toEqual(own))
  })

  test('an export has everything, and an erasure empties open devices and leaves no trace', async () => {
    const { as, remote, post, handler, dump, db } = await start()
    const [laptop, phone] = [openDevice(remote), openDevice(as('ann'))]
    laptop.state = { title: 'private words' }
    await laptop.link.flush()
    await until(() => expect(phone.state).toEqual(laptop.state))
    await remote.versions.create('private key', { id: 'v', kind: 'named', name: 'private name' }, SNAPSHOT)
    await pushAll(as('bob'), 'doc', [[[entry('of bob')]]])
    const lines = (await (await post('export')).text()).trim().split('\n').map(JSON.parse)
    expect(lines).toMatchObject([
      { type: 'document', key: 'private key', entries: [{ path: ['title'], value: 'private words' }] },
      { type: 'version', key: 'private key', name: 'private name', snapshot: SNAPSHOT },
    ])
    for await (const record of handler.exportOwner('ann')) expect(record).toEqual(lines.shift())
    expect(lines).toEqual([])

    await handler.eraseOwner('ann')
    await until(() => expect([laptop.state, phone.state]).toEqual([{ title: '' }, { title: '' }]))
    for (const { link } of [laptop, phone]) await link.flush()
    const files = database === sqlite ? readdirSync(dirname(db)).map((name) => join(dirname(db), name)) : []
    expect(files.filter((file) => readFileSync(file).includes('private'))).toEqual([])
    expect(await dump()).not.toMatch(/private|"ann"/)
    expect(await dump()).toContain('of bob')
    laptop.state = { title: 'a new start' }
    await laptop.link.flush()
    await until(() => expect(phone.state).toEqual(laptop.state))
  })

  test("when another user signs in under an open page, syncing pauses and the draft stays its owner's", async () => {
    const { as, remote } = await start()
    let user = 'ann'
    const device = openDevice(
      as(() => user),
      { trigger: 'manual', onError() {} },
    )
    device.state = { title: 'synced' }
    await device.link.flush()
    user = 'bob'
    device.state = { title: 'unsent' }
    expect([await device.link.flush(), device.link.status.phase]).toMatchObject([
      { error: { code: 'unauthorized' } },
      'paused',
    ])
    user = 'ann'
    await device.link.flush()
    expect((await remote.pull('private key', null)).put).toMatchObject([{ value: 'unsent' }])
    expect((await as('bob').pull('private key', null)).revision).toBe(null)
  })

  test('a document expires, at a pull or by itself, and is then not lost', async () => {
    const { remote, db, dump } = await start({ ttl: HOUR })
    const [pulled] = await pushAll(remote, 'private pulled', [[[entry('a')]]])
    await Promise.all(Array.from({ length: 120 }, (_, index) => remote.push(`private ${index}`, pushOf(null))))
    await pushAll(remote, 'renewed', [[[entry('a')]]])
    moveClock(HOUR / 2)
    await pushAll(remote, 'renewed', [[[entry('b')]]])
    moveClock(HOUR / 2)
    const gone = { revision: null, put: [], remove: [], pushes: [], age: 0, isWhole: true }
    expect(await remote.pull('private pulled', pulled)).toEqual(gone)
    expect(await remote.push('private pulled', pushOf(pulled, [entry('b')]))).toEqual({ isStale: true })
    const { logs } = await start({ db, ttl: HOUR })
    await until(() => expect(logs).toMatchObject([{ event: 'expired', documents: 120 }]))
    expect(await dump()).not.toContain('private')
    expect(idsOf(await remote.pull('renewed', null))).toEqual(['a', 'b'])
    await pushAll(remote, 'private pulled', [[[entry('anew')]]])
    expect((await remote.pull('private pulled', pulled)).isLost).toBeUndefined()
  })

  test('a document cannot grow past its limit, and one that is past it can shrink', async () => {
    const { remote, db } = await start({ limits: { document: 1000 } })
    const large = (id) => entry(id, 'é'.repeat(200))
    const tooLarge = { code: 'too-large', message: expect.stringContaining('"document" limit of 1000') }
    await expect(remote.push('doc', pushOf(null, ['a', 'b', 'c'].map(large)))).rejects.toMatchObject(tooLarge)
    const [, revision] = await pushAll(remote, 'doc', [[[large('a'), large('b')]], [[large('c'), large('b')], ['a']]])
    const [refused, beside] = await Promise.allSettled([
      remote.push('doc', pushOf(revision, [large('d'), large('e')], ['b'])),
      remote.push('beside', pushOf(null, [entry('a')])),
    ])
    expect([refused.reason, beside.status]).toMatchObject([tooLarge, 'fulfilled'])
    expect(await remote.pull('doc', null)).toMatchObject({ revision, put: [large('b'), large('c')] })
    const snapshot = { value: 'x'.repeat(1000), version: 0 }
    await expect(remote.versions.create('doc', { id: 'v', kind: 'auto' }, snapshot)).rejects.toMatchObject(tooLarge)
    const stricter = (await start({ db, limits: { document: 100 } })).remote
    expect(await stricter.push('doc', pushOf(revision, [], ['b']))).toHaveProperty('revision')
  })

  test('documents and versions are counted for each owner, also when they come at once', async () => {
    const { remote, as } = await start({ limits: { documents: 3, versions: 2 } })
    const keys = [...'abcdefgh']
    const failures = async (calls) => (await Promise.allSettled(calls)).flatMap(({ reason }) => reason?.message ?? [])
    const documents = await failures(keys.map((key) => remote.push(key, pushOf(null, [entry('a')]))))
    expect(documents).toEqual(Array(5).fill(expect.stringContaining('"documents" limit of 3')))
    const create = (key) => remote.versions.create(key, { id: 'v', kind: 'auto' }, SNAPSHOT)
    expect(await failures(keys.map(create))).toEqual(Array(6).fill(expect.stringContaining('"versions" limit of 2')))
    expect(await failures(keys.map(create))).toHaveLength(6)
    expect(await as('bob').push('a', pushOf(null))).toHaveProperty('revision')

    // A cleared document makes way, and a device that missed the clear does not bring it back.
    const pulls = await Promise.all(keys.map((key) => remote.pull(key, null)))
    const index = pulls.findIndex(({ revision }) => revision)
    await pushAll(remote, keys[index], [[[], ['a']]])
    expect(await remote.push('next', pushOf(null, [entry('a')]))).toHaveProperty('revision')
    const { revision, isLost } = await remote.pull(keys[index], pulls[index].revision)
    expect([revision, isLost]).toEqual([null, undefined])
  })

  test('a failing database gives 503 and no success, and the log quotes nothing', async () => {
    const { remote, url, query, logs } = await start()
    const [revision] = await pushAll(remote, 'private key', [[[entry('a')]]])
    await query('alter table keepstate_pushes rename to away; alter table keepstate_migrations rename to aside')
    const push = pushOf(revision, [entry('b', 'private words')], ['a'])
    await expect(remote.push('private key', push)).rejects.toMatchObject({
      code: 'unreachable',
      cause: { status: 503 },
    })
    expect((await fetch(`${url}/health`)).status).toBe(503)
    await query('alter table away rename to keepstate_pushes; alter table aside rename to keepstate_migrations')
    expect(await remote.pull('private key', null)).toMatchObject({ revision, put: [entry('a')] })
    expect(await remote.push('private key', push)).toHaveProperty('revision')
    expect(await (await fetch(`${url}/health`)).json()).toEqual({ ok: true, protocol: 1 })
    expect(logs).toContainEqual(expect.objectContaining({ level: 'error', route: 'push', code: expect.any(String) }))
    expect(JSON.stringify(logs)).not.toMatch(/private|\bann\b/)
  })

  test('a database of a newer release is left alone', async () => {
    const { db, query } = await start()
    await query('insert into keepstate_migrations values (99)')
    await expect(createHandler({ db, authenticate() {} })).rejects.toMatchObject({ code: 'version' })
  })
})

test('PostgreSQL: a change reaches a watcher on another instance, and a cut connection is a gap', async () => {
  const db = await postgres.create()
  const [one, other] = await Promise.all([mount({ db }), mount({ db })])
  const heard = await watch(other.remote, 'doc')
  const elsewhere = await mount({ db: await postgres.create() })
  await pushAll(elsewhere.remote, 'doc', [[[entry('in another schema')]]])
  const [first] = await pushAll(one.remote, 'doc', [[[entry('a')]]])
  await until(() => expect(heard).toEqual([first]))
  await postgres.query(
    db,
    `select pg_terminate_backend(pid, 10000) from pg_stat_activity
     where application_name = current_setting('application_name') and pid <> pg_backend_pid()`,
  )
  await until(() => expect(heard).toContain(undefined))
  const push = pushOf(first, [entry('b')])
  expect(await until(() => one.remote.push('doc', push))).toHaveProperty('revision')
  await until(async () => {
    const [latest] = await pushAll(one.remote, 'doc', [[]])
    await vi.waitFor(() => expect(heard).toContain(latest))
  })
})

test('PostgreSQL: an instance that closes first tells of all that it has written', async () => {
  const db = await postgres.create()
  const [one, other] = await Promise.all([mount({ db }), mount({ db })])
  const heard = await watch(other.remote, 'doc')
  const revisions = await pushAll(one.remote, 'doc', [[[entry('a')]], [[entry('b')]]])
  await one.handler.close()
  await until(() => expect(heard).toEqual(revisions))
})

test('PostgreSQL: a commit waits for the disk, whatever the default is', async () => {
  const db = `${await postgres.create()}${encodeURIComponent(' -c synchronous_commit=off')}`
  const { remote } = await mount({ db })
  await postgres.query(db, `alter table keepstate_pushes add mode text default current_setting('synchronous_commit')`)
  await pushAll(remote, 'doc', [[[entry('a')]], [[entry('b')]]])
  expect(await postgres.query(db, 'select mode from keepstate_pushes')).toEqual([{ mode: 'on' }, { mode: 'on' }])
})

test.each(['none', 'small', 'large'])('PostgreSQL: an edit reads a few rows, with statistics of %s', async (known) => {
  const db = await postgres.create()
  const { remote, handler } = await mount({ db })
  const edits = Array.from({ length: 10 }, (_, index) => [[entry(`new ${index}`)], [`e${index}`, `new ${index - 1}`]])
  const edit = async (key, length) => {
    let [base] = await pushAll(remote, key, [[Array.from({ length }, (_, index) => entry(`e${index}`))]])
    if (known === key) await postgres.query(db, `analyze ${TABLES}`)
    for (const change of edits) {
      const { revision } = await remote.push(key, pushOf(base, ...change))
      await remote.pull(key, base)
      base = revision
    }
  }
  await edit('small', 10)
  await edit('large', 2000)
  await handler.close()
  const counts = `select n_tup_del::int as deleted, (seq_tup_read + idx_tup_fetch)::int as read
    from pg_stat_user_tables where relid = 'keepstate_entries'::regclass`
  await until(async () => expect(await postgres.query(db, counts)).toMatchObject([{ deleted: 38 }]))
  expect((await postgres.query(db, counts))[0].read).toBeLessThan(1000)
})
