// One save: what to send, the checks before it, the requests, and taking in the reply.
import { KeepError, toKeepError } from '../../core/errors.js'
import type { Engine } from '../../core/keeper.js'
import { beyond } from '../../core/paths.js'
import { request } from '../../core/request.js'
import { type Change, intended, isBranch, type Slot, slotsIn } from '../../core/slots.js'
import type { StoredEntry } from '../../core/store.js'
import type { Source } from '../../core/types.js'
import { ABSENT, copy, equal, isPlain, valueAt, type Visitor } from '../../core/values.js'
import type { Pending } from './pending.js'
import type { AutosaveOptions, FieldRule, SaveContext } from './types.js'

/** How a field rule takes part in a save. */
export interface Handler {
  /** Sends the field by itself. Resolves to whether the server now has its value. */
  send?(change: Change, engine: Engine, pending: Pending, signal: AbortSignal): Promise<boolean>
  /** Returns the payload with this field as the server wants it. */
  map?(payload: unknown, unmapped: object, state: unknown, pattern: string, source: Source<unknown>): unknown
}

export interface Round {
  /** Sends some slots, and throws a `KeepError` if that fails. */
  send(slots: Slot[], signal: AbortSignal): Promise<unknown>
  valuesOf(slots: Slot[]): unknown
  /** The values of the last reply, if it was a plain object, that the app has since copied into the state. */
  echoes(): Change[]
}

const toChange = (slot: Slot): Change => ({ slot, path: slot.path, value: intended(slot) })

const rulesOf = ({ fields = {} }: AutosaveOptions<unknown>): [string, FieldRule | undefined][] => Object.entries(fields)

export const ruleFor = (options: AutosaveOptions<unknown>, { path }: Slot): FieldRule | undefined =>
  rulesOf(options).find(([pattern]) => beyond(path, pattern) >= 0)?.[1]

export function createRound(engine: Engine, pending: Pending, options: AutosaveOptions<unknown>): Round {
  const { source, overlay, shape, problems } = engine.context
  /** Whether an edit, made at this time, is the last reply's value. */
  let isEcho: ((change: Change, at: number) => boolean) | undefined

  const omitExcluded: Visitor = (value, path, descend) => (pending.keeps(path) ? descend(value) : ABSENT)

  /** A deleted key is `undefined`, and says nothing of the keys that were below it. */
  function lay(changes: Change[]): unknown {
    const below = new Set(changes.flatMap(({ slot, value }) => (isBranch(value) ? [] : slotsIn(slot).slice(1))))
    return shape.lay(
      {},
      changes
        .filter(({ slot }) => !below.has(slot))
        .map(({ path, value }) => ({ path, value: value === ABSENT ? undefined : copy(value, path, omitExcluded) })),
    )
  }

  async function send(slots: Slot[], signal: AbortSignal): Promise<unknown> {
    const all = slots.map(toChange)
    const unstored = source.unstored?.(options.allow as never) as Record<string, unknown> | undefined
    let state = shape.lay({}, slotsIn(overlay.root).map(toChange))
    if (unstored) state = { ...(state as object), ...unstored }
    const describe = (changes: Change[]): [never, SaveContext<unknown>] => {
      const values = lay(changes) as Record<string, unknown>
      for (const name in unstored) if (Object.hasOwn(values, name)) values[name] = unstored[name]
      return [values as never, { state, signal, paths: changes.map(({ path }) => path) }]
    }

    const asked = describe(all)
    if (options.shouldSave && !(await options.shouldSave(...asked)))
      throw new KeepError('cancelled', 'shouldSave cancelled the save')
    if (options.validate && !(await options.validate(state, asked[1].paths)))
      throw new KeepError('invalid', 'validation failed')
    const rest: Change[] = []
    let ruleFailure: unknown
    for (const change of all) {
      const handler = ruleFor(options, change.slot)?.handler as Handler | undefined
      if (!(await handler?.send?.(change, engine, pending, signal).catch((error) => (ruleFailure ??= error))))
        rest.push(change)
    }

    let reply: unknown
    if (rest.length) {
      const [changes, details] = describe(rest)
      const hooked = await options.on?.beforeSave?.(changes, details)
      if (hooked === false) throw new KeepError('cancelled', 'beforeSave cancelled the save')
      const chosen = isPlain(hooked) ? hooked : changes
      let payload: unknown = chosen
      for (const [pattern, rule] of rulesOf(options))
        payload = (rule?.handler as Handler | undefined)?.map?.(payload, chosen, state, pattern, source) ?? payload
      const from = Date.now()
      isEcho = undefined
      pending.send(rest)
      reply = await request(() => options.save(payload as never, details), signal)
      // A reply that cannot be read does not undo the save.
      const returned = await (async () => options.accept?.(reply))().catch((error) =>
        problems.tell(toKeepError(error, 'callback')),
      )
      await pending.accept(rest, returned, signal)
      problems.call(() => options.on?.save?.(changes, reply), undefined)
      const until = Date.now() + 100
      isEcho = ({ path, value }, at) =>
        value !== ABSENT && at >= from && at <= until && equal(valueAt(reply, path), value)
    }
    if (ruleFailure) throw ruleFailure
    return reply
  }

  return {
    valuesOf: (slots) => lay(slots.map(toChange)),

    // As a request, so that a timeout or an abort also ends the wait for the app's checks and hooks.
    send: (slots, signal) =>
      request(() => send(slots, signal).catch((error) => Promise.reject(toKeepError(error, 'callback'))), signal),

    echoes: () =>
      pending
        .slots()
        .map(toChange)
        .filter((change) => isEcho?.(change, (change.slot.shown as StoredEntry)?.at)),
  }
}
