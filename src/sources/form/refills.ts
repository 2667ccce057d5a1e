// On a reload or Back, Firefox refills controls before any script runs, and with no event. The draft would then
// pass for the baseline. So a page that leaves notes what its drafted controls show, and the next takes that out again.
import type { Engine } from '../../core/keeper.js'
import { isDraft } from '../../core/store.js'
import { equal, fingerprint } from '../../core/values.js'
import { inSession, SHOWN_PREFIX } from '../../page/tabs.js'
import { itemName } from '../../stores/web-items.js'
import { findAll, listen } from './dom.js'
import type { Field } from './fields.js'
import { readGroup } from './groups.js'
import { pageVisit } from './identity.js'
import type { FormSource } from './source.js'

type Native = HTMLInputElement & Partial<Pick<HTMLSelectElement, 'options'>>

const NATIVE = 'input,textarea,select'

/** For each note, the marks that the last page left in it, and this one's. Several forms can share a document. */
const notes = new Map<string, { before: unknown; own: Map<FormSource, number[]> }>()

/** Long numbers are left out, as a card's could be worked out from its fingerprint. */
const markOf = ({ name, id, value, checked, options }: Native): number =>
  fingerprint([
    name,
    id,
    checked,
    value.replace(/[\d .-]{12,}/g, ''),
    [...(options ?? [])].map((each) => each.selected),
  ])

function showDefault(control: Native): Native {
  if (control.options) for (const option of control.options) option.selected = option.defaultSelected
  else if (/checkbox|radio/.test(control.type)) control.checked = control.defaultChecked
  else control.value = control.type === 'file' ? '' : control.defaultValue
  return control
}

/** None if the baseline came from a script, which will put it over the refill again. */
function marksOf(field: Field | undefined): number[] {
  if (!field?.controls.every(({ element, adapter }) => !adapter && element.matches(NATIVE))) return []
  const controls = field.controls.map((each) => ({
    ...each,
    element: showDefault(each.element.cloneNode(true) as Native),
  }))
  return equal(readGroup({ ...field, controls }), field.pristine)
    ? field.controls.map(({ element }) => markOf(element))
    : []
}

/** Call it before the keeper starts. */
export function undoRefills({ context }: Engine, source: FormSource, signal: AbortSignal): void {
  if (!('mozInnerScreenX' in window)) return
  const { live, stored, sending } = context.ledger
  const name = itemName(SHOWN_PREFIX, context.host.document, '1')
  const note = notes.get(name) ?? { before: inSession((storage) => JSON.parse(storage.getItem(name)!)), own: new Map() }
  notes.set(name, note)
  if (Array.isArray(note.before) && pageVisit()?.type !== 'navigate') {
    const marks = new Set(note.before)
    // All are judged first, as checking one radio button changes another.
    const refilled = (findAll(source.root, NATIVE) as Native[]).filter((control) => marks.has(markOf(control)))
    for (const control of refilled) marks.delete(markOf(control))
    note.before = [...marks]
    refilled.forEach(showDefault)
  }

  function onHide(): void {
    // What is not being saved is left for the browser to bring back.
    const saved = [...live].filter((entry) => isDraft(entry) && (stored.has(entry.id) || sending.has(entry.id)))
    note.own.set(
      source,
      saved.flatMap(({ path }) => marksOf(source.fields.byName.get(path[0]!))),
    )
    const marks = [...note.own.values()].flat()
    inSession((storage) => (marks.length ? storage.setItem(name, JSON.stringify(marks)) : storage.removeItem(name)))
  }

  // Not in the capture phase, so that it comes after the keeper's last save.
  listen(window, ['pagehide'], onHide, signal, false)
}
