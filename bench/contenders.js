// Each contender is the classic scripts that it needs, and a module that defines `attach`, which keeps and restores #form.
const JQUERY = 'jquery/dist/jquery.min.js'

export const contenders = {
  floor: {
    script: `window.attach = async () => {
      const done = (request) => new Promise((resolve) => (request.onsuccess = () => resolve(request.result)))
      const opening = indexedDB.open('floor')
      opening.onupgradeneeded = () => opening.result.createObjectStore('fields')
      const database = await done(opening)
      const form = document.querySelector('#form')
      const saved = new Map((await done(database.transaction('fields').objectStore('fields').getAll())).map(({ name, value }) => [name, value]))
      for (const field of form.querySelectorAll('[name]')) {
        if (!saved.has(field.name)) continue
        field.value = saved.get(field.name)
        for (const type of ['input', 'change']) field.dispatchEvent(new Event(type, { bubbles: true }))
      }
      form.addEventListener('input', ({ target: { name, value } }) => {
        const transaction = database.transaction('fields', 'readwrite')
        transaction.objectStore('fields').put({ name, value }, name)
        transaction.commit()
      })
    }`,
  },
  keepstate: {
    script:
      "import { keepForm } from '/bundles/keepstate.js'; window.attach = () => (window.keeper = keepForm('#form')).ready",
  },
  saveform: {
    script:
      "import saveform from '/modules/saveform/dist/saveform.min.js'; window.attach = () => void saveform('#form')",
  },
  'Garlic.js': {
    files: [JQUERY, 'garlicjs/dist/garlic.min.js'],
    script: "window.attach = () => void jQuery('#form').garlic()",
  },
  Sisyphus: {
    files: [JQUERY, 'sisyphus.js/sisyphus.min.js'],
    script: "window.attach = () => void jQuery('#form').sisyphus()",
  },
}

export function pageFor(name, { fields, textarea = '' }) {
  const { files = [], script: code } = contenders[name]
  const head = files.map((file) => `<script src="/modules/${file}"></script>`).join('')
  // Fields out of view are not laid out, which would otherwise dwarf what is measured.
  const inputs = Array.from(
    { length: fields },
    (_, index) => `<input type="text" name="field${index}" ${index < 10 ? '' : 'hidden'}>`,
  ).join('')
  return `<!doctype html><link rel="icon" href="data:,">${head}<form id="form">${inputs}${textarea && '<textarea name="long" hidden></textarea>'}</form><script type="module">${code}</script>`
}
