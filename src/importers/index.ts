export { importDraft } from './import-draft.js'
export { fromFormStorage, fromMemoria, fromSaveform } from './readers/by-name.js'
export { fromGarlic } from './readers/garlic.js'
export { fromPersistState } from './readers/persist-state.js'
export { fromPersistentState } from './readers/persistent-state.js'
export {
  fromReactHookFormPersist,
  fromReactHookFormStorage,
  fromReduxPersist,
  fromZustandPersist,
} from './readers/states.js'
export type { Importer, ImportOptions } from './types.js'
