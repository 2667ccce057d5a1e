export type { Limits } from '../protocol/limits.js'
export { createHandler } from './handler.js'
export type { Access, Exported, Handler, HandlerOptions, Identity, LogRecord } from './types.js'
