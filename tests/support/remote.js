// A remote in memory, and views of it whose messages can be lost, held back or refused.
export function memoryRemote() {
  const documents = new Map()
  const shelves = new Map()
  const watchers = new Set()
  const travel = (value) => JSON.parse(JSON.stringify(value))
  const shelf = (key) => shelves.get(key) ?? shelves.set(key, new Map()).get(key)
  let count = 0

  return {
    documents,
    /** The values that it holds, by dotted path. */
    values: (key = 'doc') =>
      Object.fromEntries(
        [...(documents.get(key)?.entries.values() ?? [])].map(({ path, value }) => [path.join('.'), value]),
      ),

    async pull(key, since) {
      const document = documents.get(key)
      const had = document?.past.get(since)
      const entries = [...(document?.entries.values() ?? [])]
      return travel({
        revision: document?.revision ?? null,
        put: entries.filter(({ id }) => !had?.has(id)),
        remove: [...(had ?? [])].filter((id) => !document.entries.has(id)),
        isWhole: !had,
        isLost: !had && since !== null,
        pushes: [...(document?.writers.values() ?? [])].map(({ id }) => id),
        age: document ? Math.max(0, performance.now() - document.pushedAt) : 0,
      })
    },

    async push(key, sent) {
      const { id, writer, base, put, remove } = travel(sent)
      const document = documents.get(key) ?? { revision: null, entries: new Map(), past: new Map(), writers: new Map() }
      const last = document.writers.get(writer)
      if (last?.id === id) return { revision: last.revision }
      if (base !== document.revision) return { isStale: true }
      for (const each of remove) document.entries.delete(each)
      for (const entry of put) document.entries.set(entry.id, entry)
      const revision = `r${++count}`
      document.past.set(revision, new Set(document.entries.keys()))
      document.writers.set(writer, { id, revision })
      documents.set(key, Object.assign(document, { revision, pushedAt: performance.now() }))
      for (const watcher of watchers) if (watcher.key === key) watcher.changed(revision)
      return { revision }
    },

    watch(key, changed) {
      const watcher = { key, changed }
      watchers.add(watcher)
      return () => watchers.delete(watcher)
    },

    versions: {
      list: async (key) => travel([...shelf(key).values()].map(({ version }) => version).reverse()),
      read: async (key, id) => shelf(key).get(id)?.snapshot,
      create: async (key, version, snapshot) =>
        shelf(key)
          .set(version.id, travel({ version: { ...version, createdAt: Date.now() }, snapshot }))
          .get(version.id).version,
      rename: async (key, id, name) => void Object.assign(shelf(key).get(id).version, { name, kind: 'named' }),
      delete: async (key, id) => void shelf(key).delete(id),
    },
  }
}

/** A remote as one device reaches it. `faults.pull` and `faults.push` wrap the real call. */
export function faultyRemote(inner) {
  const through = (name) => (key, message, options) => {
    remote.calls.push(name)
    return (remote.faults[name] ?? ((call) => call()))(() => inner[name](key, message, options), message)
  }
  const remote = { ...inner, calls: [], faults: {}, pull: through('pull'), push: through('push') }
  return remote
}
