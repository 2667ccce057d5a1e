// Compiled, never run: each @ts-expect-error fails the check if its line stops being an error.
import { keep, registry, type Store } from '../../dist/index.js'
import { fileStore, type FileStoreOptions } from '../../dist/stores/file/index.js'

const options: FileStoreOptions = { key: 'settings', mode: 0o640 }
const store: Store = fileStore(new URL('settings.json', 'file:///app/'), options)
keep(registry(), { key: 'settings', store })

// @ts-expect-error: a path is needed
fileStore()
// @ts-expect-error: a mode is a number
fileStore('settings.json', { mode: '600' })
