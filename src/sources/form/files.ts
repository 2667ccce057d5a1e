import type { Engine } from '../../core/keeper.js'
import { slotAt } from '../../core/slots.js'
import { quietly } from '../../core/steps.js'
import { equal } from '../../core/values.js'

const readFiles = async (value: unknown): Promise<unknown> =>
  value instanceof File
    ? new File([await value.arrayBuffer()], value.name, value)
    : Promise.all((value as unknown[]).map(readFiles))

/**
 * Saves picked files once more, as bytes. A private window stores a picked file as its path, which is of no
 * use once the file has moved. This is no edit, so listeners and add-ons hear nothing of it.
 */
export async function keepBytes({ context, change }: Engine, name: string, picked: unknown): Promise<void> {
  // A file that cannot be read stays as it was first saved, or has failed there and been reported.
  const files = await readFiles(picked).catch(() => [])
  if (!(files as unknown[]).length) return
  quietly(
    change(() => {
      const slot = slotAt(context.overlay.root, [name])
      if (
        slot.entries.some(
          (entry) => entry === slot.shown && context.ledger.live.has(entry) && equal(entry.value, files),
        )
      )
        context.overlay.edit(slot, files)
    }),
  )
}
