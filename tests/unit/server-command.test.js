// `keepstate serve`, as a process of its own.
import { once } from 'node:events'
import { existsSync, statSync } from 'node:fs'
import { get } from 'node:http'
import { join } from 'node:path'
import { exportJWK, generateKeyPair, SignJWT, UnsecuredJWT } from 'jose'
import { httpRemote } from 'keepstate'
import { expect, test } from 'vitest'
import { readCommand } from '../../dist/server/command/arguments.js'
import {
  command,
  entry,
  hangingUp,
  idsOf,
  listen,
  openStream,
  poster,
  pushOf,
  temporaryFolder,
  until,
} from '../support/sync-server.js'

const SECRET = 'a secret of more than thirty-two bytes'
const IN_MEMORY = ['serve', '--port', '0', '--db', ':memory:']

const sign = (claims, secret = SECRET) =>
  new SignJWT(claims).setProtectedHeader({ alg: 'HS256' }).sign(Buffer.from(secret))

test('it helps, and ends with one clear line if it cannot start', async () => {
  const taken = new URL(await listen(() => {})).port
  const help = command(['--help'])
  const run = command([...IN_MEMORY, '--port', taken])
  expect([await help.exited, help.output]).toEqual([0, expect.stringMatching(/--port.*--host.*--db/s)])
  expect([await run.exited, run.errors]).toEqual([1, expect.stringMatching(/^keepstate: cannot listen.*\n$/m)])
})

test('an option beats the environment, and a slip in either is named', () => {
  const environment = { KEEPSTATE_PORT: '1', KEEPSTATE_DB: 'a.db', KEEPSTATE_LIMITS: 'rate=Infinity, body=5' }
  expect(readCommand(['serve', '--port=2', '--ttl', '9'], environment)).toMatchObject({
    port: 2,
    host: '127.0.0.1',
    db: 'a.db',
    ttl: 9,
    limits: { rate: Infinity, body: 5 },
  })
  const slips = [
    ['start', {}, 'the only command'],
    ['serve --prot 1', {}, '--prot'],
    ['serve --port 80a', {}, 'port'],
    ['serve --port 70000', {}, 'port'],
    ['serve --ttl 30d', {}, 'ttl'],
    ['serve --limits rate', {}, 'rate'],
    ['serve', { KEEPSTATE_JWT_SECRET: '' }, 'KEEPSTATE_JWT_SECRET is empty'],
    ['serve --host 0.0.0.0', {}, 'to listen on 0.0.0.0, set KEEPSTATE_JWT_SECRET'],
    ['serve --jwt-audience app', {}, 'needs KEEPSTATE_JWT_SECRET'],
    ['serve --jwks-url http://keys.example', {}, 'https'],
    ['serve --jwks-url https://keys.example', { KEEPSTATE_JWT_SECRET: SECRET }, 'not both'],
  ]
  for (const [line, variables, words] of slips) expect(() => readCommand(line.split(' '), variables)).toThrow(words)
})

test('with no tokens it serves one local user, refuses foreign hosts and origins, and stops gracefully', async () => {
  const db = join(temporaryFolder(), 'local.db')
  const run = command(['serve'], { env: { KEEPSTATE_PORT: '0', KEEPSTATE_DB: db, KEEPSTATE_ORIGINS: 'app://notes' } })
  const url = await run.url
  const post = poster(url)
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+$/)
  await httpRemote(url).push('private key', pushOf(null, [entry('private words')]))
  expect(idsOf(await httpRemote(url, { token: 'any' }).pull('private key', null))).toEqual(['private words'])

  const origins = [
    'http://localhost:5173',
    'app://notes',
    'https://site.example',
    'http://localhost.site.example',
    'null',
  ]
  const replies = await Promise.all(origins.map((origin) => post('pull', { key: 'doc' }, { headers: { origin } })))
  expect(replies.map(({ status }) => status)).toEqual([200, 200, 403, 403, 403])
  expect(replies[0].headers.get('access-control-allow-origin')).toBe(origins[0])
  for (const [host, status] of Object.entries({
    'localhost:1': 200,
    'site.example': 403,
    '127.0.0.1.site.example': 403,
  })) {
    const [response] = await once(get(`${url}/health`, { headers: { host } }), 'response')
    expect([host, response.resume().statusCode]).toEqual([host, status])
  }

  const stream = await openStream(post)
  run.child.kill('SIGTERM')
  expect([await run.exited, run.errors.replace(/.*(ExperimentalWarning|trace-warnings).*\n/g, '')]).toEqual([0, ''])
  await until(() => expect(stream.isEnded).toBe(true))
  const logs = run.output.trim().split('\n').slice(1).map(JSON.parse)
  expect([logs[0], logs.at(-1)]).toMatchObject([{ level: 'info', route: 'push', status: 200 }, { event: 'stopped' }])
  expect(run.output).not.toContain('private')
  expect(statSync(db).mode & 0o077).toBe(0)
  expect(existsSync(`${db}-wal`) && statSync(`${db}-wal`).size).toBeFalsy()
})

test('with a secret, the subject of a sound token is the owner', async () => {
  const env = { KEEPSTATE_JWT_SECRET: SECRET, KEEPSTATE_JWT_AUDIENCE: 'notes' }
  const url = await command([...IN_MEMORY, '--jwt-issuer', 'us'], { env }).url
  const ann = { sub: 'ann', aud: 'notes', iss: 'us' }
  const pull = async (token) => httpRemote(url, { token: await token }).pull('doc', null)
  await httpRemote(url, { token: () => sign(ann) }).push('doc', pushOf(null, [entry('a')]))
  expect([await pull(sign(ann)), await pull(sign({ ...ann, sub: 'bob' }))].map(idsOf)).toEqual([['a'], []])
  const flawed = [{ exp: 1 }, { nbf: 2e10 }, { sub: undefined }, { sub: 7 }, { aud: 'other' }, { iss: 'them' }]
  const tokens = [undefined, 'a.b.c', new UnsecuredJWT(ann).encode(), sign(ann, `another ${SECRET}`)]
  for (const token of [...tokens, ...flawed.map((flaw) => sign({ ...ann, ...flaw }))])
    await expect(pull(token)).rejects.toMatchObject({ code: 'unauthorized' })
  const { headers } = await poster(url)('pull', {}, { headers: { origin: 'http://localhost:5173' } })
  expect(headers.get('access-control-allow-origin')).toBe(null)
  const stream = await until(async () =>
    openStream(poster(url), {}, { token: await sign({ ...ann, exp: Date.now() / 1000 + 1 }) }),
  )
  await until(() => expect(stream.isEnded).toBe(true))
})

test('with a JWKS URL it verifies by those keys, and their absence is no sign-out', async () => {
  const [ours, theirs] = await Promise.all([generateKeyPair('ES256'), generateKeyPair('ES256')])
  const keys = [{ ...(await exportJWK(ours.publicKey)), kid: 'one' }]
  let status = 500
  const jwks = await listen((request, response) => response.writeHead(status).end(JSON.stringify({ keys })))
  const url = await command(IN_MEMORY, { env: { KEEPSTATE_JWKS_URL: jwks } }).url
  const signed = ({ privateKey }, kid) =>
    new SignJWT({ sub: 'ann' }).setProtectedHeader({ alg: 'ES256', kid }).sign(privateKey)
  const statusOf = async (token) => (await poster(url)('pull', { key: 'doc' }, { token: await token })).status
  expect(await statusOf(signed(ours, 'one'))).toBe(503)
  status = 200
  const tokens = [signed(ours, 'one'), signed(theirs, 'one'), signed(theirs, 'two'), sign({ sub: 'ann' })]
  expect(await Promise.all(tokens.map(statusOf))).toEqual([200, 401, 401, 401])
})

test('a missing driver is named, with what to install', async () => {
  const cwd = temporaryFolder()
  const hasBuiltIn = !!process.getBuiltinModule?.('node:sqlite')
  const embedded = command(['serve', '--port', '0'], { cwd })
  const production = command(['serve', '--db', `postgres://${await hangingUp()}/app`], { cwd })
  await expect(production.url).rejects.toThrow('npm install pg')
  expect(await embedded.url.catch(String)).toMatch(hasBuiltIn ? /^http:/ : /npm install libsql/)
  expect(existsSync(join(cwd, 'keepstate.db'))).toBe(hasBuiltIn)
})
