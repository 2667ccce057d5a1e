// <persistent-state> has an item for each control within it, named by its id or else by its number.
import { attribute, findAll, member } from '../../sources/form/dom.js'
import { combine, controlsImporter } from '../controls.js'
import { readItems, webStorage } from '../items.js'
import type { Importer, OldDraft } from '../types.js'

const TAG = 'persistent-state'

function readWrapper(wrapper: Element): OldDraft | undefined {
  const storage = webStorage(attribute(wrapper, 'type') === 'session' ? 'sessionStorage' : 'localStorage')
  const items = readItems(
    storage,
    `PersistentStateRegistry::[${attribute(wrapper, 'key') || wrapper.id || 'GLOBAL'}]::`,
  )
  if (!items) return undefined
  const controls = ['input', 'select', 'textarea'].flatMap((tag) => findAll(wrapper, tag))
  const numbers = new Map(controls.map((control, index) => [control, index]))

  function pieceOf(element: HTMLInputElement): string | undefined {
    if (!wrapper.contains(element)) return undefined
    const { tagName, type, name, id } = element
    return type === 'radio' ? `${tagName}[name=${name}]` : `${tagName}#${id || numbers.get(element)}`
  }

  function toValue({ type }: HTMLInputElement, text: unknown): unknown {
    if (text === undefined) return text
    // Of many chosen options, it stored the first.
    if (type === 'select-multiple') return text ? [text] : []
    return type === 'checkbox' && (text === 'true' || text === 'false') ? text === 'true' : text
  }

  return {
    ...items,
    pieceOf,
    fieldValue: (field, stored) =>
      field.kind === 'radio'
        ? stored(field.controls[0]!.element)
        : combine(field, (element) => toValue(element, stored(element))),
  }
}

/**
 * Reads what `<persistent-state>` elements have stored, for `keepForm` or `keepPage`. Leave the elements in the page,
 * without their script: they say where each value is.
 *
 * @example
 * await importDraft(keepPage(), fromPersistentState())
 */
export function fromPersistentState(): Importer {
  return controlsImporter(TAG, (root) =>
    [member(root, 'closest').call(root, TAG) ?? [], findAll(root, TAG)].flat().map(readWrapper),
  )
}
