// Back may show HTML that the browser cached before autosave last saved. Its values would pass for the server's,
// and the next edit of a field would overwrite what was saved.
import type { Context } from '../../core/context.js'
import { slotAt, valueOf } from '../../core/slots.js'
import { fingerprint } from '../../core/values.js'
import { pageVisit } from './identity.js'

/** Moves each baseline that is known to be outdated on to what the server has accepted since. */
export function updateCachedPage({ ledger, overlay, observers, options: { version = 0 } }: Context): void {
  const visit = pageVisit()
  if (visit?.type !== 'back_forward' || visit.transferSize || visit.name !== location.href) return
  const observer = {
    read() {
      observers.delete(observer)
      for (const entry of ledger.live) {
        const slot = slotAt(overlay.root, entry.path)
        if (entry.accepted && entry.version === version && entry.base[0] === fingerprint(slot.base))
          overlay.moveBase({ slot, value: valueOf(entry) })
      }
    },
  }
  observers.add(observer)
}
