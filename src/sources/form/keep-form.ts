import { KeepError } from '../../core/errors.js'
import type { Engine } from '../../core/keeper.js'
import { DAY } from '../../core/timers.js'
import { createKeeper } from '../../keep.js'
import { updateCachedPage } from './cached-page.js'
import { attribute, listen, member } from './dom.js'
import { createHandle } from './handle.js'
import { findRoot, formIdentity, noteRoute, pageIdentity } from './identity.js'
import { keeperLinks } from './links.js'
import { noteName, readLanding, watchNativeSubmit } from './native-submit.js'
import { createOutcomes } from './outcomes.js'
import { watchPageSubmits } from './page-submit.js'
import { undoRefills } from './refills.js'
import { checkFieldOptions } from './scan.js'
import { createFormSource } from './source.js'
import type { FormKeeper, FormOptions } from './types.js'
import { reportUnsaved } from './unsaved.js'

/** For each form keeper: ends it if a new one for this element takes over from it. */
const successions = new Set<(root: Element, key: string) => void>()

/**
 * Saves what is entered in a form, or in any element with controls in it, and brings it back next time.
 *
 * @example
 * keepForm('#application')
 */
export function keepForm(target: string | Element, options: FormOptions = {}): FormKeeper {
  return attach(target, options)
}

function attach(target: string | Element, options: FormOptions, isFollowing?: boolean): FormKeeper {
  const firstRoot = findRoot(target)
  checkFieldOptions(options)
  noteRoute(firstRoot, options.key)
  const identity = formIdentity(firstRoot)
  const note = noteName(options.scope, identity)
  const landing = readLanding(note, firstRoot)
  const defaultKey = `${pageIdentity()} ${identity}`
  const key = options.key ?? (landing?.outcome === 'rejected' ? landing.key : defaultKey)
  const ended = new AbortController()
  const { signal } = ended
  let successor: FormKeeper | undefined

  const find = (): HTMLElement | null =>
    typeof target === 'string'
      ? document.querySelector(target)
      : document.getElementById(attribute(firstRoot, 'id') ?? '')

  const reportStranded = (): void =>
    engine.context.problems.report(find, new KeepError('usage', `${target} is at a new address; call keepForm again`))

  function findReplacement(): HTMLElement | undefined {
    // An app that gives both the element and the key knows best which record the next element is for.
    const found = (typeof target === 'string' || !options.key) && find()
    if (!found) return undefined
    if (`${pageIdentity()} ${formIdentity(found)}` === defaultKey) {
      engine.context.problems.pass(find)
      return found
    }
    // Another page or record has the same selector. It gets a draft of its own, where we can name one.
    if (options.key) listen(found, ['input'], reportStranded, signal)
    queueMicrotask(() => {
      if (signal.aborted || options.key || find() !== found) return
      successor = attach(typeof target === 'string' ? target : found, options, true)
    })
    return undefined
  }

  function giveWay(root: Element, newKey: string): void {
    const hasMoved = isFollowing || !member(firstRoot, 'isConnected')
    if (hasMoved ? find() === root : source.root === root && newKey !== key) engine.keeper.destroy()
  }

  const ownLanding = landing?.key === key && options.dropOnSubmit !== false ? landing : undefined
  let sent = ownLanding?.outcome === 'sent' ? ownLanding : undefined

  function dropSent(): void {
    if (!sent) return
    const { at, names } = sent
    sent = undefined
    engine.drop([...ledger.live].filter((entry) => entry.at <= at && (!names || names.includes(entry.path[0]!))))
  }

  function end(): void {
    ended.abort()
    successions.delete(giveWay)
  }

  const source = createFormSource(firstRoot, options, {
    signal,
    findReplacement,
    ...keeperLinks(() => engine),
    onRescan: () => outcomes.checkDoubt(),
  })
  const keepOptions = { ...options, key, ttl: options.ttl ?? 30 * DAY, only: undefined, exclude: undefined }
  const engine: Engine = createKeeper(source, keepOptions as never)
  const { ledger, observers } = engine.context
  observers.add({ read: dropSent, committed: source.recheck, ending: end })
  const outcomes = createOutcomes(engine, source, options, signal)
  engine.context.beginSubmit = (form) => ({ ...outcomes, succeed: outcomes.send(form) })
  watchNativeSubmit(engine, outcomes, note, signal)
  watchPageSubmits(outcomes, signal)

  for (const succession of successions) succession(firstRoot, key)
  successions.add(giveWay)
  reportUnsaved(engine.context, source, signal)
  undoRefills(engine, source, signal)
  updateCachedPage(engine, source, signal)
  engine.start()
  if (ownLanding?.outcome === 'rejected' && ownLanding.wasDropped) engine.keeper.recover()
  // The form's errors may not be in the page yet.
  if (ownLanding?.outcome === 'sent') outcomes.doubt()

  return createHandle(engine, source, () => successor)
}
