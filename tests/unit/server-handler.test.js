// What does not depend on the database: options, bad input, limits, teams, CORS, streams and closing.
import { once } from 'node:events'
import { writeFileSync } from 'node:fs'
import { request as nodeRequest } from 'node:http'
import { join } from 'node:path'
import { Hono } from 'hono'
import { httpRemote } from 'keepstate'
import { createHandler } from 'keepstate/server'
import { expect, onTestFinished, test, vi } from 'vitest'
import {
  entry,
  hangingUp,
  idsOf,
  mount,
  openStream,
  pushOf,
  temporaryFolder,
  until,
  watch,
} from '../support/sync-server.js'

const SNAPSHOT = { value: {}, version: 0 }

const refusalOf = async (response) => ({ status: response.status, ...(await response.json()).error })
const nested = (depth) => '['.repeat(depth) + ']'.repeat(depth)
const pushing = (more) => ({ key: 'doc', ...pushOf(null), ...more })
const withValue = (json) => JSON.stringify(pushing({ put: [entry('a', 'VALUE')] })).replace('"VALUE"', () => json)

function direct(handler, route, body = {}) {
  const headers = { 'content-type': 'application/json', authorization: 'Bearer ann' }
  const init = { method: 'POST', headers, body: JSON.stringify(body) }
  return handler.fetch(new Request(`http://127.0.0.1/sync/v1/${route}`, init))
}

function useClock() {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval', 'performance'] })
  onTestFinished(() => vi.useRealTimers())
}

test('a slip in the options, or a database that cannot be opened, is named', async () => {
  const junk = join(temporaryFolder(), 'notes.txt')
  writeFileSync(junk, 'These are notes, and no database.'.repeat(50))
  const host = await hangingUp()
  const slips = [
    [{ authenticate: undefined }, 'needs authenticate'],
    [{ authorize: true }, 'authorize must be a function'],
    [{ db: `mysql://${host}/app` }, 'postgres:// URL'],
    [{ db: '' }, 'postgres:// URL'],
    [{ db: junk }, /cannot open .*notes.txt: .*not a database/],
    [{ db: `postgres://app:hunter2@${host}/app` }, /^cannot open PostgreSQL: (?!.*hunter2)/],
    [{ limits: { documnets: 1 } }, '"documnets" is not a limit'],
    [{ limits: { rate: NaN } }, 'whole number'],
    [{ origins: ['*'] }, 'not an origin'],
    [{ origins: 'https://app.example' }, 'a list or a function'],
    [{ ttl: 0 }, 'ttl'],
    [{ basePath: 'sync' }, 'slash'],
  ]
  for (const [options, message] of slips)
    await expect(createHandler({ db: ':memory:', authenticate() {}, ...options })).rejects.toThrow(message)
})

test('it mounts in a Hono app, beside the routes of that app', async () => {
  const handler = await createHandler({ db: ':memory:', authenticate: ({ headers }) => headers.get('x-user') })
  onTestFinished(handler.close)
  const app = new Hono().get('/', (context) => context.text('home')).mount('/keepstate', handler.fetch)
  const remote = httpRemote('/keepstate/', { fetch: app.request, headers: async () => ({ 'x-user': 'ann' }) })
  const heard = await watch(remote, 'doc')
  const { revision } = await remote.push('doc', pushOf(null, [entry('a')]))
  await until(() => expect(heard).toEqual([revision]))
  expect(await (await app.request('/')).text()).toBe('home')
})

test('every route of the description is served, and every POST wants credentials', async () => {
  const { url, post, logs } = await mount({ limits: { documents: 7 } })
  const address = `${url}/v1/openapi.json`
  const description = await (await fetch(address)).json()
  const base = new URL(description.servers[0].url, address).href.replace(/\/$/, '')
  const { schemas } = description.components
  const samples = { key: 'doc', id: 'v', name: 'Name', writer: 'writer', base: null, put: [entry('a')], remove: [] }
  Object.assign(samples, { version: { id: 'v', kind: 'auto' }, snapshot: SNAPSHOT })
  for (const [path, operation] of Object.entries(description.paths)) {
    const route = path.slice('/v1/'.length)
    const fields = operation.post?.requestBody.content['application/json'].schema.required ?? []
    const body = Object.fromEntries(fields.map((name) => [name, samples[name]]))
    const response = await (operation.get ? fetch(base + path) : post(route, body))
    const [[type, { schema }]] = Object.entries((operation.get ?? operation.post).responses[200].content)
    expect([path, response.status, response.headers.get('content-type')]).toEqual([path, 200, type])
    const { required = [] } = schemas[schema.$ref?.split('/').at(-1)] ?? schema
    if (required.length) expect(Object.keys(await response.json())).toEqual(expect.arrayContaining(required))
    else await response.body.cancel()
    if (operation.post) expect((await post(route, body, { token: null })).status).toBe(401)
  }
  expect(Object.keys(description.paths)).toHaveLength(12)
  expect(description.info['x-limits']).toMatchObject({ documents: 7, key: 1024 })
  for (const [, name] of JSON.stringify(description).matchAll(/schemas\/(\w+)/g)) expect(schemas).toHaveProperty(name)
  const unknown = await refusalOf(await fetch(`${url}/v2/private`))
  expect(unknown).toMatchObject({ status: 404, message: expect.stringContaining('/sync/v1/') })
  expect(JSON.stringify(logs)).not.toMatch(/private|"doc"|\bann\b/)
})

test('a failure of authenticate is no sign-out, and lets nobody in', async () => {
  let authenticate
  const { remote, logs } = await mount({ authenticate: () => authenticate() })
  const answers = [
    [() => '', 'unauthorized'],
    [() => ({ user: 'ann', expiresAt: Date.now() - 1 }), 'unauthorized'],
    [() => 7, 'unreachable'],
    [() => ({ id: 'ann' }), 'unreachable'],
    [() => Promise.reject(new Error('no session for\n    at private token')), 'unreachable'],
  ]
  for (const [answer, code] of answers) {
    authenticate = answer
    await expect(remote.pull('doc', null)).rejects.toMatchObject({ code })
  }
  expect(logs[2].message).toContain('authenticate must return')
  expect(JSON.stringify(logs)).not.toContain('private')
})

test('bad input is refused by name, and changes nothing', async () => {
  const { post, remote } = await mount()
  const version = (more) => ({ key: 'doc', version: { id: 'v', kind: 'auto', ...more }, snapshot: SNAPSHOT })
  const invalid = [
    ['pull', '{"key": "doc', 'not JSON'],
    ['pull', '[]', 'an object'],
    ['pull', { key: 7 }, 'key'],
    ['pull', { key: 'doc', since: 7 }, 'since'],
    ['pull', { key: 'doc', owner: null }, 'owner'],
    ['push', pushing({ base: undefined }), 'base'],
    ['push', pushing({ writer: '' }), 'writer'],
    ['push', pushing({ put: {} }), 'lists'],
    ['push', pushing({ put: [entry('a'), null] }), 'an entry'],
    ['push', pushing({ put: [entry('a'), entry('a')] }), 'one id'],
    ['push', pushing({ put: [{ ...entry('a'), path: 'a' }] }), 'path'],
    ['push', pushing({ put: [{ ...entry('a'), value: undefined }] }), 'value, rich or removed'],
    ['push', pushing({ remove: [1] }), 'an id to remove'],
    ['versions/create', version({ kind: 'other' }), 'kind'],
    ['versions/create', { ...version(), snapshot: { value: 1 } }, 'snapshot'],
  ]
  for (const [route, body, words] of invalid)
    expect(await refusalOf(await post(route, body))).toEqual({
      status: 400,
      code: 'invalid',
      message: expect.stringContaining(words),
    })

  const tooLarge = [
    ['push', pushing({ key: 'é'.repeat(513) }), 'key'],
    ['push', pushing({ owner: 'x'.repeat(513) }), 'owner'],
    ['push', pushing({ put: [entry('x'.repeat(1025))] }), 'id'],
    ['push', pushing({ put: [{ ...entry('a'), path: Array(257).fill('a') }] }), 'nesting'],
    ['push', withValue(nested(254)), 'nesting'],
    ['push', withValue(nested(500_000)), 'nesting'],
    ['versions/create', version({ name: 'x'.repeat(2001) }), 'name'],
    ['versions/create', version({ metadata: { value: 'x'.repeat(100_000) } }), 'metadata'],
  ]
  for (const [route, body, limit] of tooLarge)
    expect(await refusalOf(await post(route, body))).toMatchObject({ status: 413, code: 'limit', limit })
  // As a form of another site would send it.
  expect((await post('erase', {}, { headers: { 'content-type': 'text/plain' } })).status).toBe(415)
  expect([(await remote.pull('doc', null)).revision, await remote.versions.list('doc')]).toEqual([null, []])

  const deepest = `[${JSON.stringify('\\"[{'.repeat(300) + '\\')},${nested(252)}]`
  expect((await post('push', withValue(deepest))).status).toBe(200)
  expect(JSON.stringify((await remote.pull('doc', null)).put[0].value)).toBe(deepest)
})

test('a body past the limit is refused before it has all come', async () => {
  const { url } = await mount({ limits: { body: 1000 } })
  for (const length of [{ 'content-length': 1e9 }, {}]) {
    const headers = { 'content-type': 'application/json', authorization: 'Bearer ann', ...length }
    const request = nodeRequest(`${url}/v1/push`, { method: 'POST', headers }).on('error', () => {})
    request.write(' '.repeat(1001))
    const [response] = await once(request, 'response')
    expect(JSON.parse(Buffer.concat(await response.toArray())).error).toMatchObject({ limit: 'body', max: 1000 })
    request.destroy()
  }
})

test('the largest entry that the client sends fits the default limits', async () => {
  const { remote } = await mount()
  const value = 'x'.repeat(remote.limits.entry - 100)
  await remote.push('doc', pushOf(null, [entry('a', value)]))
  expect((await remote.pull('doc', null)).put[0].value === value).toBe(true)
})

test('the rate is limited for each user, with the time to wait', async () => {
  const { handler, as } = await mount({ limits: { rate: 2 } })
  useClock()
  const [ann, bob] = ['ann', 'bob'].map((user) => as(user, { fetch: (...call) => handler.fetch(new Request(...call)) }))
  await Promise.all([ann.pull('doc', null), ann.pull('doc', null)])
  vi.advanceTimersByTime(20_000)
  const failure = await ann.pull('doc', null).catch((error) => error)
  expect([failure.code, failure.cause.headers.get('retry-after')]).toEqual(['unreachable', '40'])
  expect(failure.message).toContain('"rate" limit of 2')
  await bob.pull('doc', null)
  vi.advanceTimersByTime(40_000)
  await ann.pull('doc', null)
})

test('streams are limited for a user and in all, and one that closes makes room', async () => {
  const { post } = await mount({ limits: { connections: 2, totalConnections: 3 } })
  const [first] = [await openStream(post), await openStream(post)]
  expect(await refusalOf(await post('events'))).toMatchObject({ status: 429, limit: 'connections' })
  await openStream(post, {}, { token: 'bob' })
  expect(await refusalOf(await post('events', {}, { token: 'cat' }))).toMatchObject({ limit: 'totalConnections' })
  first.close()
  await until(() => openStream(post))
})

test('a stream beats, and ends when its credentials do or when it is not read', async () => {
  let lasts = 20_000
  const { handler } = await mount({ authenticate: () => ({ user: 'ann', expiresAt: Date.now() + lasts }) })
  useClock()
  const expiring = await direct(handler, 'events')
  vi.advanceTimersByTime(20_000)
  expect(await expiring.text()).toBe('event: ready\ndata: {"heartbeat":15000}\n\n:\n\n')
  expect(vi.getTimerCount()).toBe(0)

  lasts = Infinity
  const unread = await direct(handler, 'events')
  await Promise.all(Array.from({ length: 1010 }, (_, index) => direct(handler, 'push', pushing({ key: `${index}` }))))
  expect((await unread.text()).match(/event: change/g).length).toBeLessThan(1010)
})

test('a team shares what authorize allows, and a watcher learns of nothing else', async () => {
  const readers = new Set(['bob'])
  const authorize = async ({ user, owner, key, action }) =>
    owner === 'team' && (user === 'ann' || (readers.has(user) && action === 'read' && key === 'plan'))
  const { as, post } = await mount({ authorize })
  const [ann, bob, cat] = ['ann', 'bob', 'cat'].map((user) => as(user, { owner: 'team' }))
  const streams = await Promise.all(['bob', 'cat'].map((token) => openStream(post, { owner: 'team' }, { token })))
  await ann.push('salaries', pushOf(null, [entry('a')]))
  const { revision } = await ann.push('plan', pushOf(null, [entry('a')]))
  await ann.versions.create('plan', { id: 'v', kind: 'auto' }, SNAPSHOT)
  expect([idsOf(await bob.pull('plan', null)), await bob.versions.read('plan', 'v')]).toEqual([['a'], SNAPSHOT])
  expect((await as('ann').pull('plan', null)).revision).toBe(null)
  const forbidden = [
    () => bob.pull('salaries', null),
    () => bob.push('plan', pushOf(revision)),
    () => bob.versions.create('plan', { id: 'w', kind: 'auto' }, SNAPSHOT),
    () => bob.versions.rename('plan', 'v', 'Name'),
    () => bob.versions.delete('plan', 'v'),
    () => cat.versions.list('plan'),
    () => cat.versions.read('plan', 'v'),
    () => as('bob', { owner: 'ann' }).pull('plan', null),
  ]
  for (const call of forbidden) await expect(call()).rejects.toMatchObject({ code: 'refused', cause: { status: 403 } })
  for (const route of ['export', 'erase']) expect((await post(route, { owner: 'team' })).status).toBe(403)

  await until(() => expect(streams[0].text).toContain(revision))
  readers.delete('bob')
  readers.add('cat')
  const next = await ann.push('plan', pushOf(revision))
  await until(() => expect(streams[1].text).toContain(next.revision))
  const told = streams.map(({ text }) => text.match(/{"key.*/g).map(JSON.parse))
  expect(told).toEqual([[{ key: 'plan', revision }], [{ key: 'plan', ...next }]])
})

test('without authorize, or with one that does not say true, no other owner can be named', async () => {
  const [plain, vague] = [await mount(), await mount({ authorize: () => [] })]
  const body = { key: 'doc', owner: 'bob' }
  const replies = await Promise.all([plain.post('pull', body), plain.post('events', body), vague.post('pull', body)])
  expect(replies.map(({ status }) => status)).toEqual([403, 403, 403])
})

test('CORS allows only the origins that are listed, also to read a refusal', async () => {
  const [listing, plain] = [await mount({ origins: ['https://app.example/'] }), await mount()]
  async function allowed({ post }, origin, options) {
    const { headers } = await post('pull', { key: 'doc' }, { ...options, headers: { origin } })
    return headers.get('access-control-allow-origin')
  }
  for (const options of [{ method: 'OPTIONS' }, {}, { token: null }]) {
    expect(await allowed(listing, 'https://app.example', options)).toBe('https://app.example')
    for (const origin of ['https://app.example.other.example', 'http://app.example', 'null'])
      expect(await allowed(listing, origin, options)).toBe(null)
    expect(await allowed(plain, 'https://app.example', options)).toBe(null)
  }
  expect(plain.logs.find(({ route }) => route === 'preflight')).toMatchObject({ status: 403, code: 'forbidden' })
})

test('closing ends the streams, refuses what is new, and finishes what is under way', async () => {
  const db = join(temporaryFolder(), 'made/on/demand.db')
  let letIn
  const authenticate = ({ headers }) =>
    headers.get('authorization') === 'Bearer slow' ? new Promise((resolve) => (letIn = resolve)) : 'ann'
  const { handler, post, as, url } = await mount({ db, authenticate })
  const stream = await openStream(post)
  const pushed = as('slow').push('doc', pushOf(null, [entry('a')]))
  await until(() => expect(letIn).toBeDefined())
  const closed = handler.close()
  await until(() => expect(stream.isEnded).toBe(true))
  expect((await fetch(`${url}/health`)).status).toBe(503)
  letIn('ann')
  const [{ revision }] = await Promise.all([pushed, closed])
  expect(await (await mount({ db })).remote.pull('doc', null)).toMatchObject({ revision })
})
