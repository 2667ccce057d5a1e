// A field under another name or in another form. It is a rule of its own, so that only apps which use it carry it.
import { patch } from '../../core/paths.js'
import { ABSENT, valueAt } from '../../core/values.js'
import type { Handler } from './round.js'
import type { FieldRule } from './types.js'

/**
 * A field rule for `autosave` that gives a field another dotted path in `changes`, converts it, or both.
 *
 * @example
 * autosave(keeper, { save, fields: { 'user.age': sendAs({ name: 'years', convert: Number }) } })
 */
export function sendAs<Value>({ name, convert }: { name?: string; convert?(value: Value): unknown }): FieldRule<Value> {
  const handler: Handler = {
    map(payload, state, pattern, source) {
      // A form's names may have dots in them.
      const toPath = (dotted: string): string[] => (source.indivisible?.([dotted]) ? [dotted] : dotted.split('.'))
      const from = toPath(pattern)
      if (valueAt(payload, from) === ABSENT) return payload
      // A conversion gets the whole value, though only a part of it may have changed.
      const whole = valueAt(state, from)
      const value = convert && whole !== ABSENT ? convert(whole as Value) : valueAt(payload, from)
      // The objects that held just this field go with it.
      const shared = from.findLastIndex((_, depth) => Object.keys(valueAt(payload, from.slice(0, depth))!).length > 1)
      const rest = patch(payload, from.slice(0, Math.max(shared, 0) + 1), ABSENT, new Set())
      return patch(rest, toPath(name ?? pattern), value, new Set())
    },
  }
  return { handler: handler as object }
}
