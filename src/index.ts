export { autosave } from './addons/autosave/autosave.js'
export { itemByItem } from './addons/autosave/lists.js'
export { sendAs } from './addons/autosave/mapping.js'
export { validator } from './addons/autosave/validation.js'
export type { AutosaveOptions, SaveContext, Saver, SaveResult, SaverStatus } from './addons/autosave/types.js'
export { sync } from './addons/sync/sync.js'
export type { SyncLink, SyncOptions, SyncResult } from './addons/sync/types.js'
export { undo, type UndoHistory, type UndoOptions, type UndoStatus } from './addons/undo/undo.js'
export type { Version, Versions, VersionsOptions, VersionsStatus } from './addons/versions/types.js'
export { versions } from './addons/versions/versions.js'
export { KeepError, type KeepErrorCode } from './core/errors.js'
export type { DeepPartial, PathOf } from './core/path-types.js'
export type { DamagedEntry, DocumentFilter, DocumentId, Store, StoredEntry } from './core/store.js'
export { trackSubmit } from './core/submitting.js'
export type {
  Changed,
  Codec,
  Conflict,
  Difference,
  Draft,
  Keeper,
  KeeperEvents,
  KeeperStatus,
  KeepOptions,
  Path,
  Source,
} from './core/types.js'
export { forget, listDocuments, type SavedDocument } from './documents.js'
export { type HistoryActions, historyActions, type HistoryActionsOptions } from './history/history-actions.js'
export { type HistorySlot, historySlot } from './history/history-slot.js'
export { type HistoryStore, historyStore } from './history/history-store.js'
export { keep } from './keep.js'
export { type FetchSubmitOptions, submitWithFetch } from './sources/form/fetch-submit.js'
export { keepForm } from './sources/form/keep-form.js'
export { registerAdapter } from './sources/form/scan.js'
export { fillForm, readForm } from './sources/form/transfer.js'
export type { Adapter, FieldInfo, FieldOptions, FormKeeper, FormOptions, FormValues } from './sources/form/types.js'
export type {
  PullResult,
  Push,
  PushResult,
  Remote,
  RemoteEntry,
  RemoteSnapshot,
  RemoteVersion,
} from './protocol/remote.js'
export { keepPage } from './sources/page/keep-page.js'
export type { PageKeeper, PageOptions } from './sources/page/types.js'
export { type RegistryPart, type Registry, registry, sharedRegistry } from './sources/registry.js'
export type { Restorable } from './core/restorable.js'
export { restorable } from './sources/restorable.js'
export { indexedDbStore } from './stores/indexed-db.js'
export { memoryStore } from './stores/memory.js'
export { type KeyValueStorage, storageStore } from './stores/storage.js'
export { localStore, sessionStore } from './stores/web-storage.js'
export * from './sources/containers/index.js'
export * from './remotes/http.js'
