// The pages of the browser's samples, and a copy of all that an origin stores, made without keepstate.
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { html } from '../support/site.js'

const script = (path) => ({ type: 'text/javascript', body: readFileSync(join(import.meta.dirname, path), 'utf8') })

const FORM = `<form id="form"><input name="name"><input name="rows[0][price]" type="number"><textarea name="story"></textarea>
<input type="checkbox" name="terms"><input type="radio" name="plan" value="free" checked><input type="radio" name="plan" value="paid">
<select name="days" multiple><option>Mon<option>Tue<option>Wed</select><input type="file" name="cv"></form>`

const STORY = "window.story = await import('/story.js'); window.library = library"

/** Makes IndexedDB fail to open, so that the fallback is used. */
const BREAK = "indexedDB.open = () => { throw new DOMException('broken', 'UnknownError') }"

export async function addPages(site, context, time) {
  await context.addInitScript((now) => void (Date.now = () => now), time)
  site.route('/story.js', script('story.js'))
  for (const name of ['base64', 'constants', 'operations', 'parse', 'stringify', 'utils'])
    site.route(`/devalue/${name}.js`, script(`../../node_modules/devalue/src/${name}.js`))
  site.route('/blank', html('', ''))
  site.route('/story', html('', STORY))
  site.route('/broken', html('', `${BREAK}; ${STORY}`))
  site.route('/form', html(FORM))
  site.route(
    '/page',
    html('<input><details><summary>More</summary><textarea></textarea></details>', 'window.keeper = keepPage()'),
  )
  site.route(
    '/history',
    html('', `${STORY}; window.app = await story.openApp(library, { store: historyStore() }, { tab: 0 })`),
  )
}

export const STORES = { indexedDB: 'indexedDbStore', localStorage: 'localStore', sessionStorage: 'sessionStore' }

/** Runs in a page. The records are as devalue writes them, since IndexedDB has no file that another browser could open. */
export async function copyOrigin() {
  const { stringify } = await import('/devalue/stringify.js')
  const done = (request) => new Promise((resolve) => (request.onsuccess = () => resolve(request.result)))
  const database = await done(indexedDB.open('keepstate'))
  const tables = {}
  for (const name of database.objectStoreNames) {
    const table = database.transaction(name).objectStore(name)
    const [keys, values] = await Promise.all([done(table.getAllKeys()), done(table.getAll())])
    const files = new Map()
    stringify(values, { File: (value) => value instanceof File && files.set(value) && 'later' })
    for (const file of files.keys())
      files.set(file, [await file.arrayBuffer(), file.name, file.type, file.lastModified])
    tables[name] = keys.map((key, index) => stringify([key, values[index]], { File: (value) => files.get(value) }))
  }
  const areas = { localStorage: { ...localStorage }, sessionStorage: { ...sessionStorage } }
  return { indexedDB: { version: database.version, tables }, ...areas }
}

/** Runs in a page, and puts back what `copyOrigin` gave. */
export async function fillOrigin(copy) {
  const { parse } = await import('/devalue/parse.js')
  const toFile = ([bytes, name, type, lastModified]) => new File([bytes], name, { type, lastModified })
  const request = indexedDB.open('keepstate', copy.indexedDB.version)
  request.onupgradeneeded = () => {
    for (const [name, records] of Object.entries(copy.indexedDB.tables)) {
      const table = request.result.createObjectStore(name)
      for (const [key, value] of records.map((record) => parse(record, { File: toFile }))) table.put(value, key)
    }
  }
  await new Promise((resolve, reject) => Object.assign(request, { onsuccess: resolve, onerror: reject }))
  request.result.close()
  for (const area of ['localStorage', 'sessionStorage']) Object.assign(window[area], copy[area])
}
