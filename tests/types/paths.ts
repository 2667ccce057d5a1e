// Compiled, never run: each @ts-expect-error fails the check if its line stops being an error.
import { keep, keepForm, trackSubmit, registerAdapter, type Source } from '../../dist/index.js'

interface Tree {
  name: string
  children: Tree[]
}

interface State {
  user: { name: string; born?: Date; address: { city: string } | null }
  rows: { price: URL; secret: string }[]
  byId: Record<string, { done: boolean }>
  tree: Tree
}

declare const source: Source<State>

const keeper = keep(source, {
  key: 'state',
  only: ['user.name', 'user.address.city', 'rows', 'byId.any.done', 'tree.children.*.children.0.name'],
  exclude: ['rows.*.secret'],
  codecs: { 'rows.*.price': { encode: (url) => url.href, decode: (href: string) => new URL(href) } },
  on: { beforeSave: (values) => ({ user: { name: values.user?.name?.trim() } }), restore: ({ rows }) => rows?.length },
})

// @ts-expect-error: no such path
keep(source, { key: 'state', only: ['user.nme'] })
// @ts-expect-error: a date has no paths inside it
keep(source, { key: 'state', exclude: ['user.born.getTime'] })
// @ts-expect-error: no such path
keep(source, { key: 'state', codecs: { price: { encode: String, decode: String } } })
// @ts-expect-error: it decodes to the wrong type
keep(source, { key: 'state', codecs: { 'user.name': { encode: String, decode: Number } } })
// @ts-expect-error: the wrong type
keeper.set({ user: { name: 1 } })
// @ts-expect-error: no such event
keeper.on('saved', () => {})

keeper.save({ only: ['user'] })
keeper.peek()?.values.user?.name?.trim()

let count = 0
keep({ capture: async () => count, restore: (saved) => (count = saved) }, { key: 'count' }).set(1)

interface Stars extends HTMLElement {
  stars: number
}
const stars = {
  selector: 'x-stars',
  get: (element: Stars) => element.stars,
  set: (element: Stars, value: number) => (element.stars = value),
}
registerAdapter(stars)
const form = keepForm('#form', {
  adapters: [stars],
  exclude: (element, name) => element.hidden || name === 'x',
  on: { restore: (values) => values['rows[]'] },
})
form.save({ only: ['any name'] })
trackSubmit(form, fetch('/')).then((response) => response.status)

// A state may not be there yet.
declare const maybe: Source<{ title: string; due: Date } | null>
keep(maybe, {
  key: 'a',
  exclude: ['title'],
  codecs: { due: { encode: (due) => due.getTime(), decode: (time: number) => new Date(time) } },
  migrate: () => ({ title: 'a part' }),
})
// @ts-expect-error No such path.
keep(maybe, { key: 'a', exclude: ['body'] })
