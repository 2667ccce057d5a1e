import { randomUUID } from 'node:crypto'
import { memoryStore, sync, versions } from 'keepstate'
import { supabaseRemote, supabaseSql } from 'keepstate/supabase'
import { remoteTests } from 'keepstate/testing'
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest'
import { openApp } from '../support/app.js'
import { ROW_CAP, signToken, startSupabase } from '../support/supabase.js'

const BLANK = { title: '', body: '' }
const SNAPSHOT = { value: { a: 1 }, version: 0 }

let supabase, sql, ada, bob

beforeAll(async () => {
  supabase = await startSupabase()
  sql = supabase.sql
  ada = await supabase.signUp()
  bob = await supabase.signUp()
  await supabase.migrate(supabaseSql())
}, 60_000)
afterAll(() => supabase?.stop())

function device(user, key, { remote: options, traits, initial = BLANK, ...keeping } = {}) {
  const net = user.connect()
  const remote = supabaseRemote(net.client, options)
  const app = openApp(structuredClone(initial), { key, store: memoryStore(), ...keeping }, traits)
  const link = sync(app.keeper, remote, { trigger: 'manual' })
  onTestFinished(link.destroy)
  return Object.assign(app, { net, remote, link, saved: versions(app.keeper, { remote }) })
}

async function flush(...apps) {
  for (const { link } of apps) expect(await link.flush()).toEqual({ ok: true })
}

async function save(app, changes) {
  await app.edit(changes)
  await flush(app)
}

const rowOf = async (key) => (await sql('select * from keepstate_states where key = $1', [key]))[0]
const setState = (key, expression) => sql(`update keepstate_states set state = ${expression} where key = $1`, [key])
const entry = (id, value) => ({ id, path: [id], value, version: 0, base: [] })
const pushOf = (base, put, remove = []) => ({ id: randomUUID(), writer: 'writer', base, put, remove })
const failure = (code, message = '') => ({ name: 'KeepError', code, message: expect.stringMatching(message) })

/** Returns a function that takes the policy away again. */
async function forbid(command, table = 'keepstate_states') {
  const rule = command === 'insert' ? 'with check' : 'using'
  await sql(`create policy lock on ${table} as restrictive for ${command} ${rule} (false)`)
  const allow = () => sql(`drop policy if exists lock on ${table}`)
  onTestFinished(allow)
  return allow
}

describe('the conformance suite', () => {
  for (const [name, check] of remoteTests(() => supabaseRemote(ada.connect().client))) test(name, check)
})

describe('states', () => {
  test('the column is plain JSON, and another device gets the exact values', async () => {
    const [laptop, phone] = [device(ada, 'plain'), device(ada, 'plain')]
    const state = JSON.parse('{"__proto__":{"a":1},"rows":[{"zebra":1,"a":2}],"k\\u0000":"\\ud800\\u0000"}')
    Object.assign(state, { title: 'T', when: new Date(0), tags: new Set(['x']), big: 1n, nan: NaN, none: undefined })
    await save(laptop, () => state)
    await flush(phone)
    expect(Object.entries(phone.state).sort()).toEqual(Object.entries(state).sort())
    expect(Object.keys(phone.state.rows[0])).toEqual(['zebra', 'a'])
    expect((await rowOf('plain')).state).toEqual({
      ['__proto__']: { a: 1 },
      rows: [{ zebra: 1, a: 2 }],
      'k\ufffd': '\ufffd\ufffd',
      title: 'T',
      when: '1970-01-01T00:00:00.000Z',
      tags: ['x'],
      big: '1',
      nan: null,
    })

    await setState('plain', `state || '{"title":"By SQL"}'`)
    await flush(phone)
    expect(Object.entries(phone.state).sort()).toEqual(Object.entries({ ...state, title: 'By SQL' }).sort())
    expect([{}.a, phone.errors]).toEqual([undefined, []])
  })

  test('keys that PostgreSQL cannot spell stay apart, and one too long for it is refused', async () => {
    const remote = supabaseRemote(ada.connect().client)
    const keys = ['\0', '\ud800', '\udc00', '\ufffd', '\uffff0000', '', 'null', '$$', 'long'.repeat(400)]
    for (const key of keys) await remote.push(key, pushOf(null, [entry('a', key)]))
    for (const key of keys) expect((await remote.pull(key, null)).put).toEqual([entry('a', key)])
    const tooLong = Array.from({ length: 200 }, () => randomUUID()).join()
    await expect(remote.push(tooLong, pushOf(null, []))).rejects.toMatchObject(failure('too-large'))
  })

  test('an edit takes one request, and a look that finds nothing downloads no state, even after a restart', async () => {
    const remote = supabaseRemote(ada.connect().client)
    const { revision } = await remote.push('cheap', pushOf(null, [entry('a', 'x'.repeat(100_000))]))
    const net = ada.connect()
    const restarted = supabaseRemote(net.client)
    expect(await restarted.pull('cheap', revision)).toMatchObject({ revision, put: [], remove: [] })
    const second = await restarted.push('cheap', pushOf(revision, [entry('b', 1)]))
    await restarted.push('cheap', pushOf(second.revision, [entry('c', 1)]))
    expect(net.requests.map(({ name, size }) => [name.split('_').pop(), size > 300])).toEqual([
      ['read', false],
      ['read', true],
      ['write', false],
      ['write', false],
    ])
  })

  test('of first pushes from many devices at once, one is taken and the rest are stale', async () => {
    let release
    let waiting = 0
    const allHaveRead = new Promise((resolve) => (release = resolve))
    const pushes = ['a', 'b', 'c', 'd'].map((id) => {
      const net = ada.connect()
      net.fault = (call, name) =>
        name.endsWith('write') ? (++waiting === 4 && release(), allHaveRead.then(call)) : call()
      return supabaseRemote(net.client).push('race', { ...pushOf(null, [entry(id, 1)]), writer: id })
    })
    expect((await Promise.all(pushes)).filter(({ isStale }) => isStale)).toHaveLength(3)
    expect(Object.keys((await rowOf('race')).state)).toHaveLength(1)
  })

  test('a push whose reply was lost is answered the same again', async () => {
    const net = ada.connect()
    const remote = supabaseRemote(net.client)
    const push = pushOf((await remote.push('lost', pushOf(null, []))).revision, [entry('a', 1)])
    net.fault = (call) => call().then(() => Promise.reject(new TypeError('fetch failed')))
    await expect(remote.push('lost', push)).rejects.toMatchObject(failure('unreachable'))
    net.fault = undefined
    expect(await remote.push('lost', push)).toEqual({ revision: (await remote.pull('lost', null)).revision })
  })

  test('after a backup is restored, what it lacks is sent again, though others have pushed since', async () => {
    const [laptop, phone] = [device(ada, 'backup'), device(ada, 'backup')]
    await save(laptop, { title: 'before' })
    await sql(`create table backup as select * from keepstate_states where key = 'backup'`)
    await save(laptop, { body: 'after' })
    await supabase.superuser(`set session_replication_role = replica;
      delete from keepstate_states where key = 'backup'; insert into keepstate_states table backup; drop table backup`)
    for (const note of [1, 2]) await save(phone, { note })
    await flush(laptop, phone)
    expect(phone.state).toEqual({ title: 'before', body: 'after', note: 2 })
  })

  test("age and a version's time come from the database, whatever a device's clock says", async () => {
    const laptop = device(ada, 'clock')
    const [{ now }] = await sql('select now()')
    vi.useFakeTimers({ toFake: ['Date'], now: 0 })
    onTestFinished(() => vi.useRealTimers())
    await save(laptop, { title: 'a' })
    expect((await laptop.saved.create('First')).createdAt).toBeGreaterThanOrEqual(+now)
    await laptop.net.client.from('keepstate_states').update({ updated_at: new Date() }).eq('key', 'clock')
    expect(+(await rowOf('clock')).updated_at).toBeGreaterThanOrEqual(+now)
    await supabase.superuser(`set session_replication_role = replica;
      update keepstate_states set updated_at = now() - interval '1 hour' where key = 'clock'`)
    expect(Math.floor((await laptop.remote.pull('clock', null)).age / 3_600_000)).toBe(1)
  })

  test('newer or damaged bookkeeping is refused and left whole, and emptying it goes on from the plain state', async () => {
    const laptop = device(ada, 'newer')
    await save(laptop, { title: 'a' })
    await laptop.edit({ body: 'b' })
    const cases = { '{"format":2}': failure('version', /newer release/), '{"for': failure('damaged', /to null/) }
    for (const [notes, error] of Object.entries(cases)) {
      await sql(`set keepstate.pushing = 'on';
        update keepstate_states set keepstate = '${notes}', keepstate_revision = keepstate_revision || '0' where key = 'newer'`)
      expect(await laptop.link.flush()).toMatchObject({ ok: false, error })
      expect(await rowOf('newer')).toMatchObject({ keepstate: notes, state: { title: 'a' } })
    }
    await sql(`update keepstate_states set keepstate = null where key = 'newer'`)
    await flush(laptop)
    expect([(await rowOf('newer')).state, laptop.keeper.status.conflicts]).toEqual([{ title: 'a', body: 'b' }, []])
  })

  test('a row in the first format opens, with its conflict and what other code has changed', async () => {
    const entries = [
      { id: 'a', path: ['title'], value: 'hidden', version: 0, base: [] },
      { id: 'b', path: ['title'], value: 'shown', version: 0, base: [] },
      { id: 'c', path: ['tags'], rich: '[["Set",1],"x"]', version: 0, base: [] },
      { id: 'd', path: ['body'], removed: true, version: 0, base: [] },
    ]
    const writers = [{ writer: 'w', push: 'p', revision: '7.1.8' }]
    await sql(
      `insert into keepstate_states (user_id, key, state, keepstate, keepstate_revision) values ($1, 'first', $2, $3, '7.1.8')`,
      [
        ada.id,
        { title: 'shown', tags: ['x'], added: 1 },
        JSON.stringify({ format: 1, version: 0, entries, writers, tokens: ['8'] }),
      ],
    )
    const added = {
      id: expect.stringMatching(/^row:7\.1\.8:-?\d+:\["added"]$/),
      path: ['added'],
      value: 1,
      version: 0,
      base: [],
    }
    expect(await supabaseRemote(ada.connect().client).pull('first', `${ada.id}/7.1.8`)).toMatchObject({
      put: [...entries, added],
      pushes: ['p'],
      isLost: false,
    })
  })
})

describe('other code that writes the column', () => {
  test('is the truth for what it changed, and meets unsent edits as another device would', async () => {
    const [laptop, phone] = [device(ada, 'mixed'), device(ada, 'mixed')]
    await save(laptop, { title: 'a', body: 'a', size: 1, gone: 1 })
    await laptop.edit({ body: 'unsent', size: 2 })
    await phone.net.client
      .from('keepstate_states')
      .update({ state: { title: 'old', body: 'old', size: 1 } })
      .eq('key', 'mixed')
    await laptop.link.flush()
    expect(laptop.state).toEqual({ title: 'old', body: 'unsent', size: 2 })
    expect(laptop.keeper.status.conflicts).toMatchObject([{ path: ['body'], mine: 'unsent', theirs: 'old' }])
    await laptop.keeper.resolve(laptop.keeper.status.conflicts[0], 'mine')
    await flush(laptop, phone)
    for (const state of [phone.state, (await rowOf('mixed')).state])
      expect(state).toEqual({ title: 'old', body: 'unsent', size: 2 })
  })

  test('makes a push stale, also by writing back a whole row that it read long ago', async () => {
    const { client } = ada.connect()
    const remote = supabaseRemote(client)
    const first = await remote.push('whole', pushOf(null, [entry('a', 1)]))
    const { data: old } = await client.from('keepstate_states').select().eq('key', 'whole').single()
    const second = await remote.push('whole', pushOf(first.revision, [entry('b', 2)]))
    await client
      .from('keepstate_states')
      .upsert({ ...old, state: { a: 3 } })
      .throwOnError()
    expect(await remote.push('whole', pushOf(second.revision, []))).toEqual({ isStale: true })
    for (const { revision } of [first, second])
      expect(await remote.pull('whole', revision)).toMatchObject({ put: [{ path: ['a'], value: 3 }], isLost: false })
  })

  test('can bring back a value that a device has replaced, and clears every device with null', async () => {
    await sql(`insert into keepstate_states (user_id, key, state) values ($1, 'again', '{"title":"old"}')`, [ada.id])
    const laptop = device(ada, 'again')
    await flush(laptop)
    await save(laptop, { title: 'new' })
    await setState('again', `'{"title":"old"}'`)
    await flush(laptop)
    expect(laptop.state.title).toBe('old')
    await setState('again', `'null'`)
    await flush(laptop)
    expect([laptop.state, (await rowOf('again')).state]).toEqual([BLANK, null])
  })

  test('is version 0 in an old row, and later the version that devices have pushed', async () => {
    await sql(`insert into keepstate_states (user_id, key, state) values ($1, 'shape', '{"name":"old"}')`, [ada.id])
    const laptop = device(ada, 'shape', { version: 1, migrate: ({ name }) => ({ title: name }) })
    await flush(laptop, laptop)
    expect((await rowOf('shape')).state).toEqual({ title: 'old' })
    await setState('shape', `state || '{"body":"By SQL"}'`)
    await flush(laptop)
    expect([laptop.state, laptop.errors]).toEqual([{ title: 'old', body: 'By SQL' }, []])
  })

  test('is split as the source says, and a reader that splits otherwise cannot push on it unawares', async () => {
    await sql(`insert into keepstate_states (user_id, key, state) values ($1, 'split', '{"a":{"b":{"c":1}}}')`, [
      ada.id,
    ])
    const [one, other] = [supabaseRemote(ada.connect().client), supabaseRemote(ada.connect().client)]
    const options = { indivisible: (path) => path.length > 1 }
    const { put, revision } = await one.pull('split', null, options)
    expect(put).toMatchObject([
      { path: ['a'], value: {} },
      { path: ['a', 'b'], value: { c: 1 } },
    ])
    expect(await other.push('split', pushOf(revision, []))).toEqual({ isStale: true })
    expect((await other.pull('split', null, options)).put).toEqual(put)
    expect((await other.push('split', pushOf(revision, [], [put[1].id]))).isStale).toBeUndefined()
    expect((await rowOf('split')).state).toEqual({ a: {} })
  })
})

describe('row security', () => {
  test('two users with one key have a row each, and reach nothing of the other', async () => {
    const [hers, his] = [device(ada, 'same'), device(bob, 'same')]
    await save(hers, { title: 'Ada' })
    const version = await hers.saved.create('Hers')
    await save(his, { body: 'Bob' })
    await flush(hers)
    expect([hers.state.body, his.state.title, await his.saved.list()]).toEqual(['', '', []])
    expect(await his.remote.versions.read('same', version.id)).toBeUndefined()
    await expect(his.remote.versions.create('same', version, SNAPSHOT)).rejects.toMatchObject(failure('refused'))
    await expect(his.remote.versions.rename('same', version.id, 'His')).rejects.toMatchObject(failure('usage'))
    await his.remote.versions.delete('same', version.id)
    expect(await hers.saved.list()).toEqual([version])

    const { client } = his.net
    const [{ id }] = await sql(`select id from keepstate_states where key = 'same' and user_id = $1`, [ada.id])
    const own = await his.saved.create('His')
    const replies = await Promise.all([
      client.from('keepstate_versions').insert({ state_id: id, state: {} }),
      client.from('keepstate_versions').update({ state_id: id }).eq('id', own.id),
      client.from('keepstate_states').insert({ user_id: ada.id, key: 'planted', state: {} }),
      client.from('keepstate_states').update({ user_id: ada.id, key: 'planted' }).eq('key', 'same'),
    ])
    expect(replies.map(({ status }) => status)).toEqual([403, 403, 403, 403])
    expect((await client.from('keepstate_states').select('id').eq('id', id)).data).toEqual([])
  })

  test.each(['update', 'select', 'insert'])(
    'a policy against %s is "not saved", and the edit waits',
    async (command) => {
      const key = `hidden ${command}`
      const laptop = device(ada, key)
      const revision = command === 'insert' ? null : (await laptop.remote.push(key, pushOf(null, []))).revision
      await flush(laptop)
      const allow = await forbid(command)
      const refusal = failure('refused', /^not saved to Supabase: .*row(-level)? security/)
      await expect(laptop.remote.push(key, pushOf(revision, [entry('a', 1)]))).rejects.toMatchObject(refusal)
      await laptop.edit({ title: 'waiting' })
      expect(await laptop.link.flush()).toMatchObject({ ok: false, error: { code: 'refused' } })
      await vi.waitFor(() => expect(laptop.link.status).toMatchObject({ phase: 'error', pending: true }), 10_000)
      await allow()
      await flush(laptop)
      expect((await rowOf(key)).state).toEqual({ title: 'waiting' })
    },
  )

  test('a version that a policy keeps from changing is not reported as renamed or deleted', async () => {
    const { saved } = device(ada, 'locked')
    const { id } = await saved.create('Locked')
    const allow = await forbid('update', 'keepstate_versions')
    await expect(saved.rename(id, 'Other')).rejects.toMatchObject(failure('refused', /row security/))
    await allow()
    await forbid('delete', 'keepstate_versions')
    await expect(saved.delete(id)).rejects.toMatchObject(failure('refused', /row security/))
  })

  test("signed out, expired or as someone else, syncing pauses and no edit goes to another's row", async () => {
    const laptop = device(ada, 'session')
    await save(laptop, { title: 'a' })
    await laptop.edit({ title: 'ab' })
    const expired = await signToken({ role: 'authenticated', sub: ada.id }, 1000)
    for (const token of [null, expired, await signToken({ role: 'service_role' }), bob.token]) {
      laptop.net.token = token
      expect(await laptop.link.flush()).toMatchObject({ ok: false, error: failure('unauthorized') })
    }
    expect(laptop.link.status.phase).toBe('paused')
    laptop.net.token = ada.token
    // The user changes between the read and the write of a first push.
    const net = ada.connect()
    net.fault = (call) => call().finally(() => (net.token = bob.token))
    await expect(supabaseRemote(net.client).push('switch', pushOf(null, []))).rejects.toMatchObject(
      failure('unauthorized'),
    )
    await flush(laptop)
    const rows = await sql(`select user_id, state from keepstate_states where key = 'session'`)
    expect(rows).toEqual([{ user_id: ada.id, state: { title: 'ab' } }])
  })
})

describe('failures', () => {
  test.each([
    [503, 'Busy', 'unreachable'],
    [429, '{"message":"Slow down","code":429}', 'unreachable'],
    [413, 'Too large', 'too-large'],
    [200, '<html>Sign in to the network', 'damaged'],
    [404, '', 'damaged'],
  ])('a gateway that answers %i %j is %s', async (status, body, code) => {
    const net = ada.connect()
    net.fault = () => new Response(body, { status })
    const remote = supabaseRemote(net.client)
    await expect(remote.pull('any', null)).rejects.toMatchObject(failure(code))
    await expect(remote.versions.delete('any', randomUUID())).rejects.toMatchObject(failure(code))
  })

  test('without the migration, the error says what to run', async () => {
    const { link } = device(ada, 'any', { remote: { table: 'missing' } })
    expect((await link.flush()).error).toMatchObject(failure('usage', /Run the SQL that supabaseSql\(\).*"missing"/))
  })

  test('an aborted push writes nothing', async () => {
    const remote = supabaseRemote(ada.connect().client)
    const signal = AbortSignal.abort(new Error('stopped'))
    await expect(remote.push('aborted', pushOf(null, []), { signal })).rejects.toThrow('stopped')
    expect(await rowOf('aborted')).toBeUndefined()
  })
})

describe('versions', () => {
  test('a key with no state can have versions, and still has no state', async () => {
    const [laptop, phone] = [device(ada, 'unsaved'), device(ada, 'unsaved')]
    await laptop.edit({ title: 'draft' })
    const [{ id }] = await Promise.all([laptop.saved.create('Name\0\ud800'), phone.saved.create('Blank')])
    expect(await phone.remote.pull('unsaved', null)).toMatchObject({ revision: null, put: [], isWhole: true })
    expect((await phone.saved.list()).map(({ name }) => name).sort()).toEqual(['Blank', 'Name\0\ud800'])
    await phone.saved.restore(id)
    await flush(phone)
    expect((await rowOf('unsaved')).state).toEqual({ title: 'draft' })
    const [backup] = await laptop.saved.list()
    expect(backup).toMatchObject({ kind: 'backup', name: undefined })
    expect(await laptop.remote.versions.create('unsaved', backup, SNAPSHOT)).toMatchObject({
      createdAt: backup.createdAt,
    })
    expect(await laptop.saved.preview(backup.id)).toEqual(BLANK)
  })

  test('what other code writes to one is the truth, and one from a newer release is listed but not opened', async () => {
    const { remote, saved } = device(ada, 'edited')
    const { id } = await remote.versions.create('edited', { id: randomUUID(), kind: 'auto' }, SNAPSHOT)
    await sql(`update keepstate_versions set name = 'By SQL', state = '{"title":"t"}' where id = $1`, [id])
    expect([await saved.list(), await saved.preview(id)]).toMatchObject([
      [{ name: 'By SQL', kind: 'named' }],
      { title: 't' },
    ])
    await sql(`update keepstate_versions set keepstate = '{"format":2,"kind":"auto","name":{}}' where id = $1`, [id])
    await saved.rename(id, 'Newer')
    expect(await saved.list()).toMatchObject([{ name: 'Newer', kind: 'named' }])
    await expect(saved.preview(id)).rejects.toMatchObject(failure('version', /newer release/))
    expect(await remote.versions.read('edited', 'no uuid')).toBeUndefined()
  })

  test('1,200 behind a lower cap on rows are all listed, page by page', async () => {
    const { saved, net } = device(ada, 'many')
    await saved.create('Newest')
    await sql(`insert into keepstate_versions (state_id, name, state, created_at)
      select id, n, '{}', now() - interval '1 day' * (1 + n / 7) from keepstate_states, generate_series(1, 1199) as n where key = 'many'`)
    expect((await net.client.from('keepstate_versions').select('id')).data).toHaveLength(ROW_CAP)
    const listed = []
    for (let page; (page = await saved.list({ limit: 500, after: listed.at(-1) })).length;) listed.push(...page)
    expect([new Set(listed.map(({ name }) => name)).size, listed.length, listed[0].name]).toEqual([
      1200,
      1200,
      'Newest',
    ])
  })
})

describe('tables that an app has already', () => {
  const legacy = (prefix) => ({
    table: `${prefix}_states`,
    columns: { key: 'state_id', state: 'layout' },
    versionTable: `${prefix}_state_versions`,
    versionColumns: { name: 'version_name', state: 'layout' },
  })

  const createLegacy = (prefix) =>
    sql(`
    create table ${prefix}_states (
      id uuid primary key default gen_random_uuid(), state_id text unique not null, layout jsonb not null,
      created_at timestamptz default now(), updated_at timestamptz default now());
    create table ${prefix}_state_versions (
      id uuid primary key default gen_random_uuid(), state_id uuid references ${prefix}_states (id) on delete cascade,
      version_name text not null, layout jsonb not null, created_at timestamptz default now());
    insert into ${prefix}_states (state_id, layout, updated_at)
      values ('main', '{"title":"Old","panes":{"left":{"size":1}}}', '2020-01-01Z'), ('${bob.id}:side', '[1]', '2020-01-01Z');
    insert into ${prefix}_state_versions (state_id, version_name, layout, created_at)
      select id, 'Old version', '{"title":"Older"}', '2019-01-01Z' from ${prefix}_states where state_id = 'main';
    create function ${prefix}_touch() returns trigger language plpgsql as 'begin new.updated_at = now(); return new; end';
    create trigger touch before update on ${prefix}_states for each row execute function ${prefix}_touch();
    alter table ${prefix}_states enable row level security;
    create policy "open to all" on ${prefix}_states using (true);
    create policy "open to all" on ${prefix}_state_versions using (true);`)

  test('their rows open as state and versions for the owner that the migration names, and for nobody else', async () => {
    await createLegacy('layout')
    const before = await sql('select * from layout_states order by id')
    await expect(sql(supabaseSql(legacy('layout')))).rejects.toThrow(/no owner.*ownerOfOldRows/)
    expect(await sql('select * from layout_states order by id')).toEqual(before)
    const migration = supabaseSql({ ...legacy('layout'), ownerOfOldRows: ada.id })
    await supabase.migrate(migration)
    expect(await sql('select * from layout_states order by id')).toMatchObject(before)

    const remote = { table: 'layout_states' }
    const [hers, his] = [device(ada, 'main', { remote }), device(bob, 'main', { remote })]
    await flush(hers, his)
    expect([hers.state, his.state]).toEqual([{ title: 'Old', body: '', panes: { left: { size: 1 } } }, BLANK])
    await save(his, { title: 'His' })
    await save(hers, { body: 'New' })
    const [old] = await hers.saved.list()
    expect(old).toMatchObject({ name: 'Old version', kind: 'named', createdAt: Date.UTC(2019, 0) })
    await hers.saved.restore(old.id)
    expect([hers.state.title, (await hers.saved.list()).length, hers.errors]).toEqual(['Older', 2, []])

    const everything = () =>
      sql('select * from layout_states s left join layout_state_versions v on v.state_id = s.id order by s.id, v.id')
    const after = await everything()
    await supabase.migrate(migration)
    expect(await everything()).toEqual(after)

    for (const table of ['layout_states', 'layout_state_versions'])
      expect((await supabase.connect(null).client.from(table).select()).status).toBe(401)
    expect((await his.net.client.from('layout_state_versions').select()).data).toEqual([])
    await his.net.client
      .from('layout_states')
      .upsert({ state_id: 'main', layout: { title: 'Old code' } }, { onConflict: 'user_id,state_id' })
      .throwOnError()
    expect((await his.net.client.from('layout_states').select('layout')).data).toEqual([
      { layout: { title: 'Old code' } },
    ])
    await flush(his)
    expect(his.state.title).toBe('Old code')
  })

  test('an expression can say who owns each row, and a row of nobody is kept', async () => {
    await createLegacy('each')
    const owner = { sql: `select id from auth.users where state_id like auth.users.id || ':%' -- by prefix` }
    await sql(supabaseSql({ ...legacy('each'), ownerOfOldRows: null }))
    await sql(supabaseSql({ ...legacy('each'), ownerOfOldRows: owner }))
    expect(await sql('select user_id from each_states order by 1')).toEqual([{ user_id: bob.id }, { user_id: null }])
  })

  test('the migration stops at a wrong name, an unknown owner and a view that shows every row', async () => {
    await createLegacy('stop')
    const options = { ...legacy('stop'), ownerOfOldRows: ada.id }
    await expect(sql(supabaseSql({ ...options, columns: {} }))).rejects.toThrow(/no column "key".*columns\.key/)
    await expect(sql(supabaseSql({ ...options, ownerOfOldRows: randomUUID() }))).rejects.toThrow(/foreign key/)
    await sql('create view everyone as select layout from stop_states')
    await expect(sql(supabaseSql(options))).rejects.toThrow(/every user: everyone\. Set security_invoker/)
    await sql('alter view everyone set (security_invoker = on)')
    await sql(supabaseSql(options))
  })

  test('names may have any characters, and extra columns are written with states and versions', async () => {
    const odd = (name) => `${name} "é'$$%I,.()\\\n`
    const table = odd('Table')
    const quoted = `other."${table.replaceAll('"', '""')}"`
    const names = (...roles) => Object.fromEntries(roles.map((role) => [role, odd(role)]))
    await supabase.migrate(`${supabaseSql({
      schema: 'other',
      table,
      columns: { ...names('id', 'owner', 'createdAt', 'updatedAt'), key: 'state', state: 'key' },
      versionTable: 'Versions',
      versionColumns: names('id', 'stateId', 'name', 'state', 'createdAt'),
    })}
      alter table ${quoted} add project integer not null, add "Ti""tle %s" text;
      alter table other."Versions" add tags text[], add label text`)
    const client = ada.connect().client.schema('other')
    const extraColumns = async ({ key, state }) => ({ project: 7, 'Ti"tle %s': `${key}: ${state?.a}` })
    const extraVersionColumns = ({ name, kind }) => ({ tags: ['x', kind], label: name })
    const remote = supabaseRemote(client, { table, extraColumns, extraVersionColumns })
    const { id } = await remote.versions.create('k', { id: randomUUID(), name: 'First', kind: 'named' }, SNAPSHOT)
    await remote.versions.rename('k', id, 'Second')
    const { revision } = await remote.push('k', pushOf(null, [entry('a', 1)]))
    await supabaseRemote(client, { table, extraColumns: { project: 8 } }).push('l', pushOf(null, []))
    expect(await sql(`select * from ${quoted} order by project`)).toMatchObject([
      { state: 'k', key: { a: 1 }, project: 7, 'Ti"tle %s': 'k: 1' },
      { state: 'l', project: 8 },
    ])
    expect(await sql('select tags, label from other."Versions"')).toEqual([{ tags: ['x', 'named'], label: 'First' }])
    expect([await remote.versions.list('k'), await remote.versions.read('k', id)]).toMatchObject([
      [{ name: 'Second' }],
      SNAPSHOT,
    ])
    await remote.versions.delete('k', id)

    for (const [columns, error] of [
      [{ typo: 1 }, failure('refused', /typo/)],
      [{ state: 'moved' }, failure('refused', /extra column/)],
      [() => JSON.parse('{'), failure('callback')],
      [() => {}, failure('usage')],
    ])
      await expect(
        supabaseRemote(client, { table, extraColumns: columns }).push('k', pushOf(revision, [])),
      ).rejects.toMatchObject(error)
    expect((await remote.pull('k', null)).revision).toBe(revision)
  })
})

test('a page follows by itself when it gets the focus', async () => {
  const page = new EventTarget()
  vi.stubGlobal('addEventListener', page.addEventListener.bind(page))
  onTestFinished(() => vi.unstubAllGlobals())
  const phone = openApp({ ...BLANK }, { key: 'focus', store: memoryStore() })
  const link = sync(phone.keeper, supabaseRemote(ada.connect().client))
  onTestFinished(link.destroy)
  await link.ready
  await link.flush()
  await save(device(ada, 'focus'), { title: 'From the laptop' })
  expect(phone.state.title).toBe('')
  page.dispatchEvent(new Event('focus'))
  await vi.waitFor(() => expect(phone.state.title).toBe('From the laptop'), 10_000)
})
