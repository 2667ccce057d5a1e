// What a person did to make the samples, and what must come of opening them. It runs in Node and in a page.
// Samples are never rewritten, so the values here must not change. Only the calls follow the API.

export const START = Date.UTC(2026, 0, 15)
export const AN_HOUR_LATER = START + 3_600_000

const BLANK = { title: '', notes: '', city: '', scratch: '', address: { street: '', floor: 1 }, extra: 1, rich: null }

const cycle = { name: 'loop' }
cycle.self = cycle

export const RICH = [
  'é 😀 "\\\n\0\ud800',
  new Date(START),
  new Map([['tags', new Set([1n, /a/i])]]),
  new Uint8Array([1, 255]),
  [undefined, NaN, -0, -Infinity],
  cycle,
]

export const FIRST = {
  title: 'Sent',
  notes: '',
  city: '',
  scratch: '',
  address: { street: 'Elm', floor: 1 },
  rich: RICH,
}

const MANUAL = { trigger: 'manual' }

/** A value as plain JSON with its types spelt out, to compare it outside the page. */
export function spell(value, ancestors = []) {
  if (typeof value === 'string') return value.toWellFormed() === value ? value : { escaped: JSON.stringify(value) }
  if (typeof value !== 'object' || !value) return `${typeof value} ${Object.is(value, -0) ? '-0' : value}`
  if (ancestors.includes(value)) return 'itself'
  const inner = (member) => spell(member, [...ancestors, value])
  const type = value.constructor.name
  if (type === 'Object') return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, inner(member)]))
  if (type === 'Array') return value.map(inner)
  return { [type]: Symbol.iterator in value ? [...value].map(inner) : (value.toJSON?.() ?? String(value)) }
}

/** Time moves only with the story, so that samples neither expire nor depend on how fast they were written. */
export const setClock = (time) => void (Date.now = () => time)

export async function openApp(library, options, initial = BLANK) {
  const app = { state: { ...initial }, errors: [] }
  const source = { capture: () => app.state, restore: (state) => (app.state = state) }
  const onError = (error) => app.errors.push(error.message)
  app.keeper = library.keep(source, { key: 'application', scope: 'ann', version: 2, onError, ...options })
  app.edit = (state) => {
    setClock(Date.now() + 5000)
    app.state = state
    return app.keeper.save()
  }
  app.set = (changes) => app.edit({ ...app.state, ...changes })
  await app.keeper.ready
  return app
}

const NOTHING_NEW = { put: [], remove: [], pushes: [], age: 0 }

async function openWithAddOns(library, store, remote, initial) {
  const app = await openApp(library, { store, ttl: 30 * 86_400_000 }, initial)
  const history = library.undo(app.keeper, { persist: true })
  await history.ready
  return { app, history, saved: library.versions(app.keeper), link: library.sync(app.keeper, remote, MANUAL) }
}

async function close(app, link) {
  link?.destroy()
  await app.keeper.destroy()
  if (app.errors.length) throw new Error(app.errors.join('\n'))
}

export async function writeStore(library, store) {
  setClock(START)
  const rival = { id: 'rival', path: ['notes'], value: 'Theirs', version: 2, base: [] }
  const pulls = [{ revision: null }, { revision: 'r2', put: [rival] }]
  const remote = { pull: async () => ({ ...NOTHING_NEW, ...pulls.shift() }), push: async () => ({ revision: 'r1' }) }
  const { app, saved, link } = await openWithAddOns(library, store, remote)
  await app.edit(structuredClone(FIRST))
  await saved.create('First', { metadata: { reviewed: new Date(START) } })
  await link.flush()
  await app.set({ notes: 'Mine' })
  await link.flush()
  await app.set({ city: 'Oslo' })
  await app.set({ scratch: 'Dropped' })
  await app.keeper.discard({ only: ['scratch'] })
  await app.set({ title: 'Unsent' })
  app.errors = app.errors.filter((message) => !message.includes('conflict'))
  await close(app, link)
}

export async function readStore(library, store) {
  setClock(AN_HOUR_LATER)
  const calls = []
  const remote = {
    pull: async (_key, since) => (calls.push({ since }), { ...NOTHING_NEW, revision: 'r2' }),
    async push(_key, { base, put, remove }) {
      calls.push({ base, put: put.map(({ value }) => value), removals: remove.length })
      return { revision: 'r3' }
    },
  }
  // The default city has changed since, which only a fingerprint that is still the same can tell from the others.
  const { app, history, saved, link } = await openWithAddOns(library, store, remote, { ...BLANK, city: 'Bergen' })
  const { state } = app
  const { conflicts } = app.keeper.status
  const [{ id, name, kind, createdAt, metadata }, ...others] = await saved.list()
  const version = { name, kind, createdAt, metadata, others, state: await saved.preview(id) }
  await link.flush()
  await history.undo()
  await app.keeper.recover()
  await close(app, link)
  return spell({ state, conflicts, version, calls, undone: app.state.title, recovered: app.state.scratch })
}

const VERSION = { name: 'First', kind: 'named', metadata: { reviewed: new Date(START) }, others: [], state: FIRST }

export const IN_STORE = spell({
  state: { ...FIRST, title: 'Unsent', notes: 'Mine', city: 'Oslo' },
  conflicts: [
    { path: ['notes'], origin: 'edit', mine: 'Mine', theirs: 'Theirs' },
    { path: ['city'], origin: 'baseline', mine: 'Oslo', theirs: 'Bergen' },
  ],
  version: { ...VERSION, createdAt: START + 5000 },
  calls: [{ since: 'r2' }, { base: 'r2', put: ['Unsent'], removals: 1 }],
  undone: 'Sent',
  recovered: 'Dropped',
})

async function openDevice(library, remote, store = library.memoryStore()) {
  const app = await openApp(library, { store })
  const link = library.sync(app.keeper, remote, MANUAL)
  async function flush() {
    const { error } = await link.flush()
    if (error) throw error
  }
  return Object.assign(app, { flush, close: () => close(app, link) })
}

/** `store` is that of a device which then misses a change, and has one of its own that it has not sent. */
export async function writeRemote(library, remote, store) {
  setClock(START)
  const [laptop, phone] = [await openDevice(library, remote, store), await openDevice(library, remote)]
  await laptop.edit({ ...structuredClone(FIRST), scratch: 'Replaced' })
  await laptop.flush()
  await phone.flush()
  await phone.set({ scratch: '' }).then(phone.flush)
  await library.versions(phone.keeper, { remote }).create('First', { metadata: VERSION.metadata })
  await laptop.set({ title: 'Unsent' })
  for (const device of [laptop, phone]) await device.close()
}

export async function readRemote(library, remote, store) {
  setClock(AN_HOUR_LATER)
  const [laptop, tablet] = [await openDevice(library, remote, store), await openDevice(library, remote)]
  await tablet.flush()
  const { state } = tablet
  const saved = library.versions(tablet.keeper, { remote })
  const [{ id, name, kind, metadata }, ...others] = await saved.list()
  const version = { name, kind, metadata, others, state: await saved.preview(id) }
  await laptop.flush().then(tablet.flush)
  const { conflicts } = laptop.keeper.status
  for (const device of [laptop, tablet]) await device.close()
  return spell({ state, version, conflicts, afterwards: [laptop.state, tablet.state] })
}

const MERGED = { ...FIRST, title: 'Unsent' }

export const ON_REMOTE = spell({ state: FIRST, version: VERSION, conflicts: [], afterwards: [MERGED, MERGED] })
