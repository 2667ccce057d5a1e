import { execFile } from 'node:child_process'
import { pathToFileURL } from 'node:url'
import { promisify } from 'node:util'
import { httpRemote } from 'keepstate'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { ENTRIES } from '../support/entries.js'
import { entry, listen, mount, pushOf, until, watch } from '../support/sync-server.js'

const READY = 'event: ready\ndata: {"heartbeat":1000}\n\n'

test('each request has the token of that moment, the owner and the headers, and none of them in its URL', async () => {
  const seen = []
  const url = await listen(async (request, response) => {
    seen.push([request.url, request.headers.authorization, request.headers['x-app'], `${await request.toArray()}`])
    response.end('{}')
  })
  const tokens = ['one', 'two\n', undefined]
  const options = { token: async () => tokens.shift(), owner: 'team', headers: [['x-app', 'notes']] }
  const remote = httpRemote(new URL(`${url}/sync/?tenant=a`), options)
  for (const key of ['a', 'b', 'c']) await remote.pull(key, null)
  const sent = (key) => ['notes', JSON.stringify({ owner: 'team', key, since: null })]
  expect(seen).toEqual([
    ['/sync/v1/pull?tenant=a', 'Bearer one', ...sent('a')],
    ['/sync/v1/pull?tenant=a', 'Bearer two', ...sent('b')],
    ['/sync/v1/pull?tenant=a', undefined, ...sent('c')],
  ])
  expect(httpRemote(url, { limits: { entry: 5 } }).limits).toEqual({ entry: 5, push: 8_000_000 })
  expect(() => httpRemote(undefined)).toThrow('needs the URL')
})

test('a failure has the code that says what to do next, and the response as its cause', async () => {
  let answer
  const url = await listen((request, response) => answer(response))
  const failureOf = (options, signal) =>
    httpRemote(url, options)
      .pull('doc', null, { signal })
      .catch((error) => error)
  const codes = { 401: 'unauthorized', 403: 'refused', 413: 'too-large', 429: 'unreachable', 502: 'unreachable' }
  for (const [status, code] of Object.entries(codes)) {
    answer = (response) => response.writeHead(+status, { 'retry-after': '7' }).end('<h1>From a proxy</h1>')
    const failure = await failureOf()
    expect([failure.name, failure.code, failure.cause.headers.get('retry-after')]).toEqual(['KeepError', code, '7'])
  }
  const stop = new AbortController()
  const broken = [
    (response) => response.end('<h1>Sign in to this network</h1>'),
    (response) => response.write('{"put":[', () => response.destroy()),
    (response) => response.destroy(),
    () => stop.abort(),
  ]
  for (answer of broken) expect(await failureOf({}, stop.signal)).toMatchObject({ code: 'unreachable' })
  expect(await failureOf({ token: () => Promise.reject(new Error('offline')) })).toMatchObject({ code: 'unreachable' })
  for (const token of ['private\ntoken', { jwt: 'private' }])
    expect(await failureOf({ token })).toMatchObject({ code: 'usage', message: expect.not.stringContaining('private') })
})

test('one stream serves all keys and all remotes with the same credentials, and closes with the last', async () => {
  const { handler } = await mount()
  let open = 0
  const url = await listen((request, response) => {
    if (request.url.endsWith('/events')) response.on('close', () => open--, open++)
    handler.node(request, response)
  })
  const [one, same, other] = ['ann', 'ann', 'bob'].map((user) => httpRemote(`${url}/sync`, { token: () => user }))
  const heard = [[], [], [], []]
  const watched = [one, one, same, other]
  const stops = watched.map((remote, index) => remote.watch(index === 1 ? 'b' : 'a', (each) => heard[index].push(each)))
  await until(() => expect(heard).toEqual([[undefined], [undefined], [undefined], [undefined]]))
  expect(open).toBe(2)
  const first = await one.push('a', pushOf(null, [entry('a')]))
  await until(() => expect(heard.map((list) => list.slice(1))).toEqual([[first.revision], [], [first.revision], []]))
  for (const index of [0, 1, 3]) stops[index]()
  const second = await one.push('a', pushOf(first.revision))
  await until(() => expect([heard[2].at(-1), heard[0].length, open]).toEqual([second.revision, 2, 1]))
  stops[2]()
  await until(() => expect(open).toBe(0))
})

test('a stream that the server ends for its token goes on with a new one', async () => {
  const tokens = ['brief']
  const authenticate = ({ headers }) => ({
    user: 'ann',
    expiresAt: headers.get('authorization') === 'Bearer brief' ? Date.now() + 200 : undefined,
  })
  const { as, remote } = await mount({ authenticate })
  const heard = await watch(
    as(() => tokens.at(-1)),
    'doc',
  )
  tokens.push('lasting')
  await until(() => expect(heard).toEqual([undefined]))
  const { revision } = await remote.push('doc', pushOf(null))
  await until(() => expect(heard).toEqual([undefined, revision]))
})

test('a Node process stays for a watcher, and exits once that has stopped', async () => {
  const { url } = await mount()
  const script = `
    import { httpRemote } from '${pathToFileURL(ENTRIES.keepstate)}'
    const waiting = httpRemote('${url}/missing').watch('doc', () => {})
    const stop = httpRemote('${url}', { token: 'ann' }).watch('doc', () => (console.log('ready'), stop(), waiting()))`
  const { stdout } = await promisify(execFile)(process.execPath, ['--input-type=module', '--eval', script])
  expect(stdout).toBe('ready\n')
})

describe('with a fake clock and injected faults', () => {
  /** `streams` gains one for each request. `refuse` may answer in its place. */
  async function start(refuse = () => undefined) {
    vi.useFakeTimers()
    const page = new EventTarget()
    vi.stubGlobal('addEventListener', page.addEventListener.bind(page))
    const [streams, heard] = [[], []]
    async function fetch(url, { signal }) {
      const stream = { signal, at: Date.now() }
      const body = new ReadableStream({ start: (controller) => (stream.controller = controller) })
      stream.send = (text) => {
        for (const byte of Buffer.from(text)) stream.controller.enqueue(Uint8Array.of(byte))
        return vi.advanceTimersByTimeAsync(0)
      }
      streams.push(stream)
      return refuse() ?? new Response(body)
    }
    const stop = httpRemote('/sync', { fetch }).watch('é', (revision) => heard.push(revision))
    onTestFinished(() => (stop(), vi.useRealTimers(), vi.unstubAllGlobals()))
    const fire = (type) => (page.dispatchEvent(new Event(type)), vi.advanceTimersByTimeAsync(0))
    await vi.advanceTimersByTimeAsync(0)
    return { streams, heard, stop, fire }
  }

  test('events are read byte by byte, and a stream that falls silent is replaced', async () => {
    const { streams, heard, stop } = await start()
    await streams[0].send(`${READY}event: later\ndata: ?\n\nevent: change\r\ndata: {"key":"é","revision":"r1"}\r\n\r\n`)
    for (let beat = 0; beat < 5; beat++) await vi.advanceTimersByTimeAsync(2000).then(() => streams[0].send(':\n\n'))
    expect([streams.length, heard]).toEqual([1, [undefined, 'r1']])
    await vi.advanceTimersByTimeAsync(3000)
    await streams[1].send(READY)
    expect([streams[0].signal.aborted, heard]).toEqual([true, [undefined, 'r1', undefined]])
    stop()
    expect([streams[1].signal.aborted, vi.getTimerCount()]).toEqual([true, 0])
  })

  test('it tries ever less often, and waits as long as it is asked to', async () => {
    let answer = () => new Response(READY)
    const { streams } = await start(() => answer())
    await vi.advanceTimersByTimeAsync(60_000)
    expect(streams.length).toBeGreaterThan(8)
    expect(streams.length).toBeLessThan(15)
    answer = () => new Response('', { status: 429, headers: { 'retry-after': '100' } })
    await vi.advanceTimersByTimeAsync(120_000)
    expect(streams.at(-1).at - streams.at(-2).at).toBe(100_000)
  })

  test('it closes while the page is hidden away, and comes back at once with the page or the network', async () => {
    const { streams, fire, stop } = await start()
    await fire('pageshow')
    await fire('pagehide')
    await vi.advanceTimersByTimeAsync(600_000)
    expect(streams.map(({ signal }) => signal.aborted)).toEqual([true])
    for (const type of ['pageshow', 'offline', 'online']) await fire(type)
    expect(streams.map(({ signal }) => signal.aborted)).toEqual([true, true, false])
    stop()
    await fire('pageshow')
    expect(streams).toHaveLength(3)
  })
})

test('a host with no scheme is refused at once', () => {
  expect(() => httpRemote('127.0.0.1:4000')).toThrow('needs the URL of a server')
})
