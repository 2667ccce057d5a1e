// One save: what to send, the checks before it, the requests, and taking in the reply.
import { KeepError, toKeepError } from '../../core/errors.js'
import type { Engine } from '../../core/keeper.js'
import { beyond } from '../../core/paths.js'
import { type Change, createSlot, intended, isBranch, type Slot, slotsIn } from '../../core/slots.js'
import type { Path } from '../../core/types.js'
import { ABSENT, equal, isPlain, valueAt } from '../../core/values.js'
import { checkReply, toFailure } from './failures.js'
import type { Pending } from './pending.js'
import type { AutosaveOptions, FieldRule, SaveContext } from './types.js'

export interface Round {
  /** Sends some slots, and throws a `KeepError` if that fails. */
  send(slots: Slot[], signal: AbortSignal): Promise<unknown>
  valuesOf(slots: Slot[]): unknown
  /** The values of the last reply, if it was a plain object, that the app has since copied into the state. */
  echoes(): Change[]
}

const toChange = (slot: Slot): Change => ({ slot, path: slot.path, value: intended(slot) })

export const ruleFor = ({ fields }: AutosaveOptions<unknown>, { path }: Slot): FieldRule | undefined =>
  Object.entries<FieldRule | undefined>(fields ?? {}).find(([pattern]) => beyond(path, pattern) >= 0)?.[1]

export function createRound({ context, mirror }: Engine, pending: Pending, options: AutosaveOptions<unknown>): Round {
  const { source, overlay, shape, problems } = context
  let echo: { reply: unknown; from: number; until: number } | undefined

  /** A deleted key is `undefined`, and says nothing of the keys that were below it. */
  function lay(changes: Change[]): unknown {
    const below = new Set(changes.flatMap(({ slot, value }) => (isBranch(value) ? [] : slotsIn(slot).slice(1))))
    return shape.lay(
      {},
      changes
        .filter(({ slot }) => !below.has(slot))
        .map(({ path, value }) => ({ path, value: value === ABSENT ? undefined : value })),
    )
  }

  // A form's names may have dots in them.
  const toPath = (dotted: string): Path => (source.indivisible?.([dotted]) ? [dotted] : dotted.split('.'))

  const toPayload = (changes: unknown, state: unknown): unknown =>
    Object.entries<FieldRule | undefined>(options.fields ?? {}).reduce(
      (payload, [pattern, rule]) => rule?.map?.(payload, state, pattern, toPath) ?? payload,
      changes,
    )

  /** Gives up on a request when aborted, whether or not the app's code heeds the signal. */
  function request(call: () => unknown, signal: AbortSignal): Promise<unknown> {
    return new Promise((resolve, reject) => {
      signal.throwIfAborted()
      signal.addEventListener('abort', () => reject(signal.reason))
      Promise.resolve(call()).then(resolve, reject)
    })
      .then(checkReply)
      .catch((cause) => Promise.reject(toFailure(cause)))
  }

  /** Lets a field's own rule send it. Returns whether that has settled it. */
  async function sendByRule(change: Change, signal: AbortSignal): Promise<unknown> {
    const { slot, path, value } = change
    const isSettled = await ruleFor(options, slot)?.send?.({
      field: slot,
      saved: shape.release(slot.base, path),
      current: shape.release(value, path),
      signal,
      async request(call, result) {
        const partial = shape
          .compare(createSlot(path), result, 'screen', mirror.refuse)
          .map((found) => ({ ...found, slot }))
        pending.send(partial)
        await request(call, signal)
        await settle(partial)
        // It stays in doubt until the rule is through, as another of its requests may have been lost.
        pending.send(partial)
      },
    })
    if (isSettled) await settle([change])
    return isSettled
  }

  // The server has the values whether or not the store can be told, which it reports by itself.
  const settle = (sent: Change[], returned?: unknown): Promise<void> => pending.accept(sent, returned).catch(() => {})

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

    if (options.shouldSave && !(await options.shouldSave(...describe(all))))
      throw new KeepError('cancelled', 'shouldSave said no')
    if (options.validate && !(await options.validate(state, describe(all)[1].paths)))
      throw new KeepError('invalid', 'validation failed')
    const rest: Change[] = []
    let ruleFailure: unknown
    for (const change of all) {
      if (!(await sendByRule(change, signal).catch((error) => (ruleFailure ??= error)))) rest.push(change)
    }

    let reply: unknown
    if (rest.length) {
      const [changes, details] = describe(rest)
      const hooked = await options.on?.beforeSave?.(changes, details)
      if (hooked === false) throw new KeepError('cancelled', 'beforeSave cancelled the save')
      const payload = toPayload(isPlain(hooked) ? hooked : changes, state)
      const from = Date.now()
      echo = undefined
      pending.send(rest)
      reply = await request(() => options.save(payload as never, details), signal)
      // A reply that cannot be read does not undo the save.
      const returned = await (async () => options.accept?.(reply))().catch((error) =>
        problems.call(() => Promise.reject(error), undefined),
      )
      await settle(rest, returned)
      problems.call(() => options.on?.save?.(changes, reply), undefined)
      echo = { reply, from, until: Date.now() + 100 }
    }
    if (ruleFailure) throw ruleFailure
    return reply
  }

  return {
    valuesOf: (slots) => lay(slots.map(toChange)),

    send: (slots, signal) => send(slots, signal).catch((error) => Promise.reject(toKeepError(error, 'callback'))),

    echoes: () =>
      pending
        .slots()
        .map(toChange)
        .filter(({ slot, path, value }) => {
          const at = (slot.shown as { at?: number } | undefined)?.at ?? 0
          return echo && at >= echo.from && at <= echo.until && equal(valueAt(echo.reply, path), value)
        }),
  }
}
