// Back may show HTML that the browser cached before autosave last saved. Its values would pass for the server's,
// and the next edit of a field would overwrite what was saved.
import type { Engine } from '../../core/keeper.js'
import { slotAt, valueOf } from '../../core/slots.js'
import { quietly } from '../../core/steps.js'
import { equal, fingerprint } from '../../core/values.js'
import { listen } from './dom.js'
import { pageVisit } from './identity.js'
import type { FormSource } from './source.js'

const MAX_ORIGINS = 8

/** On such a page, moves each baseline that a save has replaced on to what the server accepted. */
export function updateCachedPage({ context, change }: Engine, source: FormSource, signal: AbortSignal): void {
  const { ledger, overlay, observers, options } = context
  const visit = pageVisit()
  if (visit?.name !== location.href) return
  const isCached = visit.type === 'back_forward' && !visit.transferSize

  function applyReceipts(): void {
    observers.delete(observer)
    // Just before `pageshow`, Chromium silently puts back what the fields showed, which may be outdated too.
    if (isCached) source.sweep()
    const receipts = [...ledger.live].filter(({ accepted, version }) => accepted && version === (options.version ?? 0))
    for (const receipt of receipts) {
      const slot = slotAt(overlay.root, receipt.path)
      const shown = fingerprint(slot.base)
      slot.origins ??= [...new Set([shown, ...receipt.base])].slice(0, MAX_ORIGINS)
      if (!receipt.base.includes(shown) || equal(slot.base, valueOf(receipt))) continue
      if (isCached) overlay.moveBase({ slot, value: valueOf(receipt) })
      // Fresh HTML says that the server has the old value again.
      else if (visit!.transferSize) ledger.add({ ...receipt, base: [] }, [receipt])
    }
  }

  const onShow = ({ persisted }: PageTransitionEvent): unknown =>
    persisted || observers.has(observer) || quietly(change(applyReceipts))

  const observer = { read: applyReceipts }
  observers.add(observer)
  if (isCached) listen(window, ['pageshow'], onShow, signal)
}
