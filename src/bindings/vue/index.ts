export { type UseAutosaveOptions, type UseAutosaveReturn, useAutosave } from './autosave.js'
export { vKeep } from './directive.js'
export { type UseKeepOptions, type UseKeepReturn, useKeep, useKeptRef } from './keep.js'
export { useStatus } from './status.js'
