// One source made of named parts that know nothing of each other.
import { KeepError } from '../core/errors.js'
import { quietly, run, type Steps, wait } from '../core/steps.js'
import type { Awaitable, Changed, Path, Source } from '../core/types.js'
import { define, type Plain } from '../core/values.js'
import { type Restorable, toSource } from '../core/restorable.js'

/** A value with a getter and a setter. Either may be asynchronous. */
export interface RegistryPart<Value = unknown> {
  get(): Awaitable<Value>
  set(value: Value): unknown
  /** May return a function that stops watching. Without it, call the registry's `changed`. */
  watch?(changed: () => void): unknown
}

export interface Registry<State = Record<string, unknown>> extends Source<State> {
  /** Returns a function that removes the part. Throws if the name is taken. */
  add<Name extends keyof State & string, Value extends State[Name]>(
    name: Name,
    part: RegistryPart<Value> | Source<Value> | Restorable,
  ): () => void
  /** Takes the part's last value, which stays saved. Returns whether there was such a part. */
  remove(name: keyof State & string): boolean
  /** The names, in the order in which they were added. */
  list(): (keyof State & string)[]
  /** Says that a part has changed, or with no name that any may have. */
  changed(name?: keyof State & string): void
}

interface Member {
  name: string
  source: Source<unknown>
  /** Whether the keepers know that its first value is a baseline. Until then it counts as absent. */
  isKnown: boolean
  isBeingSet?: boolean
  /** Whether it has changed since a restore was planned. */
  isEdited?: boolean
  /** For one that has parts of its own: their last values, so that an absent one does not look deleted. */
  last?: object
  stop?: unknown
  failures: Map<'get' | 'set', (() => void)[]>
}

function sourceOf(name: string, given: RegistryPart | Source<unknown> | Restorable): Source<unknown> {
  const source = toSource(given as Source<unknown>)
  if (typeof source?.capture === 'function' && typeof source.restore === 'function') return source
  const part = given as RegistryPart
  if (typeof part?.get !== 'function' || typeof part.set !== 'function')
    throw new KeepError('usage', `the part ${name} needs get and set, or to be a source`)
  return { capture: () => part.get(), restore: (value) => part.set(value), watch: (changed) => part.watch?.(changed) }
}

const together = (tasks: (() => void)[]) => (): void => tasks.forEach((task) => task())

/**
 * Makes a source that loosely coupled parts of an app add themselves to.
 *
 * @example
 * const settings = registry()
 * settings.add('theme', { get: () => theme, set: (value) => { theme = value } })
 * keep(settings, { key: 'settings' })
 * settings.changed('theme')
 */
export function registry<State extends object = Record<string, unknown>>(): Registry<State>
export function registry(): Registry {
  const members = new Map<string, Member>()
  const keepers = new Set<Changed>()
  /** Whether a setter is running, so that what other parts signal is its doing. */
  let isSetting = false

  /** Runs a part's own code. A failure is reported, and stops nothing else. */
  function* attempt(member: Member, kind: 'get' | 'set', task: () => unknown): Steps<[unknown] | undefined> {
    try {
      const result = yield* wait(task())
      member.failures.get(kind)?.forEach((pass) => pass())
      member.failures.delete(kind)
      return [result]
    } catch (error) {
      const passes = [...keepers].map(({ failed }) => failed([member.name], error ?? `${kind} failed`))
      member.failures.set(kind, passes)
      return undefined
    }
  }

  function* read(member: Member): Steps<[unknown] | undefined> {
    const found = yield* attempt(member, 'get', () => member.source.capture())
    if (!found) return undefined
    if (member.source.parts) found[0] = member.last = { ...member.last, ...(found[0] as object) }
    if (!member.isKnown && members.get(member.name) === member) {
      member.isKnown = true
      for (const { baseline } of keepers) baseline([member.name], found[0])
    }
    return found
  }

  function report(member: Member, path: Path, value: unknown): void {
    if (isSetting || member.isBeingSet) return
    member.isEdited = true
    for (const { at } of keepers) at([member.name, ...path], value)
  }

  function* look(member: Member): Steps {
    const { isKnown } = member
    const found = keepers.size && !isSetting && (yield* read(member))
    if (found && isKnown && (members.get(member.name) ?? member) === member) report(member, [], found[0])
  }

  function watch(member: Member): void {
    const { name, source } = member
    const changed: Changed = () => void quietly(look(member))
    changed.at = (path, value) => report(member, path, value)
    changed.splits = (path) => [...keepers].every(({ splits }) => splits([name, ...path]))
    changed.keeps = (path) => !keepers.size || [...keepers].some(({ keeps }) => keeps([name, ...path]))
    changed.soon = () => together([...keepers].map(({ soon }) => soon()))
    changed.baseline = (path, value) => keepers.forEach(({ baseline }) => baseline([name, ...path], value))
    changed.erase = (path, past) => keepers.forEach(({ erase }) => erase([name, ...path], past))
    changed.failed = (path, error) => together([...keepers].map(({ failed }) => failed([name, ...path], error)))
    member.stop = source.watch?.(changed)
  }

  function unwatch(member: Member): void {
    if (typeof member.stop === 'function') member.stop()
    member.stop = undefined
  }

  function* capture(): Steps<Plain> {
    const state: Plain = {}
    for (const member of members.values()) {
      const found = yield* read(member)
      if (found) define(state, member.name, found[0])
    }
    return state
  }

  function set(member: Member, value: unknown, paths: Path[]): unknown {
    isSetting = true
    try {
      if (member.source.parts) member.last = value as object
      return member.source.restore(value, paths)
    } finally {
      isSetting = false
    }
  }

  function* restore(state: Plain, paths: Path[]): Steps {
    const planned = [...members.values()].filter(({ isKnown }) => isKnown)
    const byName = new Map<unknown, Path[]>()
    for (const [name, ...rest] of paths) if (!byName.get(name)?.push(rest)) byName.set(name, [rest])
    for (const member of planned) member.isEdited = false
    for (const member of planned) {
      const { name } = member
      const own = byName.get(name)
      if (!own || !Object.hasOwn(state, name) || members.get(name) !== member) continue
      // The person was quicker than an earlier part, so this one needs a new plan that spares their edit.
      if (member.isEdited) for (const { failed } of keepers) failed([name])
      else {
        member.isBeingSet = true
        yield* attempt(member, 'set', () => set(member, state[name], own))
        member.isBeingSet = false
      }
    }
  }

  function remove(name: string): boolean {
    const member = members.get(name)
    if (!member) return false
    quietly(look(member))
    unwatch(member)
    for (const pass of [...member.failures.values()].flat()) pass()
    return members.delete(name)
  }

  const ask = (trait: 'indivisible' | 'isView') => (path: Path) =>
    !!members.get(path[0]!)?.source[trait]?.(path.slice(1))

  return {
    parts: true,
    whole: true,
    get actions() {
      return [...members.values()].some(({ source }) => source.actions)
    },
    indivisible: ask('indivisible'),
    isView: ask('isView'),
    capture: () => run(capture()),
    restore: (state, paths) => run(restore(state, paths)),
    list: () => [...members.keys()],
    remove,

    add(name, part) {
      if (typeof name !== 'string' || !name) throw new KeepError('usage', "a part's name must be a non-empty string")
      if (members.has(name)) throw new KeepError('usage', `there is a part named ${name} already`)
      const member: Member = { name, source: sourceOf(name, part), isKnown: false, failures: new Map() }
      members.set(name, member)
      // The first value is read before the part can signal, as that value is the baseline.
      if (keepers.size) {
        quietly(read(member))
        watch(member)
      }
      return () => void (members.get(name) === member && remove(name))
    },

    changed(name) {
      if (typeof name !== 'string') return keepers.forEach((changed) => changed())
      if (!members.has(name)) throw new KeepError('usage', `there is no part named ${name}`)
      quietly(look(members.get(name)!))
    },

    watch(changed) {
      if (keepers.add(changed).size === 1) members.forEach(watch)
      return () => keepers.delete(changed) && !keepers.size && members.forEach(unwatch)
    },
  }
}

/**
 * One registry for the whole app, for parts that cannot be handed one.
 *
 * @example
 * sharedRegistry.add('sidebar', { get: () => isOpen, set: (value) => { isOpen = value } })
 * keep(sharedRegistry, { key: 'app' })
 */
export const sharedRegistry: Registry = /* @__PURE__ */ registry()
