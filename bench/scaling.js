// How time and memory grow with the data. Each operation runs at a usual size and at ten times that, so a ratio near
// 10 is linear and one near 100 quadratic. Alone: node bench/scaling.js [part of a name] [rounds]
import { once } from 'node:events'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setImmediate as nextTurn } from 'node:timers/promises'
import { setFlagsFromString } from 'node:v8'
import { runInNewContext } from 'node:vm'
import { parentPort, Worker, workerData } from 'node:worker_threads'
import { autosave, httpRemote, keep, memoryStore, registry, storageStore, sync, undo, versions } from '../dist/index.js'
import { createHandler } from '../dist/server/index.js'
import { fileStore } from '../dist/stores/file/index.js'

const FIELDS = 1000
const ROUNDS = 3
/** Above this, the growth is flagged. A linear one passes 10 a little, as the larger size fits no cache. */
const SUSPECT = 20

setFlagsFromString('--expose-gc')
const collect = runInNewContext('gc')

let endings = []

const stateOf = (size, text) =>
  Object.fromEntries(Array.from({ length: size }, (_, index) => [`field${index}`, text && `${text} ${index}`]))

function fail(error) {
  throw error
}

async function open(size, options, initial = stateOf(size, '')) {
  const app = { state: initial }
  const source = {
    capture: () => app.state,
    restore: (state) => (app.state = state),
    watch: (changed) => void (app.changed = changed),
  }
  app.store = options?.store ?? memoryStore()
  app.keeper = keep(source, { key: 'doc', store: app.store, onError: fail, ...options })
  app.fill = (text) => ((app.state = stateOf(size, text)), app.keeper.save())
  app.type = async () => {
    for (let key = 0; key < 20; key++) {
      app.changed.at(['field0'], (app.state.field0 += 'a'))
      await nextTurn()
    }
  }
  endings.push(app.keeper.destroy)
  await app.keeper.ready
  return app
}

async function filled(size, options) {
  const app = await open(size, options)
  await app.fill('typed')
  return app
}

/** A store with a full document, and no keeper on it. */
async function left(size, store = memoryStore()) {
  await (await filled(size, { store })).keeper.destroy()
  return store
}

function inStorage() {
  const items = new Map()
  const [getItem, setItem, removeItem] = ['get', 'set', 'delete'].map((name) => items[name].bind(items))
  return storageStore({ getItem, setItem, removeItem })
}

function inFile() {
  const folder = mkdtempSync(join(tmpdir(), 'keepstate-'))
  endings.push(() => rmSync(folder, { recursive: true }))
  return fileStore(join(folder, 'settings.json'))
}

/** The server on SQLite in memory, called without a socket. */
async function serve() {
  const handler = await createHandler({ db: ':memory:', authenticate: () => 'user' })
  endings.push(handler.close)
  return httpRemote('http://127.0.0.1', { fetch: (url, init) => handler.fetch(new Request(url, init)) })
}

function link(app, remote) {
  const linked = sync(app.keeper, remote, { trigger: 'manual' })
  endings.push(linked.destroy)
  return () => linked.flush().then(({ error }) => error && fail(error))
}

function partsOf(size, store) {
  const [parts, values] = [registry(), stateOf(size, '')]
  for (const name in values) parts.add(name, { get: () => values[name], set: (value) => (values[name] = value) })
  const keeper = keep(parts, { key: 'doc', store, onError: fail })
  endings.push(keeper.destroy)
  return keeper.ready
}

const pushOf = (size) => ({
  id: 'push',
  writer: 'bench',
  base: null,
  remove: [],
  put: Object.entries(stateOf(size, 'typed')).map(([id, value]) => ({ id, path: [id], value, version: 0, base: [] })),
})

/** An operation is a preparation for a size, and the work that is measured. */
const onStore = (name, create) => ({
  [`${name}: first save`]: [(size) => open(size, { store: create() }), (app) => app.fill('typed')],
  [`${name}: load`]: [(size) => left(size, create()), (store, size) => open(size, { store })],
  [`${name}: 20 keys`]: [(size) => filled(size, { store: create() }), (app) => app.type()],
  [`${name}: edit all`]: [(size) => filled(size, { store: create() }), (app) => app.fill('again')],
  [`${name}: clear`]: [(size) => filled(size, { store: create() }), (app) => app.keeper.clear()],
})

async function withVersion(size) {
  const app = await filled(size)
  const saved = versions(app.keeper)
  const { id } = await saved.create('One')
  await app.fill('again')
  return { saved, id, exported: await saved.exportString(id) }
}

async function synced(size) {
  const [app, remote] = [await filled(size), await serve()]
  const flush = link(app, remote)
  await flush()
  return { app, remote, flush }
}

const inConflict = async (size) => open(size, { store: await left(size) }, stateOf(size, 'moved'))

const OPERATIONS = {
  ...onStore('memory', memoryStore),
  ...onStore('storageStore', inStorage),
  ...onStore('file', inFile),
  'discard and recover': [filled, ({ keeper }) => keeper.discard().then(keeper.recover)],
  'load and migrate': [left, (store, size) => open(size, { store, version: 1, migrate: (state) => state })],
  'load, all invalid': [
    left,
    (store, size) => {
      const validate = (state) => ({ issues: Object.keys(state).map((key) => ({ message: 'no', path: [key] })) })
      return open(size, { store, schema: { '~standard': { validate } }, onError() {} })
    },
  ],
  'load, all in conflict': [left, (store, size) => open(size, { store }, stateOf(size, 'moved'))],
  'undo and redo': [
    async (size) => {
      const app = await open(size)
      const history = undo(app.keeper, { persist: true })
      await app.fill('typed')
      return history
    },
    (history) => history.undo().then(history.redo),
  ],
  'versions: create': [withVersion, ({ saved }) => saved.create('Two')],
  'versions: compare': [withVersion, ({ saved, id }) => saved.compare(id)],
  'versions: restore': [withVersion, ({ saved, id }) => saved.restore(id)],
  'versions: export': [withVersion, ({ saved, id }) => saved.exportString(id)],
  'versions: import': [withVersion, ({ saved, exported }) => saved.import(exported)],
  autosave: [filled, ({ keeper }) => autosave(keeper, { save() {}, trigger: 'manual' }).flush()],
  'autosave, all in conflict': [inConflict, ({ keeper }) => autosave(keeper, { save() {}, trigger: 'manual' }).flush()],
  'sync: first push': [async (size) => link(await filled(size), await serve()), (flush) => flush()],
  'sync: first pull': [async (size) => link(await open(size), (await synced(size)).remote), (flush) => flush()],
  'sync: 20 keys': [synced, ({ app, flush }) => app.type().then(flush)],
  'sync: edit all': [synced, ({ app, flush }) => app.fill('again').then(flush)],
  'sync: rows deleted there, edited here': [
    async (size) => {
      const remote = await serve()
      const rows = (text) => Object.fromEntries(Object.keys(stateOf(size / 2)).map((name) => [name, { text }]))
      const [here, there] = [await open(0), await open(0)]
      const [flushHere, flushThere] = [link(here, remote), link(there, remote)]
      await here.keeper.set(rows('typed')).then(flushHere).then(flushThere)
      await there.keeper.clear().then(flushThere)
      await here.keeper.set(rows('again'))
      return flushHere
    },
    (flush) => flush(),
  ],
  'registry: load': [left, (store, size) => partsOf(size, store)],
  'server: push': [serve, (remote, size) => remote.push('doc', pushOf(size))],
  'server: pull': [async (size) => (await synced(size)).remote, (remote) => remote.pull('doc', null)],
}

function heapInUse() {
  collect()
  return process.memoryUsage().heapUsed
}

/** The processor's time, which other programs disturb little, and the heap in use once the work is done. */
async function measure([prepare, work], size) {
  const prepared = await prepare(size)
  collect()
  const start = process.cpuUsage()
  const result = await work(prepared, size)
  const { user, system } = process.cpuUsage(start)
  endings.push(() => [prepared, result])
  const heap = heapInUse()
  for (const end of endings.reverse()) await end()
  endings = []
  await nextTurn()
  return { time: (user + system) / 1000, heap }
}

const median = (numbers) => numbers.toSorted((first, second) => first - second)[numbers.length >> 1]

const describe = ([from, to], unit) =>
  `${from.toFixed(1)} → ${to.toFixed(1)} ${unit} (${(to / from).toFixed(1)}×${to / from > SUSPECT ? ' !' : ''})`

async function growthOf(operation, rounds) {
  const { heap: empty } = await measure(operation, 2)
  const results = []
  for (let round = 0; round <= rounds; round++)
    results.push([await measure(operation, FIELDS), await measure(operation, FIELDS * 10)])
  // Compiled code holds on to data that it has worked on, so only the first round tells of the heap. It also pays for
  // the compiling, which would flatter the ratio of the times.
  const [first, ...later] = results
  const times = [0, 1].map((size) => median(later.map((result) => result[size].time)))
  const heaps = first.map(({ heap }) => (heap - empty) / 1e6)
  return { 'CPU time': describe(times, 'ms'), heap: describe(heaps, 'MB') }
}

export async function run({ rounds = ROUNDS, only = '' } = {}) {
  const table = {}
  // The server looks for its SQLite driver from here.
  process.chdir(join(import.meta.dirname, '../tests'))
  for (const name of Object.keys(OPERATIONS).filter((each) => each.includes(only))) {
    // Each has a heap of its own.
    const worker = new Worker(import.meta.filename, { workerData: { name, rounds } })
    ;[table[name]] = await once(worker, 'message')
    await worker.terminate()
  }
  console.log(`From ${FIELDS} fields to ${FIELDS * 10}, in Node ${process.version}. Medians of ${rounds}.`)
  console.table(table)
}

if (parentPort) parentPort.postMessage(await growthOf(OPERATIONS[workerData.name], workerData.rounds))
else if (process.argv[1] === import.meta.filename)
  await run({ only: process.argv[2], rounds: +process.argv[3] || undefined })
