// One change in a 1 MB zustand store, beside its own `persist`. What the store costs with no saving is taken off both.
import { appPage, withPage } from './browser.js'
import { median, timeTyping } from './measures.js'

const NOTES = 2000

const CONTENDERS = {
  unsaved: 'const store = createStore(initial)',
  persist: "const store = createStore(persist(initial, { name: 'notes' }))",
  keepstate: `const store = createStore(initial)
    const keeper = keep(zustandSource(store), { key: 'notes' })
    await keeper.ready`,
}

/** What each contender has stored, to show that it did the work. */
const SAVED = {
  unsaved: 'store.getState()',
  persist: "JSON.parse(localStorage.getItem('notes')).state",
  keepstate: 'keeper.peek().values',
}

const SHAPES = {
  'a field beside the notes': { notes: 'list', change: '() => ({ search: text })' },
  'one note, of an object by id': {
    notes: 'Object.fromEntries(list.map((note) => [note.id, note]))',
    change: "({ notes }) => ({ notes: { ...notes, 'note-7': { ...notes['note-7'], title: text } } })",
  },
  'one note, of an array': {
    notes: 'list',
    change: '({ notes }) => ({ notes: notes.with(7, { ...notes[7], title: text }) })',
  },
}

const pageFor = (name, { notes, change }) =>
  appPage(`
    import { keep, zustandSource } from 'keepstate'
    import { persist } from 'zustand/middleware'
    import { createStore } from 'zustand/vanilla'
    const list = Array.from({ length: ${NOTES} }, (_, index) => ({
      id: 'note-' + index, title: 'Note ' + index, done: false, tags: ['work', 'later'], body: ('word ' + index % 10).repeat(70),
    }))
    const initial = (set) => ({ search: '', notes: ${notes}, type: (text) => set(${change}) })
    ${CONTENDERS[name]}
    const input = document.body.appendChild(document.createElement('input'))
    input.oninput = () => store.getState().type(input.value)
    window.isSaved = () => JSON.stringify(${SAVED[name]}).includes(JSON.stringify(input.value))`)

async function timePerChange(page) {
  await page.click('input')
  const time = await timeTyping(page)
  await page.waitForFunction(() => isSaved())
  return time
}

export async function run({ rounds = 5 } = {}) {
  const table = {}
  for (const [title, shape] of Object.entries(SHAPES)) {
    const times = { unsaved: [], persist: [], keepstate: [] }
    for (let round = 0; round < rounds; round++)
      for (const name in times) times[name].push(await withPage(await pageFor(name, shape), timePerChange))
    const added = (name) => median(times[name]) - median(times.unsaved)
    table[title] = {
      unsaved: `${median(times.unsaved).toFixed(2)} ms`,
      'persist adds': `${added('persist').toFixed(2)} ms`,
      'keepstate adds': `${added('keepstate').toFixed(2)} ms`,
      'ratio (target 0.20)': +(added('keepstate') / added('persist')).toFixed(2),
    }
  }
  console.log(`One change in a zustand store of ${NOTES} notes, 1 MB as JSON:`)
  console.table(table)
}
