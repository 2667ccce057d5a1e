// Opens what every release has stored. See samples/README.md.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import * as library from 'keepstate'
import { fileStore } from 'keepstate/node'
import { createHandler } from 'keepstate/server'
import { supabaseRemote, supabaseSql } from 'keepstate/supabase'
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest'
import { FOLDERS, readBytes, readText, SESSION, storageOf, unpackFiles } from '../samples/in-node.js'
import * as story from '../samples/story.js'
import { scratchFolder } from '../support/files.js'
import { query, startPostgres } from '../support/postgres.js'
import { signToken, startSupabase } from '../support/supabase.js'

const realNow = Date.now
afterEach(() => void (Date.now = realNow))
vi.stubGlobal('sessionStorage', SESSION)

describe.each(FOLDERS)('the samples in %s', (folder) => {
  const storeOf = (name) => library.storageStore(storageOf(JSON.parse(readText(folder, name))))

  function settingsFile() {
    const target = scratchFolder()
    unpackFiles(folder, target)
    return join(target, 'settings.json')
  }

  async function checkServer(name, db) {
    const handler = await createHandler({ db, authenticate: () => 'ann' })
    try {
      const fetch = (url, init) => handler.fetch(new Request(url, init))
      const remote = library.httpRemote('http://127.0.0.1', { fetch })
      expect(await story.readRemote(library, remote, storeOf(`${name}-device.json`))).toEqual(story.ON_REMOTE)
      const { revision, isLost } = await remote.pull('erased', readText(folder, `${name}-erased.txt`))
      expect([revision, isLost]).toEqual([null, undefined])
    } finally {
      await handler.close()
    }
  }

  test('storageStore', async () => {
    expect(await story.readStore(library, storeOf('storage.json'))).toEqual(story.IN_STORE)
  })

  test('the settings file', async () => {
    const path = settingsFile()
    expect(await story.readStore(library, fileStore(path))).toEqual(story.IN_STORE)
    const other = await story.openApp(library, { key: 'other', scope: '', store: fileStore(path) }, { size: 1 })
    await other.keeper.destroy()
    expect([other.state, other.errors]).toEqual([{ size: 2 }, []])
    expect(readFileSync(path, 'utf8')).toContain('// Written by hand.')
  })

  test.each(['settings.json', '.settings.json.keepstate'])(
    'with a newer format in %s, nothing is written',
    async (part) => {
      const path = settingsFile()
      const notes = join(path, '../.settings.json.keepstate')
      const files = [path, ...readdirSync(notes).map((name) => join(notes, name))]
      const texts = () => files.map((file) => readFileSync(file, 'utf8'))
      for (const file of part === 'settings.json' ? [path] : files.slice(1))
        writeFileSync(file, readFileSync(file, 'utf8').replace(/"format": ?\d+/, '"format":999'))
      const before = texts()
      const app = await story.openApp(library, { store: fileStore(path) })
      await expect(app.set({ title: 'New' })).rejects.toMatchObject({ code: 'version' })
      await app.keeper.destroy().catch(() => {})
      expect(texts()).toEqual(before)
    },
  )

  test('exported files and share strings', async () => {
    const { keeper } = await story.openApp(library, { store: library.memoryStore() })
    onTestFinished(keeper.destroy)
    const saved = library.versions(keeper)
    const open = async (exported) => saved.preview((await saved.import(exported)).id)
    const both = (name) => [new Blob([readBytes(folder, `export-${name}.json`)]), readText(folder, `share-${name}.txt`)]
    for (const exported of both('plain')) expect(await open(exported)).toEqual({ title: 'Plain é', rows: [1, null] })
    for (const exported of both('rich')) {
      const { file, ...state } = await open(exported)
      expect(story.spell(state)).toEqual(story.spell(story.FIRST))
      const described = [file.name, file.type, file.lastModified, await file.text()]
      expect(described).toEqual(['cv.txt', 'text/plain', story.START, 'My life'])
    }
  })

  test('SQLite', async () => {
    const db = join(scratchFolder(), 'keepstate.db')
    writeFileSync(db, readBytes(folder, 'sqlite.db'))
    await checkServer('sqlite', db)
  })

  test('PostgreSQL', { timeout: 120_000 }, async () => {
    const { url, stop } = await startPostgres()
    onTestFinished(stop)
    await query(url, readText(folder, 'postgres.sql'))
    await checkServer('postgres', url)
  })

  test("Supabase, before and after today's migration", { timeout: 120_000 }, async () => {
    const supabase = await startSupabase()
    onTestFinished(supabase.stop)
    await supabase.migrate(readText(folder, 'supabase-migration.sql'))
    // As in the restore of a backup, no trigger runs.
    const rows = `set session_replication_role = replica; ${readText(folder, 'supabase-rows.sql')}`
    await supabase.superuser(rows)
    const [{ id }] = await supabase.sql('select id from auth.users')
    const { client } = supabase.connect(await signToken({ role: 'authenticated', sub: id }))
    const read = () => story.readRemote(library, supabaseRemote(client), storeOf('supabase-device.json'))
    expect(await read()).toEqual(story.ON_REMOTE)

    await supabase.superuser(`truncate auth.users, keepstate_states cascade; ${rows}`)
    await supabase.migrate(supabaseSql())
    // A write from outside is found by comparing, so it shows whether rich values still have the same plain form.
    await supabase.sql(`update keepstate_states set state = state || '{"outside": true}'`)
    const { state, version } = await read()
    expect([state, version]).toEqual([story.spell({ ...story.FIRST, outside: true }), story.ON_REMOTE.version])
  })
})
