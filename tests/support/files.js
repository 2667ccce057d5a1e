// Settings files in folders of their own, and real programs that keep them.
import { spawn } from 'node:child_process'
import { existsSync, mkdtempSync, readdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { basename, dirname, join } from 'node:path'
import { createInterface } from 'node:readline'
import { buildSync } from 'esbuild'
import { fileStore } from 'keepstate/node'
import { onTestFinished, vi } from 'vitest'
import { openApp } from './app.js'
import { ENTRIES } from './entries.js'

export function scratchFolder() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'keepstate-')))
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }))
  return folder
}

export const eventually = (check) => vi.waitFor(check, { timeout: 20_000, interval: 10 })

/** A file with this content, or with none a missing one. */
export function settingsFile(content, path = join(scratchFolder(), 'settings.json')) {
  const notes = join(dirname(path), `.${basename(path)}.keepstate`)
  const file = {
    path,
    notes,
    text: () => readFileSync(path, 'utf8'),
    json: () => JSON.parse(file.text()),
    write: (data) => writeFileSync(path, data),
    replace: (from, to) => file.write(file.text().replace(from, to)),
    notesText: () =>
      readdirSync(notes)
        .map((name) => readFileSync(join(notes, name), 'utf8'))
        .join('\n'),
    leftovers: () =>
      (existsSync(notes) ? readdirSync(notes) : []).filter((name) => /\.(new|next|lock|wait)$/.test(name)),

    async open(initial, options, overrides) {
      const app = openApp(initial, { store: fileStore(path), ...options }, overrides)
      app.save = (changes) => app.edit(changes).then(() => app.keeper.save())
      await app.keeper.ready
      return app
    },

    /** One run of the app. `conflicts` and `state` are as it left them. */
    async visit(initial, changes, options, overrides) {
      const app = await file.open(initial, options, overrides)
      if (changes) await app.save(changes)
      app.conflicts = app.keeper.status.conflicts
      await app.keeper.destroy()
      return app
    },
  }
  if (content !== undefined) file.write(content)
  return file
}

/**
 * Turns a function into a program, as one file so that it starts quickly. The function gets the library,
 * `open(initial, options)` for a keeper of `path`, and `input`. Returns what starts it.
 */
export function program(main) {
  const outfile = join(scratchFolder(), 'program.cjs')
  const contents = `
    const { keep } = require('keepstate')
    const { fileStore } = require('keepstate/node')
    const fs = require('node:fs')
    const [path, input] = JSON.parse(process.argv[2])
    function open(state, options) {
      const app = { state, edit: (changes) => ((app.state = { ...app.state, ...changes }), app.changed()) }
      const source = { capture: () => app.state, restore: (saved) => (app.state = saved), watch: (changed) => (app.changed = changed) }
      app.keeper = keep(source, { key: 'doc', store: fileStore(path), onError: (error) => say(error.code + ' ' + error.message), ...options })
      return app
    }
    const say = (line) => fs.writeSync(1, line + '\\n')
    ;(${main})({ open, say, fs, path, input })`
  // As CommonJS, `fs` is the module itself, so that a program can put faults into it.
  buildSync({
    stdin: { contents, resolveDir: import.meta.dirname },
    outfile,
    alias: { 'keepstate/node': ENTRIES['keepstate/node'], keepstate: ENTRIES.keepstate },
    mainFields: ['module', 'main'],
    platform: 'node',
    bundle: true,
  })
  return (file, input) => {
    const child = spawn(process.execPath, [outfile, JSON.stringify([file.path, input])], {
      stdio: ['pipe', 'pipe', 'inherit'],
    })
    const reader = createInterface(child.stdout)
    const lines = []
    reader.on('line', (line) => lines.push(line))
    onTestFinished(() => void child.kill('SIGKILL'))
    return {
      child,
      lines,
      spoke: new Promise((resolve) => reader.once('line', resolve).once('close', resolve)),
      ended: new Promise((resolve) => child.on('close', (code, signal) => resolve({ lines, status: signal ?? code }))),
    }
  }
}
