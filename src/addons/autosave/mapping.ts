// A field under another name or in another form. It is a rule of its own, so that only apps which use it carry it.
import { patch } from '../../core/paths.js'
import { ABSENT, isPlain, valueAt } from '../../core/values.js'
import type { Handler } from './round.js'
import type { FieldRule } from './types.js'

/** For each save, the names that fields have been given, since one may take the name that another leaves. */
const namesTaken = new WeakMap<object, Set<string>>()

/**
 * A field rule for `autosave` that gives a field another dotted path in `changes`, converts it, or both.
 *
 * @example
 * autosave(keeper, { save, fields: { 'user.age': sendAs({ name: 'years', convert: Number }) } })
 */
export function sendAs<Value>({ name, convert }: { name?: string; convert?(value: Value): unknown }): FieldRule<Value> {
  const handler: Handler = {
    map(payload, unmapped, state, pattern, source) {
      // A form's names may have dots in them.
      const toPath = (dotted: string): string[] => (source.indivisible?.([dotted]) ? [dotted] : dotted.split('.'))
      const from = toPath(pattern)
      const changed = valueAt(unmapped, from)
      if (changed === ABSENT) return payload
      // A conversion gets a whole object, though only a part of it may have changed.
      const value =
        !convert || changed === undefined
          ? changed
          : convert((isPlain(changed) ? valueAt(state, from) : changed) as Value)
      const taken = namesTaken.get(unmapped) ?? new Set()
      if (!taken.has(pattern) && valueAt(payload, from) !== ABSENT) {
        // The objects that held just this field go with it.
        const shared = from.findLastIndex((_, depth) => Object.keys(valueAt(payload, from.slice(0, depth))!).length > 1)
        payload = patch(payload, from.slice(0, Math.max(shared, 0) + 1), ABSENT, new Set())
      }
      namesTaken.set(unmapped, taken.add(name ?? pattern))
      return patch(payload, toPath(name ?? pattern), value, new Set())
    },
  }
  return { handler: handler as object }
}
