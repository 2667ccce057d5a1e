// A form as a source. It holds a copy of the values that changes only by what the form announces, because the
// form also fills in and removes values silently as fields mount, and those are no edits.
import { get, set } from 'react-hook-form'
import type { Engine } from '../../core/keeper.js'
import { slotAt, slotsIn, valueOf } from '../../core/slots.js'
import type { Changed, KeepOptions, Path } from '../../core/types.js'
import { ABSENT, equal, type Plain } from '../../core/values.js'
import { createKeeper } from '../../keep.js'
import { holdingCards } from '../../sources/form/secrets.js'
import { watchCaret } from './caret.js'
import { fill, type FillOptions, isSaving } from './fill.js'
import { afterListeners, fieldAt, type Form, type FormEvent, scriptedLists, toPath } from './form.js'
import { createSecrets } from './secrets.js'
import { watchSubmits } from './submits.js'

export interface SourceOptions<Name = string> extends FillOptions {
  /** Keeps these fields although they look secret. */
  allow?: readonly Name[]
  /** `false` keeps the draft after a successful submit. */
  dropOnSubmit?: boolean
}

export interface KeptForm {
  engine: Engine
  /** Aborted once the form shows something else, or nothing. */
  signal: AbortSignal
  /** Lets go of the form. The keeper goes on with the last values. */
  detach(): void
}

export function keepHookForm(form: Form, options: KeepOptions<unknown> & SourceOptions): KeptForm {
  const { control } = form
  const detached = new AbortController()
  const { signal } = detached
  /** Names whose change may turn out to be the first half of a reset. */
  const doubtful = new Set<string>()
  let changed: Changed | undefined
  let { _names: names, _defaultValues: defaults } = control
  let hasPersonActed = false
  const restoreCaret = watchCaret(signal)
  const secrets = createSecrets(form, options, conceal)
  let known = secrets.read([], { ...defaults, ...scriptedLists(form) }) as Plain

  /** The start of a path that is one entry, such as the list that a row's field is in. */
  const entryOf = (path: Path): Path =>
    path.slice(0, path.findIndex((_, index) => !changed!.splits(path.slice(0, index + 1))) + 1 || undefined)

  const tell = (path: Path): void => changed!.at(path, get(known, path.join('.')))

  function conceal(path: Path): void {
    if (!changed) return
    const entry = entryOf(path)
    const isInside = entry.length < path.length
    if (!isInside) changed.baseline(path, ABSENT)
    else if (slotAt(overlay.root, entry).shown && get(known, path.join('.'))) {
      set(known, path.join('.'), undefined)
      tell(entry)
    }
    changed.erase(entry, isInside ? (rows) => !!get(rows, path.slice(entry.length).join('.')) : undefined)
  }

  function report(name: string, input?: unknown): void {
    const path = toPath(name)
    const parent: unknown = get(control._formValues, path.slice(0, -1).join('.'), path[1] ? {} : control._formValues)
    // A field that is unregistered is absent, not emptied.
    if (!path[0] || !(path.at(-1)! in Object(parent))) return
    const cardsBefore = secrets.cards.size
    const value = secrets.read(path, get(control._formValues, name), input)
    if (!shape.keeps(path)) return
    const entry = entryOf(path)
    set(known, name, value)
    tell(entry)
    // Its first digits may be in an undo history or a version.
    if (secrets.cards.size > cardsBefore) changed!.erase(entry, holdingCards(secrets.cards))
  }

  function catchUp(): void {
    const due = [...doubtful]
    doubtful.clear()
    defaults = control._defaultValues
    for (const name of due) report(name)
  }

  function doubt(unsure: string[]): void {
    if (!doubtful.size) queueMicrotask(catchUp)
    for (const name of unsure) doubtful.add(name)
  }

  function onReset(): void {
    const values = control._formValues
    const isNewData = defaults !== control._defaultValues
    const isCleared = !isNewData && hasPersonActed
    ;({ _names: names, _defaultValues: defaults } = control)
    doubtful.clear()
    // With keepValues or keepDefaultValues, a reset is no more than an edit.
    const isEdit = !isNewData && Object.keys(values).some((name) => !equal(values[name], get(defaults, name)))
    if (isEdit) return Object.keys(values).forEach((name) => report(name))
    known = secrets.read([], defaults) as Plain
    // The form's defaults are from before the last save, so with autosave they are not what to go back to.
    if (isCleared && context.saver) changed!.at([], known)
    else changed!.baseline([], known)
    if (isCleared) keeper.discard()
    else afterListeners(form, showDraftAgain)
  }

  /** What the new data contains stops being a draft, and the rest goes back on top before React can render. */
  function showDraftAgain(): void {
    // Data that comes during a save may be optimistic, and only the answer can end what was sent.
    const slots = isSaving(context) ? [] : slotsIn(overlay.root)
    engine.drop(slots.flatMap(({ entries, base }) => entries.filter((entry) => equal(valueOf(entry), base))))
    restoreCaret()
  }

  /** A reset takes its new defaults, may then set the fields one by one, and only at its end can be told for what it is. */
  const mayBeReset = (name: string): boolean =>
    defaults !== control._defaultValues || equal(get(control._formValues, name), get(defaults, name))

  function onEvent(event: FormEvent): void {
    const { name, type } = event
    if (engine.mirror.isRestoring) return
    // Only a reset replaces these, just before its last event.
    if (names !== control._names) return onReset()
    if (event.isSubmitting) catchUp()
    else if (defaults !== control._defaultValues) doubt([])
    if (!('name' in event && ('values' in event || 'type' in event || names.array.has(name!)))) return
    const isTyped = type && !('submitCount' in event)
    hasPersonActed ||= !!isTyped
    if (!name) doubt(Object.keys(control._formValues))
    else if (isTyped) report(name, window.event?.target)
    else if (mayBeReset(name)) doubt([name])
    else report(name)
  }

  function onAction({ type }: Event): void {
    hasPersonActed ||= type === 'click'
    secrets.scan()
  }

  function watch(given: Changed): () => void {
    changed = given
    const { unsubscribe } = control._subjects.state.subscribe({ next: onEvent })
    const stopSubmits = options.dropOnSubmit === false ? undefined : watchSubmits(form, engine)
    for (const type of ['focusin', 'click']) addEventListener(type, onAction, { capture: true, signal })
    signal.addEventListener('abort', () => {
      catchUp()
      unsubscribe()
      stopSubmits?.()
    })
    // The person may have typed before this could start.
    for (const name in control._formState.dirtyFields) report(name)
    return detach
  }

  function capture(): Plain {
    if (doubtful.size) catchUp()
    return known
  }

  function restore(state: Plain): void {
    if (!signal.aborted) fill(form, context, known, state, options)
    // The app may have set it, by way of the keeper.
    known = secrets.read([], state) as Plain
  }

  const detach = (): void => detached.abort()
  const source = { capture, restore, watch, inputOf: (name: string): unknown => fieldAt(form, name)?.ref }
  const engine = createKeeper(source, { ...options, exclude: secrets.exclude })
  const { context, keeper } = engine
  const { overlay, shape } = context
  secrets.scan()
  return { engine, signal, detach }
}
