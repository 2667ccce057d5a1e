// Servers in processes of their own, and the clients that load them.
import { execFileSync, spawn } from 'node:child_process'
import { randomUUID } from 'node:crypto'
import { once } from 'node:events'
import { existsSync, readFileSync } from 'node:fs'
import { Agent, request } from 'node:http'
import { join } from 'node:path'

const root = join(import.meta.dirname, '..')

/** The drivers are found in the working folder. */
async function withProcess(args, env, work) {
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('KEEPSTATE_'))
  const child = spawn(process.execPath, args, {
    cwd: join(root, 'tests'),
    env: { ...Object.fromEntries(inherited), ...env },
    stdio: ['ignore', 'pipe', 'inherit'],
  })
  const exited = once(child, 'exit')
  const agent = new Agent({ keepAlive: true })
  try {
    const [output] = await Promise.race([once(child.stdout, 'data'), exited])
    const [url] = /http:\S+/.exec(output) ?? []
    if (!url) throw new Error('the server did not start')
    return await work({ url, agent, pid: child.pid })
  } finally {
    agent.destroy()
    child.kill()
    await exited
  }
}

export function withKeepstate(db, env, work) {
  const flags = ['--port', '0', '--db', db, '--log-level', 'error', '--limits', 'rate=Infinity']
  return withProcess([join(root, 'dist/server/command/bin.js'), 'serve', ...flags], env, work)
}

export const withBare = (db, work) => withProcess([join(root, 'bench/server-bare.js'), db], {}, work)

export function megabytesOf(pid) {
  const status = `/proc/${pid}/status`
  const kilobytes = existsSync(status)
    ? /VmRSS:\s*(\d+)/.exec(readFileSync(status, 'utf8'))[1]
    : execFileSync('ps', ['-o', 'rss=', '-p', `${pid}`], { encoding: 'utf8' })
  return Math.round((kilobytes * 1024) / 1e6)
}

/** With node:http, as `fetch` would take more of the machine than the servers do. */
export function open({ url, agent, token }, route, body) {
  const headers = { 'content-type': 'application/json', ...(token && { authorization: `Bearer ${token}` }) }
  return new Promise((resolve, reject) => {
    const answered = (response) =>
      response.statusCode === 200 ? resolve(response) : reject(new Error(`${route} answered ${response.statusCode}`))
    request(`${url}/v1/${route}`, { method: 'POST', agent, headers }, answered)
      .on('error', reject)
      .end(JSON.stringify(body))
  })
}

export async function post(server, route, body) {
  const response = await open(server, route, body)
  let text = ''
  return new Promise((resolve, reject) =>
    response
      .on('data', (chunk) => (text += chunk))
      .on('end', () => resolve(JSON.parse(text)))
      .on('error', reject),
  )
}

const entryOf = (id, name) => ({ id, path: [name], value: 'word '.repeat(8), version: 0, base: [123456789] })

/** A document of entries of about 100 bytes. `save()` replaces one of them, as typing does. */
export async function createDocument(server, entries) {
  const key = randomUUID()
  const document = { key, revision: null }
  let count = 0

  async function push(put, remove) {
    const sent = { key, id: randomUUID(), writer: 'bench', base: document.revision, put, remove }
    document.revision = (await post(server, 'push', sent)).revision
    if (!document.revision) throw new Error('a push was stale')
  }

  await push(
    Array.from({ length: entries }, (_, index) => entryOf(`field ${index}`, `${index}`)),
    [],
  )
  document.save = () => push([entryOf(`edit ${++count}`, '0')], [count > 1 ? `edit ${count - 1}` : 'field 0'])
  return document
}

export async function timed(work) {
  const start = performance.now()
  await work()
  return performance.now() - start
}

/** Each document saves again as soon as it has its reply. */
export async function saveFor(documents, duration) {
  const times = []
  const end = performance.now() + duration
  const elapsed = await timed(() =>
    Promise.all(
      documents.map(async ({ save }) => {
        while (performance.now() < end) times.push(await timed(save))
      }),
    ),
  )
  return { rate: (times.length / elapsed) * 1000, times }
}
