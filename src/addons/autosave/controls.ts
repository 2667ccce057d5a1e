// What a binding can ask of a saver, beyond its public members.
import type { Engine } from '../../core/keeper.js'
import type { Triggers } from './triggers.js'
import type { AutosaveOptions, FieldRule, Saver, SaveResult } from './types.js'

/** `enqueue` starts an automatic save of what is due. */
type Controls = [
  engine: Engine,
  options: AutosaveOptions<unknown>,
  triggers: Triggers,
  enqueue: () => Promise<SaveResult>,
]

export const controls = new WeakMap<object, Controls>()

/** For each saver, the rules from its options and those that inputs have added since. */
const rules = new WeakMap<object, { given: Record<string, FieldRule | undefined>; added: Map<FieldRule, string> }>()

/** Sends what is pending, as when the page hides: not the manual fields, and not while paused. */
export function sendPending(saver: Saver<unknown>): Promise<unknown> | undefined {
  const [, , triggers, enqueue] = controls.get(saver)!
  const { pending, offline } = saver.status
  if (!pending || offline) return undefined
  triggers.makeDue()
  return enqueue()
}

/** Times a path by a rule of its own, ahead of those in the options. Returns a function that takes it away. */
export function addRule(saver: Saver<unknown>, pattern: string, timing: FieldRule): () => void {
  const [, options, triggers] = controls.get(saver)!
  if (!rules.has(saver)) rules.set(saver, { given: { ...options.fields }, added: new Map() })
  const { given, added } = rules.get(saver)!
  const rule = { ...timing, handler: given[pattern]?.handler }

  function apply(): void {
    const first = Object.fromEntries(Array.from(added, ([each, path]) => [path, each]))
    // The first spread puts them in front, and the last makes them win over a rule for the same path.
    options.fields = { ...first, ...given, ...first }
  }

  added.set(rule, pattern)
  apply()
  return () => {
    added.delete(rule)
    apply()
    // The save that this starts finds the edits that were waiting here, and gives them their next rule.
    if (saver.status.pending) triggers.schedule(rule)
  }
}

/** Captures the source, and sends a path after its pause even if its trigger is manual. */
export function markChanged(saver: Saver<unknown>, pattern: string): void {
  const [engine, options, triggers] = controls.get(saver)!
  engine.flush()
  triggers.schedule(options.fields?.[pattern])
}
