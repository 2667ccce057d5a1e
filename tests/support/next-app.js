// A production build of a small Next.js app, served on loopback. A development server would ask npm for updates.
import { execFile, spawn } from 'node:child_process'
import { once } from 'node:events'
import { cpSync, existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { promisify } from 'node:util'

const root = join(import.meta.dirname, '../..')
const next = join(root, 'tests/node_modules/next/dist/bin/next')

/** The files that make an app of a folder whose `app` has an editor.jsx and its actions. */
export const NEXT_FILES = {
  'package.json': '{ "private": true, "type": "module" }',
  'next.config.js': `export default { turbopack: { root: ${JSON.stringify(root)} }, experimental: { cpus: 1, agentUpgrade: false } }`,
  'app/icon.svg': '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 1 1"/>',
  'app/layout.jsx': `import { KeepProvider } from 'keepstate/react'
    export default ({ children }) => <html lang="en"><body><KeepProvider scope="ann">{children}</KeepProvider></body></html>`,
  'app/page.jsx': `import { readPost } from './database.js'
    import { Editor } from './editor.jsx'
    export const dynamic = 'force-dynamic'
    export default () => <Editor post={readPost()} />`,
  'app/database.js': `export const readPost = () => (globalThis.post ??= { id: '1', title: 'Post' })
    export const updatePost = (id, changes) => Object.assign(readPost(), changes)`,
  // Notes and refuses every connection that would leave this machine.
  'loopback-only.cjs': `const { Socket } = require('node:net')
    const { connect } = Socket.prototype
    Socket.prototype.connect = function (...input) {
      const [first, second] = input.flat()
      const host = first?.host ?? (typeof second === 'string' ? second : 'localhost')
      if (/^(localhost|127\\.0\\.0\\.1|::1)$/.test(host)) return connect.apply(this, input)
      require('node:fs').appendFileSync(__dirname + '/outside.log', host + '\\n')
      throw new Error('Refused a connection to ' + host)
    }`,
}

export async function startNext(folder) {
  for (const name of ['dist', 'package.json'])
    cpSync(join(root, name), join(folder, 'node_modules/keepstate', name), { recursive: true })
  const options = {
    cwd: folder,
    env: {
      ...process.env,
      NEXT_TELEMETRY_DISABLED: '1',
      NEXT_IGNORE_INCORRECT_LOCKFILE: '1',
      NODE_OPTIONS: `--require ${JSON.stringify(join(folder, 'loopback-only.cjs'))}`,
    },
  }
  await promisify(execFile)(process.execPath, [next, 'build'], options)
  const server = spawn(process.execPath, [next, 'start', '--hostname', '127.0.0.1', '--port', '0'], options)
  const exited = once(server, 'exit')
  const origin = await new Promise((resolve, reject) => {
    let log = ''
    function read(chunk) {
      const found = /http:\/\/127\.0\.0\.1:\d+(?=\D)/.exec((log += chunk))
      if (found) resolve(found[0])
    }
    server.stdout.on('data', read)
    server.stderr.on('data', read)
    exited.then(() => reject(new Error(`Next.js did not start: ${log}`)))
  })
  const outside = join(folder, 'outside.log')
  return {
    origin,
    outsideHosts: () => (existsSync(outside) ? readFileSync(outside, 'utf8').trim().split('\n') : []),
    close: () => (server.kill('SIGKILL'), exited),
  }
}
