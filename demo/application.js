// The form: its draft, sync, undo and versions.
import { keepForm, sync, undo, versions } from 'keepstate'
import Quill from 'quill'
import { isOnline, remote } from './network.js'

const find = (selector) => document.querySelector(selector)
const jobs = find('#jobs')

function addJob() {
  const row = find('#job').content.firstElementChild.cloneNode(true)
  row.querySelector('button').onclick = () => row.remove()
  jobs.append(row)
}

/** A draft has a value for each row, which says how many rows there must be. */
function matchJobs(values) {
  const count = Math.max(...['position[]', 'employer[]', 'years[]'].map((name) => values[name]?.length ?? 0))
  const isBlank = (row) => [...row.querySelectorAll('input')].every(({ value }) => !value)
  while (jobs.children.length < count) addJob()
  while (count && jobs.children.length > count && isBlank(jobs.lastElementChild)) jobs.lastElementChild.remove()
}

addJob()
find('#add-job').onclick = addJob

const editor = new Quill('#letter', {
  theme: 'snow',
  placeholder: 'Why do you want to go south?',
  modules: {
    toolbar: [
      ['bold', 'italic', 'link'],
      [{ list: 'bullet' }, { list: 'ordered' }, 'blockquote'],
    ],
  },
})
editor.root.setAttribute('role', 'textbox')
editor.root.setAttribute('aria-label', 'Your letter')
editor.on('text-change', () => (find('[name=letterHtml]').value = editor.getSemanticHTML()))

const letter = {
  selector: '#letter',
  get: () => editor.getContents().ops,
  set: (_element, ops) => editor.setContents(ops),
  events(_element, changed) {
    editor.on('text-change', changed)
    return () => editor.off('text-change', changed)
  },
}

const keeper = keepForm('#application', {
  key: 'application',
  adapters: [letter],
  restore: find('#ask').checked ? 'offer' : 'auto',
  on: { restore: matchJobs },
})

sync(keeper, remote, { isOnline })

const steps = undo(keeper, { shortcuts: true, persist: true })
find('#undo').onclick = steps.undo
find('#redo').onclick = steps.redo
steps.subscribe(({ canUndo, canRedo }) => {
  find('#undo').disabled = !canUndo
  find('#redo').disabled = !canRedo
})

export const saved = versions(keeper, { interval: 60_000 })
