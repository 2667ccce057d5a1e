// What a loaded entry goes through before it may be shown. An entry that fails stays in the store.
import type { Context } from './context.js'
import { KeepError, toKeepError } from './errors.js'
import { layersOf, rewrite } from './events.js'
import { quietly, type Steps, wait } from './steps.js'
import { isNewer, isReadable, lastEdit, type StoredEntry } from './store.js'
import { nodeOf, startsWith } from './tree.js'
import type { Writer } from './writer.js'

/** Returns steps that give the loaded entries which are sound and not yet admitted. */
export function createChecks({ options, ledger, overlay, shape, problems }: Context, writer: Writer): () => Steps<StoredEntry[]> {
  const { version = 0, migrate, schema } = options
  const migrated = new WeakSet<StoredEntry>()

  const waiting = (): StoredEntry[] => ledger.current().filter((entry) => !overlay.admitted.has(entry) && !entry.dropped && !migrated.has(entry))

  function* upgrade(from: number): Steps {
    const old = waiting().filter((entry) => entry.version === from)
    if (!migrate) throw new KeepError('version', `saved as version ${from}, and there is no migrate option`)
    const entries = yield* rewrite(old, shape, function* (values) {
      const result = yield* wait(migrate(values as Record<string, unknown>, from))
      if (result === undefined) throw new KeepError('version', 'migrate returned nothing')
      return result
    })
    const current = new Set(ledger.current())
    if (!old.every((entry) => current.has(entry))) return
    const added = entries!.map((entry) => ledger.add({ ...old[0], value: undefined, at: lastEdit(old), ...(entry as object), version, base: [] } as never, []))
    for (const entry of old) migrated.add(entry)
    // The old entries go only once all of the new ones are committed.
    quietly(wait(writer.write(added).then(() => writer.write([ledger.add(undefined, old)]))))
  }

  return function* check() {
    let problem: KeepError | undefined
    for (const found of ledger.stored.values()) {
      if (isNewer(found, version)) problem = new KeepError('version', 'saved by a newer version')
      else if (!isReadable(found)) problem = new KeepError('damaged', `cannot read the entry ${found.id}`)
    }

    for (const from of new Set(waiting().map((entry) => entry.version))) {
      try {
        if (from < version) yield* upgrade(from)
      } catch (thrown) {
        problem = toKeepError(thrown, 'version')
      }
    }

    const sound = new Set<StoredEntry>()
    for (const entry of waiting()) {
      try {
        if (entry.version !== version || !shape.keeps(entry.path)) continue
        shape.join(nodeOf(entry), entry.path)
        sound.add(entry)
      } catch (thrown) {
        problem = toKeepError(thrown, 'damaged', entry.path)
      }
    }

    for (const layer of schema ? layersOf([...sound]) : []) {
      const entries = [...layer.values()]
      const { issues = [] } = yield* wait(schema!['~standard'].validate(shape.join(overlay.compose(entries, [...overlay.active(), ...entries]))))
      for (const issue of issues) {
        const path = (issue.path ?? []).map((step) => String(typeof step === 'object' ? step.key : step))
        for (const entry of entries) {
          if (!startsWith(path, entry.path) && !startsWith(entry.path, path)) continue
          sound.delete(entry)
          problem = new KeepError('invalid', issue.message, { path, cause: issues })
        }
      }
    }

    if (problem) problems.report(check, problem)
    else problems.pass(check)
    return [...sound]
  }
}
