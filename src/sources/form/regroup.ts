// What it means for the fields when controls come, go, move or are replaced.
import type { Changed } from '../../core/types.js'
import { equal } from '../../core/values.js'
import { readControl } from './controls.js'
import type { Field, Fields, Taking } from './fields.js'
import { groupOf } from './groups.js'
import type { Scanned } from './scan.js'
import { stemOf } from './secrets.js'

export interface Occasion {
  taking: Taking
  /** Whether the app is answering a click. */
  isClick: boolean
  /** Selects whose options have changed. */
  altered: Set<unknown>
}

/** Once a page's first keepers have started, text in a new element is a copy, as in Turbo's cached pages. */
let isPageNew = true

/** Whether the person typed into a control before the script that keeps it had loaded. */
function wasTypedEarly({ element, kind }: Scanned): boolean {
  if (!isPageNew || kind !== 'text' || element.value === (element.defaultValue ?? element.value)) return false
  try {
    // The selectors hold only once the person has left the field. Until then, the browser's undo knows.
    return (
      element.matches(':user-valid,:user-invalid') ||
      (element.matches(':focus') && document.queryCommandEnabled('undo'))
    )
  } catch {
    return false
  }
}

const blankLike = (value: unknown): unknown => (Array.isArray(value) ? [] : typeof value === 'boolean' ? false : '')

/** Rows or options have come or gone, while the field itself stayed. */
function reshape({ take, fill }: Fields, changed: Changed, field: Field, taking: Taking): void {
  const { seen: before, waiting, isDraft, kind, value } = field
  take(field, 'nothing')
  const { seen } = field
  const isRows = kind === 'rows' || (Array.isArray(before) && typeof seen === 'string')
  if (isRows ? waiting.length : isDraft && Array.isArray(seen) && Array.isArray(value)) fill(new Map([[field, value]]))
  else if (equal(seen, before) && !waiting.length) return
  else if (isRows || (isDraft && Array.isArray(seen)) || seen === field.lostChoice) take(field, taking, true)
  else {
    if (isDraft && !waiting.length && taking === 'edit') {
      // The person's own change to another field took the chosen option away, perhaps for the moment.
      field.lostChoice = value
      changed.erase([field.name])
    }
    take(field, 'baseline', true)
  }
}

/** Brings the fields in line with the controls of a new scan. */
export function regroup(
  fields: Fields,
  changed: Changed,
  groups: Map<string, Scanned[]>,
  { taking, isClick, altered }: Occasion,
): void {
  const { byName, take } = fields
  const before = new Map<Element, Scanned>()
  for (const { controls } of byName.values()) for (const control of controls) before.set(control.element, control)
  // When rows are renumbered, each text goes with its control, not with its old name.
  const shifted = new Set<string>()
  for (const [name, controls] of taking === 'edit' ? groups : []) {
    for (const control of controls) {
      const old = byName.get(before.get(control.element)?.name as string)
      if (!old || old.name === name) continue
      const isRenumbered = stemOf(old.name) === stemOf(name) && (byName.has(name) || groups.has(old.name))
      if (isRenumbered) shifted.add(name).add(old.name)
      // Any other new name may be a wizard's next step in the same element, so the old one keeps its draft.
      else if (old.isDraft && equal(old.seen, readControl(control))) shifted.add(name)
    }
  }
  for (const name of byName.keys())
    if (!groups.has(name) && byName.delete(name) && shifted.has(name)) changed.erase([name])

  groups.forEach((controls, name) => {
    const known = byName.get(name)
    const { kind } = groupOf(controls, known?.kind === 'boxes')
    const field: Field = known ?? { name, controls, kind, waiting: [], cards: new Set() }
    const stayed = controls.filter((control) => {
      const old = before.get(control.element)
      control.last = old?.last
      return old?.name === name && old.kind === control.kind
    })
    const isSame =
      known?.controls.length === controls.length &&
      controls.every(({ element }, index) => element === known.controls[index]!.element && !altered.has(element))
    field.controls = controls
    field.kind = kind
    byName.set(name, field)

    if (shifted.has(name) || (!known && kind === 'single' && wasTypedEarly(controls[0]!))) {
      take(field, 'nothing')
      if (!known)
        changed.baseline([name], shifted.has(name) ? blankLike(field.seen) : controls[0]!.element.defaultValue)
      take(field, 'edit', true)
    } else if (stayed.length) {
      if (!isSame) reshape(fields, changed, field, taking)
    } else {
      // An app that draws its fields anew on a click shows the result of that click. Anything else that
      // replaces them, such as a page swap, knows nothing of the draft.
      const isRedrawn =
        known && isClick && taking === 'edit' && (take(field, 'nothing'), !equal(field.seen, field.pristine))
      if (isRedrawn) field.waiting = []
      take(field, isRedrawn ? 'edit' : 'baseline', true)
    }
  })
  if (isPageNew) setTimeout(() => (isPageNew = false))
}
