import type { SupabaseClient } from '@supabase/supabase-js'

export { writeFileSync } from 'node:fs'
export { createClient } from '@supabase/supabase-js'
export * from './common.js'

export declare const client: SupabaseClient
export declare const url: string
export declare const publishableKey: string
export declare const project: { id: string }
