// Reading and filling a form, with no keeper or store involved.
import { holdsHtml } from './controls.js'
import { groupOf, readGroup, writeGroup } from './groups.js'
import { loadSanitiser } from './html.js'
import { findRoot } from './identity.js'
import { checkFieldOptions, groupByName, isKept, scan, type Scanned } from './scan.js'
import { withoutCards } from './secrets.js'
import type { FieldOptions, FormValues } from './types.js'

function keptIn(target: string | Element, options: FieldOptions): Map<string, Scanned[]> {
  checkFieldOptions(options)
  return groupByName(scan(findRoot(target), options).controls.filter(isKept))
}

/**
 * Reads the fields that `keepForm` would keep into a plain object.
 *
 * @example
 * await fillForm('#shipping', readForm('#billing'))
 */
export function readForm(target: string | Element, options: FieldOptions = {}): FormValues {
  const groups = keptIn(target, options)
  return Object.fromEntries(
    Array.from(groups, ([name, controls]) => {
      const value = readGroup(groupOf(controls))
      return [name, controls[0]!.reason === 'allowed' ? value : withoutCards(value, new Set())]
    }),
  )
}

/**
 * Fills the fields named in `values`, and fires their `input` and `change` events. Native controls are
 * filled when it returns; the promise is for editors.
 *
 * @example
 * await fillForm('#shipping', { city: 'Oslo', express: true })
 */
export async function fillForm(
  target: string | Element,
  values: FormValues,
  options: FieldOptions = {},
): Promise<void> {
  const groups = keptIn(target, options)
  await Promise.all(
    Array.from(groups, async ([name, controls]) => {
      if (!Object.hasOwn(values, name)) return
      if (controls.some(holdsHtml)) await loadSanitiser()
      await Promise.all(writeGroup(groupOf(controls), values[name]))
    }),
  )
}
