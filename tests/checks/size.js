// Holds each import to its budget, in bytes.
import { exported, sizeOf } from '../support/size.js'

// `limit` fails the check. Where it is above `target`, the target is not met, and the limit stops growth.
// A row with `from` and no `name` is everything that the entry exports. `over` is what it wraps from the root,
// and `layouts` what it wraps from that entry.
const BUDGETS = [
  { name: 'keep', target: 8000, limit: 14_450 },
  { name: 'keepForm', target: 13_000, limit: 25_950 },
  { name: 'autosave', over: 'keep', target: 4000 },
  { from: 'keepstate/react', over: 'keep, keepForm, autosave, memoryStore', target: 2000 },
  { from: 'keepstate/react-hook-form', over: 'keep, autosave, undo', target: 2000, limit: 5350 },
  { name: 'useFormDraft', from: 'keepstate/react-hook-form', over: 'keep', target: 2000, limit: 4550 },
  {
    from: 'keepstate/vue',
    over: 'keep, keepForm, readForm, fillForm, autosave, versions',
    layouts: 'keepLayout',
    target: 2000,
  },
]

for (const { name, from, over, layouts, target, limit = target } of BUDGETS) {
  const wrapped = (over ? exported(over) : '') + (layouts ? exported(layouts, 'keepstate/layouts') : '')
  const size = (await sizeOf(wrapped + exported(name, from))) - (over ? await sizeOf(wrapped) : 0)
  const verdict = size > limit ? `OVER THE LIMIT of ${limit}` : size > target ? 'misses the target' : 'meets the target'
  console.log(
    `${name ?? from}${over ? `, added to ${[over, layouts ?? []].flat().join(', ')}` : ''}: ${size} bytes, target ${target}: ${verdict}`,
  )
  if (size > limit) process.exitCode = 1
}
