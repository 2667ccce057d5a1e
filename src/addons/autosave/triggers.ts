// When edits become due. Fields that share a rule share a timer, and become due together.
import { createScheduler, type Scheduler } from '../../core/timers.js'
import type { AutosaveOptions, FieldRule, Trigger } from './types.js'

type Rule = FieldRule | undefined

export interface Triggers {
  /** The rules whose fields are to be sent. */
  due: Set<Rule>
  /** Starts the wait after an edit. An edit that was found rather than typed has no blur to wait for. */
  edited(rule: Rule, wasFound?: boolean): void
  /** Makes everything due that is not manual, or with `all` that too. */
  makeDue(all?: boolean): void
  cancel(): void
}

const ACTIVITY = ['keydown', 'pointerdown', 'pointermove', 'wheel']

export function createTriggers(options: AutosaveOptions<unknown>, signal: AbortSignal, onDue: () => void): Triggers {
  const rules: Rule[] = [undefined, ...Object.values<Rule>(options.fields ?? {})]
  const due = new Set<Rule>()
  const waiting = new Set<Rule>()
  const triggerOf = (rule: Rule): Trigger =>
    rule?.trigger ??
    options.trigger ??
    (options.interval && !(rule?.debounce ?? options.debounce) ? 'interval' : 'change')

  function fire(rule: Rule): void {
    waiting.delete(rule)
    due.add(rule)
    onDue()
  }

  const schedulers = new Map<Rule, Scheduler>(
    rules.map((rule) => {
      const timing = {
        debounce: rule?.debounce ?? options.debounce ?? 600,
        maxWait: triggerOf(rule) === 'idle' ? Infinity : options.maxWait,
      }
      return [rule, createScheduler(timing, () => fire(rule))]
    }),
  )

  function on(trigger: Trigger, types: string[], act: (rule: Rule) => void): void {
    const listener = (): void => waiting.forEach((rule) => triggerOf(rule) === trigger && act(rule))
    if (rules.some((rule) => triggerOf(rule) === trigger))
      for (const type of types) globalThis.addEventListener?.(type, listener, { capture: true, passive: true, signal })
  }
  on('blur', ['blur'], fire)
  on('idle', ACTIVITY, (rule) => schedulers.get(rule)!.request())

  return {
    due,

    edited(rule, wasFound) {
      const trigger = triggerOf(rule)
      if (wasFound && (waiting.has(rule) || due.has(rule))) return
      waiting.add(rule)
      if (trigger === 'change' || trigger === 'idle' || (wasFound && trigger === 'blur'))
        schedulers.get(rule)!.request()
    },

    makeDue(all) {
      for (const rule of rules) if (all || triggerOf(rule) !== 'manual') due.add(rule)
    },

    cancel() {
      due.clear()
      waiting.clear()
      schedulers.forEach(({ cancel }) => cancel())
    },
  }
}
