// Compiled, never run: each @ts-expect-error fails the check if its line stops being an error.
import { z } from 'zod'
import '../../dist/elements/index.js'
import { autosave, itemByItem, type Keeper, keepForm, sendAs, undo, validator, versions } from '../../dist/index.js'

interface Post {
  title: string
  author: { age: string }
  tags: { id: number }[]
}

declare const keeper: Keeper<Post>

const saver = autosave(keeper, {
  save: (changes, { state, signal }) => fetch(`/${state.title}`, { method: 'PUT', body: changes.title, signal }),
  accept: (response) => response.json(),
  validate: validator(z.object({ title: z.string() }), { fields: 'all' }),
  fields: {
    title: { trigger: 'blur' },
    'author.age': { ...sendAs({ name: 'years', convert: (age: string) => Number(age) }), debounce: 5 },
    tags: itemByItem({ add: (tag) => tag.id, remove: (tag) => tag.id }),
  },
})
saver.flush().then((result) => (result.ok ? result.reply?.status : result.error.code))
saver.pendingChanges().author?.age?.trim()

// @ts-expect-error: no such path
autosave(keeper, { save() {}, fields: { titel: {} } })
// @ts-expect-error: the field is no number
autosave(keeper, { save() {}, fields: { title: sendAs({ convert: (count: number) => count }) } })
// @ts-expect-error: no such path
autosave(keeper, { save() {}, exclude: ['author.name'] })

const form = keepForm('#form')
autosave(form, { save: (changes) => changes['any name'], fields: { 'any name': { debounce: 1 } }, allow: '#pin' })
document.createElement('button').onclick = undo(form, { shortcuts: true }).undo
versions(keeper)
  .preview('id')
  .then((post) => post.tags[0])
document.createElement('keep-status').keeper = keeper
document.createElement('keep-recovery').texts = { restore: 'Ja' }
document.createElement('keep-state').reset()
