// What the controls of a form or a page need from their keeper.
import type { Engine } from '../../core/keeper.js'
import { slotAt } from '../../core/slots.js'
import type { StoredEntry } from '../../core/store.js'
import { equal, fingerprint } from '../../core/values.js'
import { keepBytes } from './files.js'
import { readGroup } from './groups.js'
import type { FormPage } from './source.js'

/** The keeper is made after its source, so it is asked for each time. */
export const keeperLinks = (
  engine: () => Engine,
): Pick<FormPage, 'onFiles' | 'report' | 'pass' | 'isBaselineOfDraft'> => ({
  onFiles: (name, files) => keepBytes(engine(), name, files),
  report: (topic, error) => engine().context.problems.report(topic, error),
  pass: (topic) => engine().context.problems.pass(topic),

  isBaselineOfDraft(field) {
    const { shown, base } = slotAt(engine().context.overlay.root, [field.name])
    const value = field.controls[0]!.adapter ? base : readGroup(field)
    return (
      !equal(value, base) &&
      !equal(value, field.seen) &&
      !!(shown as StoredEntry | undefined)?.base?.includes(fingerprint(value))
    )
  },
})
