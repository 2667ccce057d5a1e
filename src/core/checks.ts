// What a loaded entry goes through before it may be shown. An entry that fails stays in the store.
import type { StandardSchemaV1 } from '@standard-schema/spec'
import type { Context } from './context.js'
import { KeepError, toKeepError } from './errors.js'
import { layersOf, rewrite } from './events.js'
import type { Mirror } from './mirror.js'
import { createSlot, slotAt, slotsIn, valueOf } from './slots.js'
import { handled, type Steps, wait } from './steps.js'
import { isNewer, isReadable, isRemoval, lastEdit, type StoredEntry } from './store.js'
import type { Writer } from './writer.js'

const MAX_ORIGINS = 100

export const issuePath = ({ path = [] }: StandardSchemaV1.Issue): string[] =>
  path.map((step) => String(typeof step === 'object' ? step.key : step))

/** Returns steps that give the loaded entries which are sound and not yet admitted. */
export function createChecks(
  { options, ledger, overlay, shape, problems }: Context,
  mirror: Mirror,
  writer: Writer,
): () => Steps<StoredEntry[]> {
  const { version = 0, migrate, schema } = options
  const migrated = new WeakSet<StoredEntry>()

  const waiting = (): StoredEntry[] =>
    [...ledger.live].filter((entry) => !overlay.admitted.has(entry) && !entry.dropped && !migrated.has(entry))

  function* upgrade(from: number): Steps {
    const old = waiting().filter((entry) => entry.version === from)
    if (!migrate) throw new KeepError('version', `saved as version ${from}, and there is no migrate option`)
    const entries = yield* rewrite(old, shape, function* (values) {
      const result = yield* wait(migrate(values as Record<string, unknown>, from))
      if (result === undefined) throw new KeepError('version', 'migrate returned nothing')
      return result
    })
    if (!old.every((entry) => ledger.live.has(entry))) return
    const fresh = { at: lastEdit(old), ttl: old[0]!.ttl, tab: '' }
    // An entry at a new path has no id yet, and may come from any of those whose paths are no more.
    const kept = new Set(entries!.map(({ id }) => id))
    const moved = old.map(({ id }) => id).filter((id) => !kept.has(id))
    const originOf = ({ id }: StoredEntry): string[] | undefined =>
      id ? [id] : moved.length > MAX_ORIGINS ? undefined : moved
    const added = new Set(
      entries!.map((entry) => ledger.add({ ...fresh, ...entry, version, base: [], migratedFrom: originOf(entry) }, [])),
    )
    for (const entry of old) migrated.add(entry)
    // The old entries go only once all of the new ones are committed.
    handled(
      writer
        .write((entry) => added.has(entry))
        .then(() => {
          ledger.add(undefined, old)
          return writer.write(isRemoval)
        }),
    )
  }

  return function* check() {
    let problem: KeepError | undefined
    for (const found of ledger.stored.values()) {
      if (isNewer(found, version)) problem = new KeepError('version', 'saved by a newer version')
      else if (!ledger.live.has(found as StoredEntry) && !isReadable(found))
        problem = new KeepError('damaged', `cannot read the entry ${found.id}`)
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
        if (options.codecs) shape.release(valueOf(entry), entry.path)
        sound.add(entry)
      } catch (thrown) {
        problem = toKeepError(thrown, 'damaged', entry.path)
      }
    }

    for (const layer of schema ? layersOf([...sound]) : []) {
      const entries = [...layer.values()]
      const { issues = [] } = yield* wait(schema!['~standard'].validate(shape.lay(yield* mirror.look(), entries)))
      const root = createSlot()
      if (issues.length) for (const entry of entries) slotAt(root, entry.path).entries.push(entry)
      for (const issue of issues) {
        const path = issuePath(issue)
        // The entries on the way to the path, at it and below it.
        const above = path.map((_key, depth) => slotAt(root, path.slice(0, depth)))
        for (const entry of [...above, ...slotsIn(slotAt(root, path))].flatMap((slot) => slot.entries)) {
          sound.delete(entry)
          problem = new KeepError('invalid', issue.message, { path, cause: issues })
        }
      }
    }

    if (problem) problems.report(migrated, problem)
    else problems.pass(migrated)
    return [...sound]
  }
}
