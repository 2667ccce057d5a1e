// Counts its runs in a settings file.
import { keep, registry } from 'keepstate'
import { fileStore } from 'keepstate/node'

let runs = 0
const settings = registry<{ runs: number }>()
settings.add('runs', { get: () => runs, set: (value) => (runs = value) })

const keeper = keep(settings, { key: 'settings', store: fileStore('settings.json') })
await keeper.ready
runs++
await keeper.save()
console.log(runs)

// @ts-expect-error: there is no such path
void (() => keep(settings, { key: 'settings', only: ['colour'] }))
