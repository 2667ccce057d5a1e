// Takes old values for the controls that are in the page. A name alone does not say whether a field is a password
// or a token, so a piece whose control is not there yet stays where it is.
import type { Context } from '../core/context.js'
import { KeepError } from '../core/errors.js'
import { slotAt } from '../core/slots.js'
import { define, equal } from '../core/values.js'
import { type Control, isBox, optionsOf, readControl } from '../sources/form/controls.js'
import { findAll } from '../sources/form/dom.js'
import { type Group, groupOf, trimRows } from '../sources/form/groups.js'
import { groupByName, isKept } from '../sources/form/scan.js'
import { withoutCards } from '../sources/form/secrets.js'
import type { FormSource } from '../sources/form/source.js'
import { looksSecret } from './state.js'
import { type Importer, LATER, type OldDraft, type Reader, type Taken, toImporter } from './types.js'

const VIEW = '@view'

const BUTTONS = 'button,output,input:is([type=submit],[type=button],[type=reset],[type=image])'

/** The controls of `keepForm` or `keepPage`. */
export function formOf({ source }: Context): FormSource | undefined {
  const { form = source } = source as { form?: FormSource }
  return 'controls' in form && 'fields' in form ? (form as FormSource) : undefined
}

/** Makes a field's value out of one for each control: whether a box is checked, or else what it holds. */
export function combine({ controls, kind }: Group, read: (element: HTMLInputElement) => unknown): unknown {
  const given = controls.map(({ element }) => read(element))
  if (given.includes(LATER)) return LATER
  if (given.every((value) => value === undefined)) return undefined
  if (kind === 'single') return given[0]
  if (kind === 'radio') return controls[given.indexOf(true)]?.element.value
  const all = given.map((value, index) => (value === undefined ? readControl(controls[index]!) : value))
  // What is no boolean goes on as it is, to be refused.
  return kind === 'rows' || all.some((value) => typeof value !== 'boolean')
    ? all
    : controls.flatMap(({ element }, index) => (all[index] ? element.value : []))
}

const isText = (value: unknown): boolean => typeof value === 'string'
const isTexts = (value: unknown): boolean => Array.isArray(value) && value.every(isText)

function fitsControl(control: Control, value: unknown): boolean {
  if (isBox(control)) return typeof value === 'boolean'
  // An adapter may hold anything, and is given only what is like its own value.
  const isList = control.kind === 'select-multiple' || Array.isArray(readControl(control))
  return isList ? isTexts(value) : isText(value) && isText(readControl(control) ?? '')
}

function fits({ controls, kind }: Group, value: unknown): boolean {
  if (kind === 'single') return fitsControl(controls[0]!, value)
  if (kind !== 'rows') return kind === 'radio' ? isText(value) : isTexts(value)
  return Array.isArray(value) && value.every((row, index) => fitsControl(controls[index] ?? controls[0]!, row))
}

/** Whether a control holds something else than its markup says, in a visit on which the browser refills forms. */
function mayBeRefilled({ element, kind }: Control): boolean {
  const [visit] = performance.getEntriesByType('navigation') as PerformanceNavigationTiming[]
  if (visit?.type !== 'reload' && visit?.type !== 'back_forward') return false
  if (kind === 'checkbox' || kind === 'radio') return element.checked !== element.defaultChecked
  if (!kind.startsWith('select')) return kind === 'text' && element.value !== element.defaultValue
  const isByDefault = (index: number): boolean => !index && !element.multiple
  return optionsOf(element).some((option, index) => option.selected !== option.defaultSelected && !isByDefault(index))
}

function takeControls(context: Context, old: OldDraft, open: Set<string>): Taken {
  const form = formOf(context)!
  const taken: Required<Taken> = { values: {}, pieces: new Map(), refused: new Map(), refilled: new Set() }
  const known = new Map<Element, string | undefined>()
  const pieceOf = (element: HTMLInputElement): string | undefined =>
    (known.has(element) ? known : known.set(element, old.pieceOf!(element))).get(element)
  const openPieces = (controls: Pick<Control, 'element'>[]): string[] =>
    controls.flatMap(({ element }) => (open.has(pieceOf(element)!) ? pieceOf(element)! : []))
  const unkept = form.controls.filter((control) => !isKept(control))
  const foreign = new Set(openPieces(unkept))
  const buttons = findAll(form.root, BUTTONS).map((element) => ({ element: element as HTMLInputElement }))
  // What a page's keeper excludes, such as its forms, is for other keepers to take.
  const unwanted = unkept.filter(({ reason }) => reason !== 'excluded' || !context.source.isView)
  for (const piece of openPieces([...unwanted, ...buttons])) taken.pieces.set(piece, [])
  for (const piece of open) if (looksSecret(piece.split('>').at(-1)!)) taken.pieces.set(piece, [])

  const stored = (element: HTMLInputElement): unknown =>
    open.has(pieceOf(element)!) ? old.pieces.get(pieceOf(element)!) : undefined

  for (const [name, controls] of groupByName(form.controls.filter(isKept))) {
    const pieces = openPieces(controls)
    const field = form.fields.byName.get(name) ?? groupOf(controls)
    const { kind } = controls[0]!
    // Text under a name that a hidden input has too may be that one's. A box or a select often has such a twin.
    const isDoubtful = !isBox(controls[0]!) && !kind.startsWith('select') && pieces.some((piece) => foreign.has(piece))
    const value = pieces.length && kind !== 'file' && !isDoubtful ? old.fieldValue!(field, stored) : undefined
    if (value === LATER) continue
    for (const piece of pieces) taken.pieces.set(piece, [...(taken.pieces.get(piece) ?? []), [name]])
    if (value === undefined) continue
    if (!fits(field, value)) {
      const error = new KeepError('damaged', 'the old value does not fit this field', { path: [name] })
      for (const piece of pieces) taken.refused.set(piece, error)
      continue
    }
    const { base } = slotAt(context.overlay.root, [name])
    if (controls.some(mayBeRefilled)) taken.refilled.add(name)
    // A baseline has no blank rows at its end.
    else if (field.kind === 'rows' && equal(trimRows(field, value as unknown[]), base)) continue
    define(taken.values, name, controls[0]!.reason === 'allowed' ? value : withoutCards(value, new Set()))
  }

  for (const piece of old.viewOf && context.source.isView ? open : []) {
    const widgets = old.viewOf!(piece, form.root)
    if (!widgets) continue
    if (widgets.length) Object.assign((taken.values[VIEW] ??= {}) as object, Object.fromEntries(widgets))
    taken.pieces.set(piece, [...(taken.pieces.get(piece) ?? []), ...widgets.map(([name]) => [VIEW, name])])
  }
  return taken
}

export const controlsImporter = (library: string, read: Reader['read']): Importer =>
  toImporter({ library, isForControls: true, read, take: takeControls })
