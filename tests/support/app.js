// A small app with state of its own, kept as a real one would be, and stores that misbehave on request.
import { keep, memoryStore } from 'keepstate'
import { onTestFinished } from 'vitest'

export const DOCUMENT = { scope: '', key: 'doc' }

/** Lets every pending promise run, under real or fake timers. */
export async function settle() {
  for (let turn = 0; turn < 200; turn++) await undefined
}

export function openApp(initial, options = {}, overrides = {}) {
  const app = {
    state: initial,
    errors: [],
    restores: 0,
    edit(changes) {
      app.state = typeof changes === 'function' ? (changes(app.state) ?? app.state) : { ...app.state, ...changes }
      app.changed()
      return settle()
    },
  }
  const source = {
    capture: () => app.state,
    restore(state) {
      app.restores++
      app.state = state
    },
    watch(changed) {
      app.changed = changed
      return () => (app.isUnwatched = true)
    },
    ...(typeof overrides === 'function' ? overrides(app) : overrides),
  }
  app.keeper = keep(source, { key: 'doc', onError: (error) => app.errors.push(error), ...options })
  app.codes = () => app.errors.map(({ code }) => code)
  onTestFinished(() => void app.keeper.destroy())
  return app
}

/** One visit that edits and leaves. */
export async function visit(initial, options, changes) {
  const app = openApp(initial, options)
  await app.keeper.ready
  if (changes) await app.edit(changes)
  await app.keeper.destroy()
  return app
}

/** A view of a store as one tab has it. `faults.read` and `faults.write` wrap the real call. */
export function faultyStore(inner = memoryStore()) {
  const store = {
    inner,
    faults: {},
    writes: [],
    list: inner.list,
    erase: inner.erase,
    read: (...input) => (store.faults.read ?? ((call) => call()))(() => inner.read(...input)),
    write(document, put, remove) {
      store.writes.push(put)
      return (store.faults.write ?? ((call) => call()))(() => inner.write(document, put, remove), put)
    },
    watch(_document, changed) {
      store.notify = changed
      return () => {}
    },
    /** Delivers the news that another tab has written. */
    sync: () => (store.notify(), settle()),
  }
  return store
}

export const savedValues = (store, document = DOCUMENT) =>
  Object.fromEntries(
    store
      .read(document)
      .filter(({ dropped }) => !dropped)
      .map(({ path, value, removed }) => [path.join('.'), removed ? 'removed' : value]),
  )

export function gate() {
  let open
  const opened = new Promise((resolve) => (open = resolve))
  return { opened, open: () => (open(), settle()) }
}

export function mapStorage({ delay } = {}) {
  const items = new Map()
  const answer = (work) => (delay ? delay().then(work) : work())
  return {
    items,
    getItem: (name) => answer(() => items.get(name) ?? null),
    setItem: (name, text) => answer(() => void items.set(name, text)),
    removeItem: (name) => answer(() => void items.delete(name)),
  }
}

export function fail(error) {
  return () => {
    throw error
  }
}
