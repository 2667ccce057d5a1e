// Libraries that store a form as one object, with a member for each field name.
import { optionsOf } from '../../sources/form/controls.js'
import { attribute, findAll } from '../../sources/form/dom.js'
import type { KeyValueStorage } from '../../stores/storage.js'
import { combine, controlsImporter } from '../controls.js'
import { checkKey, readMembers, webStorage } from '../items.js'
import { type Importer, LATER, type OldDraft } from '../types.js'
import { formsOf } from './places.js'

/** For each name, the last control that has it. */
const lastByName = (elements: Iterable<Element>, nameOf: (element: HTMLInputElement) => string): Map<string, Element> =>
  new Map(Array.from(elements, (element) => [nameOf(element as HTMLInputElement), element]))

/**
 * Reads what saveform has stored, for `keepForm`. Pass the options that it had.
 *
 * @example
 * await importDraft(keepForm('#application'), fromSaveform())
 */
export function fromSaveform(options: { prefix?: string; storage?: KeyValueStorage } = {}): Importer {
  const nameOf = ({ name, id }: HTMLInputElement): string => name || id

  async function readForm(form: HTMLFormElement): Promise<OldDraft | undefined> {
    const { prefix = 'saveform_', storage = webStorage() } = options
    // As saveform reads them: a field that is called "id" or "name" stands in for the form's own.
    const label = form.id || form.name || `form_${[...document.forms].indexOf(form)}`
    const old = await readMembers(storage, prefix + String(label))
    const last = lastByName(Reflect.get(HTMLFormElement.prototype, 'elements', form), nameOf)
    return (
      old && {
        ...old,
        pieceOf: (element) => (element.form === form ? nameOf(element) : undefined),
        // Of other controls that share a name, each overwrote the one before.
        fieldValue: (field, stored) =>
          field.kind === 'radio'
            ? stored(field.controls[0]!.element)
            : combine(field, (element) => (last.get(nameOf(element)) === element ? stored(element) : undefined)),
      }
    )
  }

  return controlsImporter('saveform', (root) => formsOf(root).map(readForm))
}

/**
 * Reads what FormStorage (`form-storage-submitter`) has stored under its `storage_key`, for `keepForm`.
 *
 * @example
 * await importDraft(keepForm('#post'), fromFormStorage('post-draft'))
 */
export function fromFormStorage(key: string): Importer {
  checkKey(key)

  const fieldValue: OldDraft['fieldValue'] = (field, stored) => {
    const { element, kind } = field.controls.at(-1)!
    const value = stored(element)
    if (field.kind === 'radio' || field.kind === 'boxes') return value
    if (kind === 'checkbox' && Array.isArray(value)) return combine(field, (box) => value.includes(box.value))
    const isCollected = element.name?.includes('[]') && !kind.startsWith('select')
    if (isCollected && field.kind === 'rows') return value
    const own = Array.isArray(value) && (isCollected || kind === 'select-one') ? value[0] : value
    // Of other controls that share a name, each overwrote the one before.
    return combine(field, (control) => (control === element ? own : undefined))
  }

  return controlsImporter('FormStorage', () => [
    readMembers(webStorage(), key).then((old) => old && { ...old, pieceOf: ({ name }) => name, fieldValue }),
  ])
}

/**
 * Reads what Memoria has stored, for `keepForm`. The form needs its `name`, and fields their `data-memoria-name`.
 *
 * @example
 * await importDraft(keepForm('#contact'), fromMemoria())
 */
export function fromMemoria(): Importer {
  const nameOf = (element: HTMLInputElement): string => element.getAttribute('data-memoria-name') || element.name

  function toValue(element: HTMLInputElement, stored: unknown): unknown {
    if (element.localName !== 'select' || ![stored].flat().every(Number.isInteger)) return stored
    const options = optionsOf(element)
    const chosen = ([stored].flat() as number[]).flatMap((index) => (index < 0 ? [] : (options[index]?.value ?? LATER)))
    return chosen.includes(LATER) ? LATER : element.multiple ? chosen : chosen[0]
  }

  async function readForm(form: HTMLFormElement): Promise<OldDraft | undefined> {
    const name = attribute(form, 'name')
    const old = name ? await readMembers(webStorage(), 'memoria', { path: [name], isShared: true }) : undefined
    const controls = findAll(form, 'input,select,textarea') as HTMLInputElement[]
    const first = lastByName(controls.toReversed(), nameOf)
    const last = lastByName(controls, nameOf)
    // Where controls share a name, nothing says which of them the value is from.
    const isShared = (element: HTMLInputElement): boolean => first.get(nameOf(element)) !== last.get(nameOf(element))
    const own = new Set(controls)
    return (
      old && {
        ...old,
        pieceOf: (element) => (own.has(element) ? nameOf(element) : undefined),
        fieldValue: (field, stored) =>
          combine(field, (element) => (isShared(element) ? undefined : toValue(element, stored(element)))),
      }
    )
  }

  return controlsImporter('Memoria', (root) => formsOf(root).map(readForm))
}
