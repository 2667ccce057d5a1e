import type { Observer } from '../core/context.js'
import { KeepError, toKeepError } from '../core/errors.js'
import { engineOf } from '../core/keeper.js'
import { slotAt } from '../core/slots.js'
import { handled } from '../core/steps.js'
import { isRecoverable, type StoredEntry } from '../core/store.js'
import type { Keeper } from '../core/types.js'
import { ABSENT } from '../core/values.js'
import { isForm, member, treeOf } from '../sources/form/dom.js'
import { bring, type Job, stopWaiting } from './bring.js'
import { formOf } from './controls.js'
import { inTurn } from './marks.js'
import type { Importer, ImportOptions, Reader } from './types.js'

/**
 * Brings what another library has stored into a keeper's draft, once, and without its secrets. Resolves to whether
 * that gave any edits, when they are committed. A failure also reaches the keeper's `onError`.
 *
 * @example
 * const keeper = keepForm('#application')
 * await importDraft(keeper, fromSaveform(), { remove: true })
 */
export function importDraft<State>(
  keeper: Keeper<State>,
  importer: Importer,
  options: ImportOptions = {},
): Promise<boolean> {
  const engine = engineOf(keeper)
  const { context } = engine
  const { ledger, overlay, observers, problems } = context
  const reader = importer as unknown as Reader
  const form = formOf(context)
  if (typeof reader?.read !== 'function')
    throw new KeepError('usage', 'importDraft needs an importer, such as fromSaveform()')
  if (!reader.isForControls !== !form) {
    const needs = form ? 'keep or a hook, not of keepForm or keepPage' : 'keepForm or keepPage'
    throw new KeepError('usage', `what ${reader.library} has stored needs a keeper of ${needs}`)
  }
  if (!Array.isArray(options.allow ?? [])) throw new KeepError('usage', 'allow must be a list of dotted paths')

  const told = new Set<string>()
  let isOver = false
  let hasRun = false
  let controls = form?.controls
  const mutations = form && new MutationObserver(onMutation)
  const observer: Observer = { recounted: checkDropped, erased: (path) => path.length || close(), ending: stopWatching }
  const job: Job = { engine, reader, options, isOver: () => isOver }

  function checkDropped(): void {
    // An earlier step of a wizard may have been submitted, with this one still to come.
    const isHere = ({ path }: StoredEntry): boolean =>
      !context.source.parts || slotAt(overlay.root, path.slice(0, 1)).screen !== ABSENT
    for (const entry of ledger.live) if (isRecoverable(entry) && !entry.accepted && isHere(entry)) return close()
  }

  function close(): void {
    if (isOver) return
    isOver = true
    stopWatching()
    // At once, as a page that has been submitted is about to go.
    stopWaiting(engine)
    if (hasRun) run()
  }

  function stopWatching(): void {
    mutations?.disconnect()
    observers.delete(observer)
  }

  // The form's own observer is older, so it has scanned by now.
  function onMutation(): void {
    if (controls === form!.controls) return
    controls = form!.controls
    run()
  }

  async function bringAll(): Promise<boolean> {
    // A router has drawn another page, and what is stored for its address is not this form's.
    if (hasRun && form && !member(form.root, 'isConnected')) return false
    hasRun = true
    let isImported = false
    // A container may yet be given a form.
    let isWaiting = !!form && !isForm(form.root)
    let failure: unknown
    const fail = (error: unknown): undefined => void (failure ??= error)
    const found = reader.read(form?.root as HTMLElement).map((reading) => Promise.resolve(reading).catch(fail))
    for (const old of await Promise.all(found)) {
      const outcome = old && (await bring(job, old).catch(fail))
      isImported ||= !!outcome?.isImported
      isWaiting ||= !!outcome?.isWaiting
    }
    if (failure) throw failure
    if (!isWaiting) stopWatching()
    return isImported
  }

  function report(thrown: unknown): never {
    const error = toKeepError(thrown, 'unavailable')
    // The keeper has reported the failures of its own store.
    if (!told.has(error.message) && error.message !== problems.latest()?.message) problems.tell(error)
    told.add(error.message)
    throw error
  }

  function run(): Promise<boolean> {
    const bringing = keeper.ready.then(() => inTurn(reader.library, bringAll))
    return handled(bringing.catch(report).finally(() => job.showing))
  }

  observers.add(observer)
  mutations?.observe(treeOf(form!.root), { subtree: true, childList: true, attributeFilter: ['name', 'type'] })
  checkDropped()
  return run()
}
