// An empty folder with the package installed as a user gets it, and the small apps of ../newcomer in it.
import { execFile } from 'node:child_process'
import { cpSync, existsSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs'
import { delimiter, dirname, join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { promisify } from 'node:util'

const project = join(import.meta.dirname, '../..')
const NODES = { 20: '20.20.2', 24: '24.23.0' }
const PEERS = ['dockview-core', 'libsql', 'react', 'react-dom', 'react-hook-form', 'vue']

export const tool = (path) => join(project, path)

/** Runs a command with this Node first on the PATH. Resolves to all that it printed. */
export async function run({ cwd, node = process.execPath }, command, ...words) {
  const env = { ...process.env, PATH: dirname(node) + delimiter + process.env.PATH, FORCE_COLOR: '0' }
  const { stdout, stderr } = await promisify(execFile)(command, words, { cwd, env })
  return stdout + stderr
}

/** The Node that runs the tests if it is of this major version, else one from npm. */
export async function findNode(major) {
  if (parseInt(process.versions.node) === major) return process.execPath
  const cwd = join(project, `tests/.cache/node-${NODES[major]}`)
  const name = `node-${process.platform === 'darwin' && process.arch === 'arm64' ? 'bin-' : ''}${process.platform}-${process.arch}`
  const node = join(cwd, 'node_modules', name, 'bin/node')
  if (!existsSync(join(cwd, 'package-lock.json'))) {
    mkdirSync(cwd, { recursive: true })
    writeFileSync(join(cwd, 'package.json'), '{"private":true}')
    await run({ cwd }, 'npm', 'install', '--ignore-scripts', '--no-audit', '--no-fund', `${name}@${NODES[major]}`)
  }
  return node
}

/** Each prepares the package in a folder, and resolves to what `npm install` takes. */
export const ORIGINS = {
  async 'the tarball'(folder) {
    await run({ cwd: project }, 'npm', 'pack', '--ignore-scripts', '--pack-destination', folder)
    return join(folder, readdirSync(folder)[0])
  },

  /** A repository of the project's files as they are now, committed or not. */
  async 'a git URL'(folder) {
    const files = await run({ cwd: project }, 'git', 'ls-files', '--cached', '--others', '--exclude-standard')
    for (const file of files.trim().split('\n'))
      if (existsSync(join(project, file))) cpSync(join(project, file), join(folder, file))
    const settings = ['user.name=test', 'user.email=test@example.invalid', 'commit.gpgsign=false']
    for (const words of [['init'], ['add', '.'], ['commit', '-m', 'Snapshot']])
      await run({ cwd: folder }, 'git', ...settings.flatMap((setting) => ['-c', setting]), ...words)
    return `git+${pathToFileURL(folder)}`
  },
}

export async function install(app, from) {
  cpSync(join(project, 'tests/newcomer'), app.cwd, { recursive: true })
  writeFileSync(join(app.cwd, 'package.json'), '{"type":"module","private":true}')
  await run(app, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', from)
}

/** What the apps use besides keepstate, from the copies that the tests have. */
export function addPeers({ cwd }) {
  for (const name of PEERS.filter((each) => !existsSync(join(cwd, 'node_modules', each))))
    symlinkSync(join(project, 'tests/node_modules', name), join(cwd, 'node_modules', name))
}
