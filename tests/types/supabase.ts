// Compiled, never run: each @ts-expect-error fails the check if its line stops being an error.
import { createClient } from '@supabase/supabase-js'
import { keep, registry, sync, versions } from '../../dist/index.js'
import { supabaseRemote, supabaseSql } from '../../dist/remotes/supabase/index.js'

type Schema = { Tables: {}; Views: {}; Functions: { hello: { Args: { name: string }; Returns: string } } }

const client = createClient('https://example.com', 'key')
const typed = createClient<{ public: Schema; other: Schema }>('https://example.com', 'key')
const keeper = keep(registry(), { key: 'settings' })

sync(keeper, supabaseRemote(client, { interval: 30_000, extraColumns: { project_id: 1 } }))
versions(keeper, { remote: supabaseRemote(typed, { extraVersionColumns: async ({ name }) => ({ label: name }) }) })
supabaseRemote(typed.schema('other'), { extraColumns: ({ key }) => ({ kind: key.split(':')[0] }) })
supabaseSql({ columns: { key: 'state_id' }, ownerOfOldRows: { sql: 'created_by' } }).trim()

// @ts-expect-error: a client is needed
supabaseRemote('https://example.com')
// @ts-expect-error: a state has no name
supabaseRemote(client, { extraColumns: ({ name }) => ({ name }) })
// @ts-expect-error: columns go by their role
supabaseSql({ columns: { layout: 'state' } })

supabaseRemote<{ title?: string }>(client, { extraColumns: ({ state }) => ({ title: state?.title?.trim() }) })
