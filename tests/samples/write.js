// Writes a folder of samples with the product as it is built. Usage, in tests: node samples/write.js <number>
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { chromium } from '@playwright/test'
import pg from 'pg'
import * as library from '../../dist/index.js'
import { supabaseRemote, supabaseSql } from '../../dist/remotes/supabase/index.js'
import { createHandler } from '../../dist/server/index.js'
import { fileStore } from '../../dist/stores/file/index.js'
import bundle from '../support/bundle.js'
import { launchOptions } from '../support/chromium.js'
import { committed, ready } from '../support/fixtures.js'
import { workspace } from '../support/layouts.js'
import { query, startPostgres } from '../support/postgres.js'
import { startSite } from '../support/site.js'
import { startSupabase } from '../support/supabase.js'
import { filesIn, hasFolder, SESSION, storageOf, writeSample } from './in-node.js'
import { addPages, copyOrigin, STORES } from './in-page.js'
import { FIRST, openApp, START, writeRemote, writeStore } from './story.js'

const [folder = ''] = process.argv.slice(2)
if (!/^\d+$/.test(folder)) throw new Error('Give the number of the new folder.')
if (hasFolder(folder)) throw new Error(`The folder ${folder} exists. Samples are never rewritten, so add the next one.`)

const scratch = mkdtempSync(join(tmpdir(), 'keepstate-'))
const realNow = Date.now
/** Nothing is written until all of it has worked. */
const samples = {}
const toJson = (value) => `${JSON.stringify(value, null, 1)}\n`

async function inBrowser(browser, site) {
  const context = await browser.newContext()
  await addPages(site, context, START)
  const page = await context.newPage()
  const visit = (path) => page.goto(site.origin + path).then(() => ready(page))

  await visit('/story')
  for (const name of Object.values(STORES))
    await page.evaluate((store) => story.writeStore(library, window[store]()), name)
  await page.evaluate(async () => (await story.openApp(library, { key: 'cleared' })).set({ title: 'Cleared' }))

  await visit('/form')
  const texts = { name: 'Ann', 'rows[0][price]': '12.5', story: 'Two\nlines' }
  for (const [name, text] of Object.entries(texts)) await page.fill(`[name="${name}"]`, text)
  for (const box of ['[name=terms]', '[value=paid]']) await page.check(box)
  await page.selectOption('select', ['Mon', 'Wed'])
  await page.setInputFiles('[name=cv]', { name: 'cv.txt', mimeType: 'text/plain', buffer: Buffer.from('My life') })
  await committed(page)

  await visit('/page')
  await page.click('summary')
  await page.fill('textarea', 'No name')
  await page.evaluate(() => keeper.save())

  const layout = await workspace('dockview', site, page).visit()
  await layout.run(() => (app.close('b'), app.add('d', 'Added'), app.setText('c', 'Typed')))

  await visit('/history')
  const history = await page.evaluate(async () => {
    await app.set({ tab: 1 })
    const first = window.history.state
    historyStore().push()
    await app.set({ tab: 2 })
    return [first, window.history.state]
  })

  await visit('/broken')
  await page.evaluate(async () => {
    await (await story.openApp(library, { key: 'cleared' })).keeper.clear()
    await (await story.openApp(library, { key: 'waiting' })).set({ title: 'Waiting', rich: story.RICH })
  })

  await visit('/blank')
  samples['browser.json'] = toJson({ ...(await page.evaluate(copyOrigin)), history })
}

async function inStores() {
  const items = {}
  await writeStore(library, library.storageStore(storageOf(items)))
  samples['storage.json'] = toJson(items)

  const files = mkdtempSync(join(scratch, 'file'))
  const path = join(files, 'settings.json')
  writeFileSync(path, '// Written by hand.\n{}\n')
  await writeStore(library, fileStore(path))
  const other = await openApp(library, { key: 'other', scope: '', store: fileStore(path) }, { size: 1 })
  await other.set({ size: 2 }).then(other.keeper.destroy)
  for (const name of filesIn(files)) samples[join('file', name)] = readFileSync(join(files, name))
}

async function asExports() {
  const file = new File(['My life'], 'cv.txt', { type: 'text/plain', lastModified: START })
  for (const [name, state] of Object.entries({
    plain: { title: 'Plain é', rows: [1, null] },
    rich: { ...FIRST, file },
  })) {
    const { keeper } = await openApp(library, { store: library.memoryStore() }, state)
    const saved = library.versions(keeper)
    samples[`export-${name}.json`] = await (await saved.exportFile()).text()
    samples[`share-${name}.txt`] = await saved.exportString()
    await keeper.destroy()
  }
}

async function onRemote(name, remote) {
  const items = {}
  await writeRemote(library, remote, library.storageStore(storageOf(items)))
  samples[`${name}-device.json`] = toJson(items)
}

async function onServer(name, db) {
  const handler = await createHandler({ db, authenticate: () => 'ann' })
  const remote = library.httpRemote('http://127.0.0.1', { fetch: (url, init) => handler.fetch(new Request(url, init)) })
  const { revision } = await remote.push('erased', { id: 'push', writer: 'page', base: null, put: [], remove: [] })
  await handler.eraseOwner('ann')
  samples[`${name}-erased.txt`] = revision
  await onRemote(name, remote)
  await handler.close()
}

async function insertsFor(sql, tables) {
  const lines = []
  for (const table of tables) {
    for (const { row } of await sql(`select to_json(each)::text as row from ${table} as each`))
      lines.push(`insert into ${table} select * from json_populate_record(null::${table},${pg.escapeLiteral(row)});`)
  }
  return `${lines.join('\n')}\n`
}

/** The test's PostgreSQL comes without pg_dump, so the tables are described from the catalogue. */
async function dump(sql) {
  const tables = await sql(`
    select relname as name, format('create table %I (%s, %s);', relname, (
        select string_agg(format('%I %s%s%s', attname, format_type(atttypid, atttypmod),
          (select ' collate ' || quote_ident(collname) from pg_collation where oid = attcollation and collname <> 'default'),
          case when attnotnull then ' not null' end), ', ' order by attnum)
        from pg_attribute where attrelid = class.oid and attnum > 0 and not attisdropped
      ), (select string_agg(pg_get_constraintdef(oid), ', ') from pg_constraint where conrelid = class.oid)) || coalesce((
        select string_agg(chr(10) || pg_get_indexdef(indexrelid) || ';', '') from pg_index
        where indrelid = class.oid and not indisprimary), '') as definition
    from pg_class as class where relkind = 'r' and relname like 'keepstate%' order by 1`)
  const names = tables.map(({ name }) => name)
  return `${tables.map(({ definition }) => definition).join('\n')}\n${await insertsFor(sql, names)}`
}

async function using(start, stop, work) {
  Date.now = realNow
  const service = await start()
  await work(service).finally(() => service[stop]())
}

await bundle()
await using(startSite, 'close', async (site) =>
  using(
    async () => chromium.launch(await launchOptions()),
    'close',
    (browser) => inBrowser(browser, site),
  ),
)
globalThis.sessionStorage = SESSION
await inStores()
await asExports()
await onServer('sqlite', join(scratch, 'keepstate.db'))
samples['sqlite.db'] = readFileSync(join(scratch, 'keepstate.db'))

await using(startPostgres, 'stop', async ({ url }) => {
  await onServer('postgres', url)
  samples['postgres.sql'] = await dump((text) => query(url, text))
})

await using(startSupabase, 'stop', async (supabase) => {
  await supabase.migrate((samples['supabase-migration.sql'] = supabaseSql()))
  await onRemote('supabase', supabaseRemote((await supabase.signUp()).connect().client))
  const tables = ['auth.users', 'keepstate_states', 'keepstate_versions']
  samples['supabase-rows.sql'] = await insertsFor(supabase.superuser, tables)
})

rmSync(scratch, { recursive: true })
for (const [name, data] of Object.entries(samples)) writeSample(folder, name, data)
console.log(`Wrote ${Object.keys(samples).length} samples to samples/${folder}.`)
