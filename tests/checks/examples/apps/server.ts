import type { WriteStream } from 'node:fs'
import type { Hono } from 'hono'
import type { Handler, LogRecord } from 'keepstate/server'

export { SignJWT } from 'jose'
export * from './common.js'

export declare const app: Hono
export declare const handler: Handler
export declare const file: WriteStream
export declare const session: { userId: string; endsAt: number }
export declare const logger: Record<LogRecord['level'], (record: object) => void>
export declare function sessionOf(request: Request): Promise<typeof session | undefined>
export declare function userIdOf(request: Request): Promise<string | undefined>
export declare function roleOf(user: string, owner: string): Promise<'editor' | 'reader' | undefined>
export declare function isEditor(user: string, owner: string): Promise<boolean>
