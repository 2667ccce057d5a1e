// When edits become due. Fields that share a rule share a timer, and become due together.
import { createScheduler, type Scheduler } from '../../core/timers.js'
import type { AutosaveOptions, FieldRule, Trigger } from './types.js'

type Rule = FieldRule | undefined

export interface Triggers {
  /** The rules whose fields are to be sent. */
  due: Set<Rule>
  /** Starts the wait after an edit. An edit that was found rather than typed has no blur to wait for. */
  edited(rule: Rule, wasFound?: boolean): void
  /** Makes a rule due after its pause, whatever its trigger. */
  schedule(rule: Rule): void
  /** Makes everything due that is not manual, or with `all` that too. */
  makeDue(all?: boolean): void
  cancel(): void
}

/** The events that each trigger follows. */
const EVENTS: Partial<Record<Trigger, string[]>> = {
  blur: ['blur'],
  idle: ['keydown', 'pointerdown', 'pointermove', 'wheel'],
}

export function createTriggers(options: AutosaveOptions<unknown>, signal: AbortSignal, onDue: () => void): Triggers {
  // Rules are met as they are used, since a binding adds and removes them as its inputs come and go.
  const schedulers = new Map<Rule, Scheduler>()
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

  function schedule(rule: Rule): void {
    const timing = {
      debounce: rule?.debounce ?? options.debounce ?? 600,
      maxWait: triggerOf(rule) === 'idle' ? Infinity : options.maxWait,
    }
    if (!schedulers.has(rule))
      schedulers.set(
        rule,
        createScheduler(timing, () => fire(rule)),
      )
    schedulers.get(rule)!.request()
  }

  const onEvent = ({ type }: Event): void =>
    waiting.forEach((rule) => EVENTS[triggerOf(rule)]?.includes(type) && (type === 'blur' ? fire : schedule)(rule))

  return {
    due,
    schedule,

    edited(rule, wasFound) {
      const trigger = triggerOf(rule)
      if (wasFound && (waiting.has(rule) || due.has(rule))) return
      waiting.add(rule)
      for (const type of EVENTS[trigger] ?? [])
        globalThis.addEventListener?.(type, onEvent, { capture: true, passive: true, signal })
      if (trigger === 'change' || trigger === 'idle' || (wasFound && trigger === 'blur')) schedule(rule)
    },

    makeDue(all) {
      for (const rule of [undefined, ...Object.values<Rule>(options.fields ?? {})])
        if (all || triggerOf(rule) !== 'manual') due.add(rule)
    },

    cancel() {
      due.clear()
      waiting.clear()
      schedulers.forEach(({ cancel }) => cancel())
    },
  }
}
