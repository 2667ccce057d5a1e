import { combineSlices, configureStore, createSlice, legacy_createStore as createRedux } from '@reduxjs/toolkit'
import fc from 'fast-check'
import { keep, memoryStore, piniaSource, reduxEnhancer, reduxSource, undo, zustandSource } from 'keepstate'
import { createPinia, defineStore } from 'pinia'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { computed, effectScope, reactive, ref, shallowRef } from 'vue'
import { createStore } from 'zustand/vanilla'
import { savedValues, settle } from '../support/app.js'

function kept(source, store, options) {
  const errors = []
  const keeper = keep(source, { key: 'doc', store, onError: (error) => errors.push(error), ...options })
  onTestFinished(() => void keeper.destroy())
  return { keeper, errors }
}

describe('zustand', () => {
  function open(initial, store, options) {
    const app = createStore(typeof initial === 'function' ? initial : () => initial)
    return { app, ...kept(zustandSource(app), store, options) }
  }

  const counter = (set) => ({
    count: 0,
    add: () => set(({ count }) => ({ count: count + 1 })),
    user: { name: '', actions: { rename: (name) => set(({ user }) => ({ user: { ...user, name } })) } },
    untouched: { list: [1] },
  })

  test('edits come back, and actions at any depth go on working', async () => {
    const store = memoryStore()
    const first = open(counter, store)
    first.app.getState().add()
    first.app.getState().user.actions.rename('Ada')
    await settle()
    expect(savedValues(store)).toEqual({ count: 1, 'user.name': 'Ada' })
    await first.keeper.destroy()

    const { app, errors } = open(counter, store)
    expect(app.getState().untouched).toBe(app.getInitialState().untouched)
    app.getState().add()
    app.getState().user.actions.rename(`${app.getState().user.name} L.`)
    await settle()
    expect([savedValues(store), first.errors, errors]).toEqual([{ count: 2, 'user.name': 'Ada L.' }, [], []])
  })

  test('a change reads no branch that is the same object, nor one that is excluded', async () => {
    let reads = 0
    const watched = () => ({
      get value() {
        return ++reads && 'same'
      },
    })
    const store = memoryStore()
    const { app } = open({ notes: { a: { text: '' }, b: watched() }, cache: {} }, store, { exclude: ['cache'] })
    reads = 0
    app.setState(({ notes }) => ({ notes: { ...notes, a: { text: 'new' } }, cache: { reply: watched() } }))
    await settle()
    expect([savedValues(store), reads]).toEqual([{ 'notes.a.text': 'new' }, 0])
  })

  test('a deleted key stays deleted, and one set to undefined stays there', async () => {
    const store = memoryStore()
    const initial = { notes: { a: { text: 'a' }, b: 1 }, top: 1 }
    const first = open(initial, store)
    first.app.setState({ notes: { b: undefined, c: undefined } }, true)
    await settle()
    expect(open(initial, store).app.getState()).toStrictEqual({ notes: { b: undefined, c: undefined } })
  })

  test('a callback put in place of a value is no edit, and an old draft replaces no action', async () => {
    const store = memoryStore()
    const first = open({ onConfirm: null, load: false, menu: { open: false } }, store)
    first.app.setState({ onConfirm() {}, load: true, menu: { open: true } })
    await first.keeper.destroy()
    const actions = { load() {}, menu() {} }
    expect(open({ onConfirm: null, ...actions }, store).app.getState()).toEqual({ onConfirm: null, ...actions })
  })

  test('a function in an array holds that array back and says where, unless it is excluded', async () => {
    const change = { toasts: [{ text: 'Hi', onClick() {} }], count: 1 }
    const [refusing, excluding] = [memoryStore(), memoryStore()]
    const { app, errors } = open({ toasts: [], count: 0 }, refusing)
    app.setState(change)
    open({ toasts: [], count: 0 }, excluding, { key: 'doc', exclude: ['toasts.*.onClick'] }).app.setState(change)
    await settle()
    expect(errors.map(({ code, path }) => [code, path])).toEqual([['unsupported', ['toasts', '0', 'onClick']]])
    expect([savedValues(refusing), savedValues(excluding)]).toEqual([
      { count: 1 },
      { count: 1, toasts: [{ text: 'Hi' }] },
    ])
  })

  test('a change inside an object with a codec, or with a cycle, is saved as that whole object', async () => {
    const store = memoryStore()
    const loop = (name) => {
      const node = { name }
      return Object.assign(node, { self: node })
    }
    const codecs = { at: { encode: ({ x, y }) => `${x},${y}`, decode: (text) => ({ x: +text[0], y: +text[2] }) } }
    const first = open({ at: { x: 0, y: 0 }, loop: loop('a') }, store, { codecs })
    first.app.setState({ at: { x: 0, y: 5 }, loop: loop('b') })
    await settle()
    expect(savedValues(store)).toEqual({ at: '0,5', loop: loop('b') })
    await first.keeper.destroy()
    const { app } = open({ at: { x: 0, y: 0 }, loop: loop('a') }, store, { codecs })
    expect(app.getState()).toEqual({ at: { x: 0, y: 5 }, loop: loop('b') })
  })

  test('a change that is taken back after a save in the same tick is noticed', async () => {
    const store = memoryStore()
    const { app, keeper } = open({ count: 0 }, store)
    app.setState({ count: 1 })
    keeper.save()
    app.setState({ count: 0 })
    await settle()
    expect(savedValues(store)).toEqual({ count: 0 })
  })

  test('a change just before clear() does not come back', async () => {
    const store = memoryStore()
    const { app, keeper } = open({ count: 0 }, store)
    app.setState({ count: 1 })
    await keeper.clear()
    await settle()
    expect(savedValues(store)).toEqual({})
  })

  test('undo works through the store', async () => {
    const { app, keeper } = open(counter, memoryStore())
    const history = undo(keeper)
    app.getState().user.actions.rename('Ada')
    await settle()
    await history.undo()
    expect(app.getState()).toEqual(app.getInitialState())
  })

  test('whatever the changes and rules, it stores what a full comparison would', async () => {
    const name = fc.constantFrom('a', 'b', 'valueOf')
    const { value } = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 3 },
        fc.constantFrom(0, 1, 'x', null, undefined, NaN, [1], [{ a: 1 }]),
        fc.dictionary(name, tie('value'), { noNullPrototype: true }),
      ),
    }))
    const own = (state, key) => (Object.hasOwn(Object(state), key) ? state[key] : undefined)
    function apply(state, [key, ...rest], next) {
      const { [key]: _old, ...others } = Object(state) === state && !Array.isArray(state) ? state : {}
      if (rest.length) return { ...others, [key]: apply(own(state, key), rest, next) }
      return next.length ? { ...others, [key]: next[0] } : others
    }
    const step = fc.tuple(fc.array(name, { minLength: 1, maxLength: 3 }), fc.array(value, { maxLength: 1 }))
    const wrap = { encode: (inner) => [inner], decode: ([inner]) => inner }
    const rules = fc.constantFrom({}, { only: ['a.b', 'b'] }, { exclude: ['*.a'] }, { codecs: { 'a.*': wrap } })
    await fc.assert(
      fc.asyncProperty(fc.dictionary(name, value), fc.array(step), rules, async (initial, steps, options) => {
        const [quick, full] = [memoryStore(), memoryStore()]
        const app = createStore(() => initial)
        const keepers = [
          keep(zustandSource(app), { key: 'doc', store: quick, ...options }),
          keep(
            { capture: app.getState, restore() {}, watch: (changed) => app.subscribe(() => changed()) },
            { key: 'doc', store: full, ...options },
          ),
        ]
        for (const [path, next] of steps) {
          app.setState(apply(app.getState(), path, next), true)
          await settle()
          expect(savedValues(quick)).toStrictEqual(savedValues(full))
        }
        await Promise.all(keepers.map((keeper) => keeper.destroy()))
      }),
      { seed: 5, numRuns: 150 },
    )
  })
})

describe('Redux', () => {
  const slice = (name) =>
    createSlice({
      name,
      initialState: { text: '', tags: { old: true } },
      reducers: {
        type: (state, { payload }) => void (state.text += payload),
        untag: (state) => void delete state.tags.old,
      },
    })
  const [post, lazy] = [slice('post'), slice('lazy')]

  function open(reducer, store) {
    const complaints = vi.spyOn(console, 'error')
    onTestFinished(() => {
      expect(complaints.mock.calls).toEqual([])
      complaints.mockRestore()
    })
    const app = configureStore({ reducer, enhancers: (defaults) => defaults().concat(reduxEnhancer()) })
    return { app, ...kept(reduxSource(app), store, { onError: console.error }) }
  }

  test('edits and deletions come back, and other slices keep their identity', async () => {
    const store = memoryStore()
    const reducer = { post: post.reducer, lazy: lazy.reducer }
    const first = open(reducer, store)
    first.app.dispatch(post.actions.type('Hi'))
    first.app.dispatch(post.actions.untag())
    await settle()
    expect(savedValues(store)).toEqual({ 'post.text': 'Hi', 'post.tags.old': 'removed' })
    await first.keeper.destroy()
    const { app } = open(reducer, store)
    expect(app.getState().lazy).toBe(lazy.getInitialState())
    app.dispatch(post.actions.type('!'))
    expect(app.getState().post).toEqual({ text: 'Hi!', tags: {} })
  })

  test('a slice that is injected later keeps its first edit, and its draft while it is away', async () => {
    const store = memoryStore()
    const visit = async (work) => {
      const reducer = combineSlices(post)
      const { app, keeper } = open(reducer, store)
      await work(app, reducer)
      await keeper.destroy()
    }
    await visit((app, reducer) => (reducer.inject(lazy), app.dispatch(lazy.actions.type('first'))))
    await visit((app) => app.dispatch(post.actions.type('other')))
    expect(savedValues(store)).toEqual({ 'lazy.text': 'first', 'post.text': 'other' })
    await visit(async (app, reducer) => {
      app.replaceReducer(reducer.inject(lazy))
      await settle()
      expect(app.getState().lazy.text).toBe('first')
      app.replaceReducer(combineSlices(post))
      await settle()
      expect(Object.keys(app.getState())).toEqual(['post'])
    })
    expect(savedValues(store)).toEqual({ 'lazy.text': 'first', 'post.text': 'other' })
  })

  test.each([
    ['keys that come and go', { old: 1 }, { added: 2 }],
    ['a number', 0, 5],
    ['a list', [], ['a']],
  ])('a root reducer of its own may hold %s', async (_title, initial, next) => {
    const store = memoryStore()
    const create = () => createRedux((state = initial, { type }) => (type === 'set' ? next : state), reduxEnhancer())
    const [first, second] = [create(), create()]
    const { keeper } = kept(reduxSource(first), store)
    first.dispatch({ type: 'set' })
    await keeper.destroy()
    kept(reduxSource(second), store)
    expect(second.getState()).toEqual(next)
  })
})

describe('Pinia', () => {
  const useOptions = defineStore('options', {
    state: () => ({ count: 0, user: { name: '', nickname: 'none' }, rows: [] }),
    getters: { double: (state) => state.count * 2 },
    actions: {
      add() {
        this.count++
      },
    },
  })

  test('edits, patches and deletions come back, and a change right after restoring is saved', async () => {
    const store = memoryStore()
    const first = useOptions(createPinia())
    const { keeper } = kept(piniaSource(first), store)
    first.$patch({ user: { name: 'Ada' } })
    first.add()
    first.rows.push({ id: 1 })
    delete first.user.nickname
    await settle()
    expect(savedValues(store)).toEqual({ count: 1, 'user.name': 'Ada', 'user.nickname': 'removed', rows: [{ id: 1 }] })
    await keeper.destroy()

    const second = useOptions(createPinia())
    const { errors } = kept(piniaSource(second), store)
    expect(second.$state).toEqual({ count: 1, user: { name: 'Ada' }, rows: [{ id: 1 }] })
    second.add()
    await settle()
    expect([second.double, savedValues(store).count, errors]).toEqual([4, 2, []])
  })

  test('the refs and reactive objects of a setup store stay the ones that its actions use', async () => {
    const useSetup = defineStore('setup', () => {
      const [text, shallow] = [ref(''), shallowRef({ size: 0 })]
      const [rows, tags, user] = [reactive(['a', 'b']), reactive(new Set()), reactive({ name: '' })]
      function edit(word) {
        text.value += word
        shallow.value = { size: shallow.value.size + 1 }
        rows.splice(0, 2, word)
        tags.add(word)
        user.name += word
      }
      const all = computed(() => [text.value, shallow.value.size, [...rows], [...tags], user.name])
      return { text, shallow, rows, tags, user, all, edit }
    })
    const store = memoryStore()
    const [first, second] = [useSetup(createPinia()), useSetup(createPinia())]
    const { keeper } = kept(piniaSource(first), store)
    first.edit('x')
    await keeper.destroy()
    expect(second.all).toEqual(['', 0, ['a', 'b'], [], ''])
    kept(piniaSource(second), store)
    expect(second.all).toEqual(['x', 1, ['x'], ['x'], 'x'])
    second.edit('y')
    await settle()
    expect(savedValues(store)).toMatchObject({ rows: ['y'], tags: new Set('xy'), 'user.name': 'xy' })
  })

  test('saving outlasts the scope that began it', async () => {
    const store = memoryStore()
    const app = useOptions(createPinia())
    const scope = effectScope()
    scope.run(() => kept(piniaSource(app), store))
    scope.stop()
    app.add()
    await settle()
    expect(savedValues(store)).toEqual({ count: 1 })
  })

  test("keys with the names of an object's own members come back as data", async () => {
    const store = memoryStore()
    const words = () => JSON.parse('{ "constructor": { "a": 1 }, "__proto__": { "polluted": true } }')
    const [first, second] = [useOptions(createPinia()), useOptions(createPinia())]
    const { keeper } = kept(piniaSource(first), store)
    first.user = words()
    await keeper.destroy()
    kept(piniaSource(second), store)
    expect(Object.entries(second.user).sort()).toEqual(Object.entries(words()).sort())
    expect([second.user.polluted, {}.polluted]).toEqual([undefined, undefined])
  })
})

test.each([
  ['zustandSource', () => zustandSource({ count: 0 }), /the store or its hook/],
  ['reduxSource', () => reduxSource(configureStore({ reducer: (state = 0) => state })), /reduxEnhancer/],
  ['piniaSource', () => piniaSource(defineStore('unused', {})), /useStore\(\)/],
])('%s says what it needs', (_name, call, message) => {
  expect(call).toThrow(expect.objectContaining({ code: 'usage', message: expect.stringMatching(message) }))
})
