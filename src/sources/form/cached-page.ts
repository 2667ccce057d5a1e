// Back may show HTML that the browser cached before autosave last saved. Its values would pass for the server's,
// and the next edit of a field would overwrite what was saved.
import type { Context } from '../../core/context.js'
import { slotAt, valueOf } from '../../core/slots.js'
import { equal, fingerprint } from '../../core/values.js'
import { pageVisit } from './identity.js'

const MAX_ORIGINS = 8

/** On such a page, moves each baseline that a save has replaced on to what the server accepted. */
export function updateCachedPage({ ledger, overlay, observers, options: { version = 0 } }: Context): void {
  function read(): void {
    const visit = pageVisit()
    observers.delete(observer)
    if (visit?.name !== location.href) return
    for (const receipt of [...ledger.live].filter((entry) => entry.accepted && entry.version === version)) {
      const slot = slotAt(overlay.root, receipt.path)
      const shown = fingerprint(slot.base)
      slot.origins ??= [...new Set([shown, ...receipt.base])].slice(0, MAX_ORIGINS)
      if (!receipt.base.includes(shown) || equal(slot.base, valueOf(receipt))) continue
      // Fresh HTML says that the server has the old value again.
      if (visit.transferSize) ledger.add({ ...receipt, base: [] }, [receipt])
      else if (visit.type === 'back_forward') overlay.moveBase({ slot, value: valueOf(receipt) })
    }
  }

  const observer = { read }
  observers.add(observer)
}
