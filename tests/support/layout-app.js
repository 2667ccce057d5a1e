// What the pages of the four layout engines share. A panel's component is named after it, and shows a textarea.
import { keepLayout } from 'keepstate/layouts'

export const RELEASE = { groups: [['a', 'b'], ['c']], components: ['a', 'b', 'c', 'd', 'note'] }

/** The state of each panel that was made, in order. */
export const made = []

export function createNote(id, text, save) {
  if (text === 'poison') throw new Error('cannot show this')
  made.push([id, text])
  const note = Object.assign(document.createElement('textarea'), {
    value: text ?? '',
    oninput: () => save?.(note.value),
  })
  note.dataset.panel = id
  return note
}

export function startApp(createEngine, changes = {}) {
  const release = { ...RELEASE, ...changes }
  const app = createEngine(document.querySelector('#layout'), release)
  const { engine, configOf } = app
  const narrow = release.narrow && { breakpoints: { narrow: '(max-width: 700px)' } }
  const keeper = keepLayout(engine, {
    key: 'workspace',
    default: narrow
      ? (name) => configOf(name === 'narrow' ? release.narrow : release.groups)
      : configOf(release.groups),
    onError: window.onError,
    ...narrow,
    ...release.options?.(app),
  })
  release.started?.(app)
  Object.assign(window, { app, keeper, made })
}
