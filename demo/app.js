import { keepForm } from 'keepstate'
import Quill from 'quill'
import { showStatus } from './status.js'

const find = (selector) => document.querySelector(selector)
const jobs = find('#jobs')

function addJob() {
  const row = find('#job').content.firstElementChild.cloneNode(true)
  row.querySelector('button').onclick = () => row.remove()
  jobs.append(row)
}

/** A draft has a value for each row, which says how many rows there must be. */
function matchJobs({ 'position[]': positions }) {
  if (!positions) return
  while (jobs.children.length < positions.length) addJob()
  while (jobs.children.length > positions.length) jobs.lastElementChild.remove()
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

const keeper = keepForm('#application', { adapters: [letter], on: { restore: matchJobs } })
showStatus(keeper)

find('#reload').onclick = () => location.reload()
find('#recover').onclick = async () => {
  find('#recovered').textContent = (await keeper.recover()) ? 'Your draft is back.' : 'There is nothing to bring back.'
}
