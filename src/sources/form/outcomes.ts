// Drops a draft when its form is sent or reset. Every drop is a guess, so it can be recovered.
import type { Engine } from '../../core/keeper.js'
import { isSignInPage } from '../../core/request.js'
import { allowBase, slotAt } from '../../core/slots.js'
import type { StoredEntry } from '../../core/store.js'
import { contains, findAll, listen, treeOf } from './dom.js'
import { isKept } from './scan.js'
import type { FormSource } from './source.js'
import type { FieldReason, FormOptions } from './types.js'

export interface Outcomes {
  /** Whether this element is a form that holds our fields. */
  owns(form: unknown): form is HTMLFormElement
  /** The names that a submit of this form sends, or nothing for all. */
  namesIn(form?: Element): string[] | undefined
  /** Notes what is being sent now. Returns what to call if it succeeds. */
  send(form?: Element): () => Promise<void>
  /** Says that a script's submit has failed, so that a reset which follows it must not blank the form. */
  fail(): void
  /** Whether a submit that ended at this address was not just sent on to sign in. */
  isSuccessAt(url: string): boolean
  hasPassword(): boolean
  /** Says that the last drop should be taken back if the form turns out to show errors. */
  doubt(): void
  checkDoubt(): void
}

export const showsErrors = (root: Element): boolean => findAll(root, '[aria-invalid=true],.is-invalid').length > 0

const hasPassword = (fields: { reason: FieldReason }[]): boolean => fields.some(({ reason }) => reason === 'password')

/** A session that ran out redirects to sign-in just as a success would. After a sign-up, though, it is one. */
export const isSignIn = (url: string, fields: { reason: FieldReason }[]): boolean =>
  isSignInPage(url) && !hasPassword(fields)

export function createOutcomes(
  engine: Engine,
  source: FormSource,
  options: FormOptions,
  signal: AbortSignal,
): Outcomes {
  const { dropOnSubmit = options.key ? true : 'all' } = options
  const { fields } = source
  let isResetClicked = false
  let isInDoubt = false
  let hasFailed = false

  const owns = (form: unknown): form is HTMLFormElement =>
    form instanceof HTMLFormElement && (contains(source.root, form) || contains(form, source.root))

  function namesIn(form?: Element): string[] | undefined {
    const kept = source.controls.filter(isKept)
    const sent =
      form && !contains(form, source.root)
        ? kept.filter(({ element }) => (element.form ?? element.closest('form')) === form)
        : kept
    // A container may have fields that are in another form, or in none.
    if (sent.length < kept.length && options.dropOnSubmit !== 'all') return sent.map(({ name }) => name)
    return dropOnSubmit === 'all' ? undefined : [...source.names]
  }

  function entriesIn(form?: Element): StoredEntry[] {
    const names = namesIn(form)
    const wanted = new Set(names)
    return [...engine.context.ledger.live].filter(({ path }) => !names || wanted.has(path[0]!))
  }

  /** Drops entries, and leaves their fields showing whatever the app or the browser has put there since. */
  function settle(entries: StoredEntry[], isReset?: boolean): Promise<void> {
    for (const { path } of entries) allowBase(slotAt(engine.context.overlay.root, path))
    source.awaitPerson()
    if (!signal.aborted) source.sweep()
    const current = engine.context.ledger.live
    for (const entry of entries) {
      const field = current.has(entry) && !entry.dropped && fields.byName.get(entry.path[0]!)
      // The browser resets only its own controls. The others go back to their baseline.
      if (field && !(isReset && (field.controls[0]!.adapter || !field.controls[0]!.element.form)))
        fields.take(field, 'baseline', true)
    }
    return engine.drop(entries)
  }

  const refill = (): unknown =>
    fields.fill(new Map(Array.from(fields.byName.values(), (field) => [field, field.value])))

  function onReset(event: Event): void {
    const form = event.target
    if (!owns(form)) return
    const isByPerson = isResetClicked
    // React resets a form after its action, however that went.
    const isUnwanted = hasFailed
    // A busy page can run a script's reset before the click's timer.
    isResetClicked = hasFailed = false
    const { taking } = source
    source.sweep()
    // The event comes before the values change.
    source.taking = 'nothing'
    setTimeout(() => {
      source.sweep()
      if (source.taking === 'nothing') source.taking = taking === 'nothing' ? 'edit' : taking
      if (event.defaultPrevented) return
      if (isUnwanted) return refill()
      if (!engine.context.saver) {
        // What a successful submit left on screen was the baseline until now.
        fields.byName.forEach((field) => field.isDraft || fields.take(field, 'baseline', true))
        return isByPerson && settle(entriesIn(form), true)
      }
      if (!isByPerson) return
      // The browser's defaults are from when the page was made, and the server may have moved on since.
      engine.drop(entriesIn(form))
      return refill()
    })
  }

  function onClick(event: Event): void {
    hasFailed &&= !event.isTrusted
    isResetClicked =
      event.isTrusted && event.composedPath().some((target) => (target as HTMLButtonElement).type === 'reset')
    if (isResetClicked) setTimeout(() => (isResetClicked = false))
  }

  listen(window, ['click'], onClick, signal)
  listen(document, ['reset'], onReset, signal)
  listen(treeOf(source.root), ['reset'], onReset, signal)

  function checkDoubt(): void {
    // Once the person has gone on, errors are about what they do now.
    isInDoubt &&= source.taking === 'baseline'
    if (!isInDoubt || !showsErrors(source.root)) return
    isInDoubt = false
    engine.keeper.recover()
  }

  return {
    owns,
    namesIn,
    checkDoubt,

    send(form) {
      hasFailed = false
      source.sweep()
      const entries = entriesIn(form)
      return async () => (dropOnSubmit ? settle(entries) : undefined)
    },

    fail: () => void (hasFailed = true),
    hasPassword: () => hasPassword(source.controls),
    isSuccessAt: (url) => !isSignIn(url, source.controls),

    doubt() {
      isInDoubt = !!dropOnSubmit
      checkDoubt()
    },
  }
}
