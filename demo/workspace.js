// The docking layout around the form.
import { createDockview } from 'dockview'
import { sync, versions } from 'keepstate'
import { dockview, keepLayout, layoutKey } from 'keepstate/layouts'
import { isOnline, remote } from './network.js'

const find = (selector) => document.querySelector(selector)

/** A note's text is its panel's own state. */
function createNote() {
  const element = Object.assign(document.createElement('textarea'), { className: 'note', ariaLabel: 'Note' })
  element.placeholder = 'This text belongs to the panel, and goes where it goes.'
  return {
    element,
    init({ params, api }) {
      element.value = params.text ?? ''
      element.oninput = () => api.updateParameters({ text: element.value })
    },
  }
}

function createPanel(name) {
  const content = find(`[data-panel="${CSS.escape(name)}"]`)
  if (!content) throw new Error(`there is no panel named ${name}`)
  const element = Object.assign(document.createElement('div'), { className: 'holder' })
  return {
    element,
    init: () => element.append(content),
    dispose: () => find('#panels').append(...element.children),
  }
}

const api = createDockview(find('#dock'), {
  theme: { name: 'demo', className: 'dockview-theme-light demo-theme', gap: 10 },
  // The form has to stay in the page while another tab is in front of it.
  defaultRenderer: 'always',
  createComponent: ({ name }) => (name === 'note' ? createNote() : createPanel(name)),
})

function buildDefault(breakpoint) {
  const add = (id, title, position, more) => api.addPanel({ id, title, component: id, position, ...more })
  const beside = (referencePanel, direction) => (breakpoint === 'narrow' ? undefined : { referencePanel, direction })
  add('application', 'Application')
  add('worst', 'Do your worst', beside('application', 'right'), { initialWidth: 400 })
  add('note', 'Note', beside('worst', 'within'), { inactive: true })
  add('address', 'Address', beside('worst', 'within'), { inactive: true })
  add('versions', 'Versions', beside('worst', 'below'), { initialHeight: api.height * 0.58 })
  add('layouts', 'Layouts', beside('versions', 'within'), { inactive: true })
  api.getPanel('application').api.setActive()
}

api.layout(find('#dock').clientWidth, find('#dock').clientHeight)

export const keeper = keepLayout(dockview(api), {
  key: layoutKey({ default: 'workspace' }),
  default: buildDefault,
  breakpoints: { narrow: '(max-width: 50rem)' },
})

sync(keeper, remote, { isOnline })
export const layouts = versions(keeper, { remote })
find('#layouts').keeper = keeper
find('#reset-layout').onclick = keeper.reset
find('#add-note').onclick = () =>
  api.addPanel({ id: `note ${Date.now()}`, component: 'note', title: 'Note', floating: true })

export const showPanel = (id) => api.getPanel(id)?.api.setActive()
