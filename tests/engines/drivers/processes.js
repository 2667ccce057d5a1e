// Starts a browser's programs in a process group of their own, so that all of them can be killed at once.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { join } from 'node:path'

/** Keeps what a program writes, and the settings that it reads, out of the developer's home. */
export const homeIn = (folder) => ({
  HOME: folder,
  XDG_CACHE_HOME: join(folder, 'cache'),
  XDG_CONFIG_HOME: join(folder, 'config'),
  XDG_DATA_HOME: join(folder, 'data'),
})

export function start(executable, args, environment = {}) {
  const isWindows = process.platform === 'win32'
  const child = spawn(executable, args, { detached: !isWindows, env: { ...process.env, ...environment } })
  const exited = once(child, 'exit').catch((error) => (log += error))
  let log = ''
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (log += chunk))

  function signal(name) {
    if (!child.pid || child.exitCode !== null || child.signalCode !== null) return
    if (isWindows) spawn('taskkill', ['/pid', child.pid, '/t', '/f'])
    else process.kill(-child.pid, name)
  }
  const onExit = () => signal('SIGKILL')
  process.on('exit', onExit)

  return {
    /** The first group of the pattern, once the program has printed it. */
    printed: (pattern) =>
      new Promise((resolve, reject) => {
        const check = () => pattern.test(log) && resolve(pattern.exec(log)[1])
        for (const stream of [child.stdout, child.stderr]) stream.on('data', check)
        exited.then(() => reject(new Error(`${executable} did not start: ${log}`)))
      }),
    async kill(name = 'SIGKILL') {
      process.off('exit', onExit)
      signal(name)
      await exited
    },
  }
}
