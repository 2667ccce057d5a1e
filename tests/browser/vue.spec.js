import { draft, expect, html, records, reload, type } from '../support/fixtures.js'
import { drafts, test, vueScript } from '../support/vue.js'

const expectDrafts = (page, expected) => expect.poll(() => drafts(page)).toEqual(expected)

const POST = '<input id="title" v-model="post.title"><input id="body" v-model="post.body"><p>{{ status.phase }}</p>'

function usePost() {
  const post = reactive({ title: 'Untitled', body: '' })
  return { post, ...useKeep(post, { key: 'post' }) }
}

test.describe('mounting', () => {
  test('a kept ref comes back after a reload at once, and follows another tab', async ({ mount, page, site }) => {
    await mount('<input v-model="text">', () => ({ text: useKeptRef('', { key: 'text' }) }))
    await type(page, 'input', 'typed')
    await reload(page)
    await expect(page.locator('input')).toHaveValue('typed')
    const other = await site.newTab()
    await expect(other.locator('input')).toHaveValue('typed')
    await type(other, 'input', ' there')
    await expect(page.locator('input')).toHaveValue('typed there')
  })

  test('mounting writes nothing, with a draft or without, and the status follows', async ({ mount, page }) => {
    await mount(POST, usePost)
    await expect(page.locator('p')).toHaveText('idle')
    await reload(page)
    expect(await records(page)).toEqual([])
    await type(page, '#body', 'typed')
    await expect(page.locator('p')).toHaveText('saved')
    const before = await records(page)
    await reload(page)
    await expect(page.locator('#body')).toHaveValue('typed')
    await reload(page)
    expect([await records(page), await draft(page)]).toEqual([before, { body: 'typed' }])
  })

  test('unmounting saves what waits, and stops; after clear() no draft follows', async ({ mount, page }) => {
    await mount('<component :is="Editor" v-if="isShown" />', () => {
      const setup = () => {
        window.post = reactive({ body: '' })
        return (window.editor = { post, ...useKeep(post, { key: 'post', debounce: 60_000 }) })
      }
      return { isShown: ref(true), Editor: { template: '<input v-model="post.body">', setup } }
    })
    const show = (isShown) => page.evaluate((value) => ((app.isShown.value = value), nextTick()), isShown)
    await type(page, 'input', 'typed')
    await show(false)
    await page.evaluate(() => ((post.body = 'too late'), editor.keeper.value.save()))
    await show(true)
    await expect(page.locator('input')).toHaveValue('typed')
    await type(page, 'input', ' and sent')
    await page.evaluate(() => editor.keeper.value.clear())
    await show(false)
    expect(await records(page)).toEqual([])
  })

  test('a component that is replaced by one with the same key hands its draft on', async ({ mount, page }) => {
    await mount('<component :is="Editor" :key="turn" />', () => ({
      turn: ref(0),
      Editor: { template: '<input v-model="text">', setup: () => ({ text: useKeptRef('', { key: 'text' }) }) },
    }))
    await type(page, 'input', 'typed')
    await page.evaluate(() => (app.turn.value++, nextTick()))
    await expect(page.locator('input')).toHaveValue('typed')
  })

  test('what is typed during a slow read stays, beside what was saved', async ({ mount, page }) => {
    await mount(POST, () => {
      const post = reactive({ title: '', body: '' })
      const gate = location.hash && new Promise((resolve) => (window.answer = resolve))
      const read = async (...input) => (await gate, indexedDbStore().read(...input))
      return { post, status: useKeep(post, { key: 'post', store: { ...indexedDbStore(), read } }).status }
    })
    await type(page, '#title', 'saved')
    await expectDrafts(page, { post: { title: 'saved' } })
    await page.evaluate(() => (location.hash = 'slow'))
    await reload(page)
    await type(page, '#body', 'early')
    await expect(page.locator('p')).toHaveText('loading')
    await page.evaluate(() => answer())
    await expect(page.locator('#title')).toHaveValue('saved')
    await expect(page.locator('#body')).toHaveValue('early')
  })

  test('two components with one key are told of the clash', async ({ mount, page }) => {
    await mount('<p />', () => void [1, 2].map(() => useKeptRef(0, { key: 'same', onError })))
    expect(await page.evaluate(() => errors.map(({ code }) => code))).toEqual(['clash'])
  })

  test('outside a component it starts at once, and ends with its scope', async ({ mount, page }) => {
    await mount('<p />', () => {})
    await page.evaluate(async () => {
      const scope = effectScope()
      const count = scope.run(() => useKeptRef(0, { key: 'count' }))
      count.value++
      scope.stop()
      count.value++
      await nextTick()
    })
    await expectDrafts(page, { count: { '': 1 } })
  })

  test('a Pinia store goes on saving when the component that first used it has gone', async ({ mount, page }) => {
    await mount('<component :is="First" v-if="isShown" />', () => {
      window.useCart = defineStore('cart', () => ({ count: useKeptRef(0, { key: 'count' }) }))
      return { isShown: ref(true), First: { template: '<p>{{ cart.count }}</p>', setup: () => ({ cart: useCart() }) } }
    })
    await page.evaluate(async () => {
      app.isShown.value = false
      await nextTick()
      useCart().count = 3
    })
    await expectDrafts(page, { count: { '': 3 } })
    await reload(page)
    await expect(page.locator('p')).toHaveText('3')
  })

  test('what an async setup fetches is the baseline', async ({ mount, page }) => {
    await mount('<Suspense><component :is="Editor" /></Suspense>', () => {
      console.info = () => {}
      async function setup() {
        const post = reactive({ title: '', body: '' })
        useKeep(post, { key: 'post' })
        await fetch('/')
        post.title = 'Fetched'
        return { post }
      }
      return { Editor: { template: '<input v-model="post.body">', setup } }
    })
    await type(page, 'input', 'typed')
    await expectDrafts(page, { post: { body: 'typed' } })
  })
})

test.describe('hydration', () => {
  const TEMPLATE =
    '<main><input type="text" v-model="post.title"><b>{{ post.title }}</b><p>{{ status.phase }}</p></main>'
  // The unit tests show that this is what a server renders.
  const MARKUP = '<main><input type="text" value="Hi"><b>Hi</b><p>loading</p></main>'

  test('markup hydrates with no mismatch, even from a store that answers at once', async ({ mount, page }) => {
    const setup = () => {
      const post = reactive({ title: 'Hi' })
      return { post, ...useKeep(post, { key: 'post', store: localStore() }) }
    }
    await mount(TEMPLATE, setup, MARKUP)
    await type(page, 'input', ' there')
    await reload(page)
    await expect(page.locator('b')).toHaveText('Hi there')
    await expect(page.locator('input')).toHaveValue('Hi there')
  })

  test('text typed before hydration is an edit', async ({ page, site }) => {
    const wait = 'await new Promise((resolve) => (window.hydrate = resolve));'
    const setup = () => {
      const post = reactive({ title: 'Hi' })
      return { post, ...useKeep(post, { key: 'post' }) }
    }
    site.route('/', html(`<div id="app">${MARKUP}</div>`, wait + vueScript(TEMPLATE, setup, 'createSSRApp')))
    await page.goto(site.origin, { waitUntil: 'commit' })
    await type(page, 'input', ' early')
    await page.waitForFunction(() => window.hydrate?.() ?? window.hydrate)
    await expect(page.locator('p')).toHaveText('saved')
    expect(await draft(page)).toEqual({ title: 'Hi early' })
  })
})

test.describe('switching keys', () => {
  const A = { id: 'a', title: 'A', body: '' }

  test('a kept ref gives the edit to the old key, and starts the new one afresh', async ({ mount, page }) => {
    await mount('<input v-model="note.text">', () => {
      const id = ref('a')
      return { id, note: useKeptRef({ text: '' }, { key: id }) }
    })
    await type(page, 'input', 'for a')
    await page.evaluate(() => ((app.note.value.text += '!'), (app.id.value = 'b')))
    await expect(page.locator('input')).toHaveValue('')
    await expectDrafts(page, { a: { text: 'for a!' } })
    await type(page, 'input', 'for b')
    await page.evaluate(() => (app.id.value = 'a'))
    await expect(page.locator('input')).toHaveValue('for a!')
    // There and back in one tick.
    await page.evaluate(() => ((app.id.value = 'b'), (app.id.value = 'a'), nextTick()))
    await expect(page.locator('input')).toHaveValue('for a!')
    await type(page, 'input', '?')
    await expectDrafts(page, { a: { text: 'for a!?' }, b: { text: 'for b' } })
  })

  const WAYS = {
    'the key, and then the fields': () => {
      const [id, post] = [ref('a'), reactive({ id: 'a', title: 'A', body: '' })]
      return { post, show: (next) => ((id.value = next.id), Object.assign(post, next)), ...useKeep(post, { key: id }) }
    },
    'the fields, among which is the key': () => {
      const post = reactive({ title: 'A', id: 'a', body: '' })
      const show = ({ title, id, body }) => Object.assign(post, { title, id, body })
      return { post, show, ...useKeep(post, { key: () => post.id }) }
    },
    "a ref's object, in which is the key": () => {
      const post = ref({ id: 'a', title: 'A', body: '' })
      return { post, show: (next) => (post.value = next), ...useKeep(post, { key: () => post.value.id }) }
    },
    "a ref's object, and then the key": () => {
      const [id, post] = [ref('a'), ref({ id: 'a', title: 'A', body: '' })]
      return { post, show: (next) => ((post.value = next), (id.value = next.id)), ...useKeep(post, { key: id }) }
    },
    'the key, which a watcher follows': () => {
      const [id, post] = [ref('a'), reactive({ id: 'a', title: 'A', body: '' })]
      const kept = useKeep(post, { key: id })
      watch(id, () => Object.assign(post, window.next))
      return { post, show: (next) => ((window.next = next), (id.value = next.id)), ...kept }
    },
  }

  for (const [way, setup] of Object.entries(WAYS)) {
    test(`record A gets its edit and B is untouched, when the app changes ${way}`, async ({ mount, page }) => {
      await mount(POST, setup)
      await type(page, '#body', 'for a')
      await page.evaluate(() => app.show({ id: 'b', title: 'B', body: 'of b' }))
      await expect(page.locator('p')).toHaveText('idle')
      await expect(page.locator('#body')).toHaveValue('of b')
      await type(page, '#title', '2')
      await page.evaluate((next) => app.show(next), A)
      await expect(page.locator('#body')).toHaveValue('for a')
      await expect(page.locator('#title')).toHaveValue('A')
      await expectDrafts(page, { a: { body: 'for a' }, b: { title: 'B2' } })
    })
  }

  test('a model and its key may come as props, and the parent is told nothing at a switch', async ({ mount, page }) => {
    await mount('<component :is="Editor" v-model="posts[id]" :id="id" />', () => ({
      id: ref('a'),
      posts: reactive({ a: { body: '' }, b: { body: 'of b' } }),
      Editor: {
        props: ['modelValue', 'id'],
        emits: ['update:modelValue'],
        template: '<input v-model="post.body">',
        setup(props) {
          const post = useModel(props, 'modelValue')
          useKeep(post, { key: () => props.id })
          return { post }
        },
      },
    }))
    await type(page, 'input', 'for a')
    await page.evaluate(() => (app.id.value = 'b'))
    await expect(page.locator('input')).toHaveValue('of b')
    await type(page, 'input', '!')
    await expectDrafts(page, { a: { body: 'for a' }, b: { body: 'of b!' } })
    await reload(page)
    await expect(page.locator('input')).toHaveValue('for a')
    await page.evaluate(() => (app.id.value = 'b'))
    await expect(page.locator('input')).toHaveValue('of b!')
    await expectDrafts(page, { a: { body: 'for a' }, b: { body: 'of b!' } })
  })

  test("no key keeps nothing, and the next user does not see the last one's draft", async ({ mount, page }) => {
    await mount(POST, () => {
      const [user, post] = [ref(), reactive({ title: '', body: '' })]
      return { user, post, ...useKeep(post, { key: () => user.value && 'post', scope: user }) }
    })
    const signIn = (name) => page.evaluate((user) => (app.user.value = user), name)
    await expect(page.locator('p')).toHaveText('loading')
    await signIn('ada')
    await type(page, '#body', 'by Ada')
    await signIn('bob')
    await expect(page.locator('#body')).toHaveValue('')
    await type(page, '#body', 'by Bob')
    await signIn(undefined)
    await expect(page.locator('#body')).toHaveValue('')
    await expectDrafts(page, { 'ada/post': { body: 'by Ada' }, 'bob/post': { body: 'by Bob' } })
  })
})

test.describe('kinds of state', () => {
  test('every kind of reactive state comes back, and stays tied to what it was made of', async ({ mount, page }) => {
    await mount('<pre>{{ JSON.stringify(view()) }}</pre>', () => {
      const [rows, count, filter] = [reactive(['old', 'older']), ref(0), reactive({ text: '', gone: 1 })]
      const whole = reactive({ rows, nested: { count, filter }, secret: '', reset() {} })
      const [list, map] = [reactive([]), reactive(new Map())]
      const [shallow, flat] = [shallowRef({ a: 0 }), shallowReactive({ inner: { a: 0 } })]
      const link = ref({ url: new URL('https://example.com/') })
      const cart = defineStore('cart', { state: () => ({ items: [] }) })()
      const codecs = { url: { encode: (url) => url.href, decode: (href) => new URL(href) } }
      for (const [key, state] of Object.entries({ whole, list, map, shallow, flat, link, cart }))
        useKeep(state, { key, exclude: ['secret'], codecs })
      function edit() {
        rows.splice(0, 2, 'new')
        count.value = 1
        filter.text = 'x'
        delete filter.gone
        whole.secret = 'hidden'
        list.push(new Date(5))
        map.set('k', 'v')
        shallow.value = { a: 1 }
        flat.inner = { a: 1 }
        link.value.url = new URL('https://example.com/next')
        cart.items.push('tea')
      }
      const view = () => [
        [rows, count.value, filter, whole.secret, typeof whole.reset],
        [list[0]?.getTime(), map.get('k'), shallow.value.a, flat.inner.a, link.value.url.pathname, cart.items],
      ]
      return { edit, view }
    })
    await page.evaluate(() => app.edit())
    await expect.poll(async () => Object.keys(await drafts(page))).toHaveLength(7)
    await reload(page)
    await expect
      .poll(async () => JSON.parse(await page.textContent('pre')))
      .toEqual([
        [['new'], 1, { text: 'x' }, '', 'function'],
        [5, 'v', 1, 1, '/next', ['tea']],
      ])
  })

  test('deep: false waits for a change at the top level', async ({ mount, page }) => {
    await mount('<p />', () => {
      const state = reactive({ top: 0, nested: { value: 0 } })
      return { state, ...useKeep(state, { key: 'state', deep: false }) }
    })
    await page.evaluate(() => (app.state.nested.value++, nextTick()))
    expect([await page.evaluate(() => app.status.value.phase), await draft(page)]).toEqual(['idle', {}])
    await page.evaluate(() => app.state.top++)
    await expectDrafts(page, { state: { top: 1, 'nested.value': 1 } })
  })

  test("useStatus follows an add-on, and the next key's", async ({ mount, page }) => {
    const template = '<input v-model="text"><button :disabled="!status?.canUndo" @click="history.undo()">Undo</button>'
    await mount(template, () => {
      const [id, text] = [ref('a'), ref('')]
      const { keeper } = useKeep(text, { key: id })
      const history = computed(() => keeper.value && undo(keeper.value))
      return { id, text, keeper, history, status: useStatus(history) }
    })
    await type(page, 'input', 'x')
    await page.click('button')
    await expect(page.locator('input')).toHaveValue('')
    await type(page, 'input', 'y')
    await expect(page.locator('button')).toBeEnabled()
    await page.evaluate(() => (app.id.value = 'b'))
    await expect(page.locator('button')).toBeDisabled()
  })
})

test.describe('v-keep', () => {
  test('it fills v-model and plain controls, leaves out the password, and ends on unmount', async ({ mount, page }) => {
    await mount(
      `<form v-if="isShown" v-keep="{ onKeeper }"><input name="name" v-model="name"><textarea name="plain" />
        <input name="password" type="password"></form><p>{{ name }}</p>`,
      () => {
        const keeper = shallowRef()
        return { keeper, isShown: ref(true), name: ref('Dr '), onKeeper: (made) => (keeper.value = made) }
      },
    )
    expect(await records(page)).toEqual([])
    for (const name of ['name', 'plain', 'password']) await type(page, `[name=${name}]`, `my ${name}`)
    await reload(page)
    await expect(page.locator('p')).toHaveText('Dr my name')
    expect(await draft(page)).toEqual({ name: 'Dr my name', plain: 'my plain' })
    await page.evaluate(() => ((app.isShown.value = false), nextTick()))
    expect(await page.evaluate(() => app.keeper.value.status.phase)).toBe('destroyed')
  })

  for (const [kind, field, other] of [
    ['a plain field', '<input name="text">', ''],
    ['a model that stays', '<input name="text" v-model="text">', ''],
    ['a model that changes with it', '<input name="text" v-model="texts[id]">', 'of b'],
  ]) {
    test(`a new key gives the edit to the old one, for ${kind}`, async ({ mount, page }) => {
      await mount(`<form v-keep="id">${field}</form>`, () => ({
        id: ref('a'),
        text: ref(''),
        texts: reactive({ a: '', b: 'of b' }),
      }))
      await type(page, 'input', 'for a')
      await page.evaluate(() => (app.id.value = 'b'))
      await expect(page.locator('input')).toHaveValue(other)
      await type(page, 'input', '!')
      await page.evaluate(() => (app.id.value = 'a'))
      await expect(page.locator('input')).toHaveValue('for a')
      await expectDrafts(page, { a: { text: 'for a' }, b: { text: `${other}!` } })
    })
  }

  test('with no key, a form that a router reuses has a draft for each path', async ({ mount, page }) => {
    await mount('<form v-keep><input name="text" v-model="text"></form>', () => {
      const text = ref('')
      function go(path) {
        history.pushState(null, '', path)
        text.value = ''
      }
      return { text, go }
    })
    await type(page, 'input', 'for one')
    await page.evaluate(() => app.go('/two'))
    await type(page, 'input', 'for two')
    await page.evaluate(() => app.go('/'))
    await expect(page.locator('input')).toHaveValue('for one')
    await expectDrafts(page, { '/ form': { text: 'for one' }, '/two form': { text: 'for two' } })
  })

  test('with no key, pages that are kept alive or fading out each keep their own draft', async ({ mount, page }) => {
    await mount(
      '<Transition :css="false" @leave="() => {}"><KeepAlive><component :is="pages[path]" /></KeepAlive></Transition>',
      () => {
        const path = ref('/')
        const view = (name) => ({
          template: `<form v-keep :title="path"><input name="text" class="${name}"></form>`,
          setup: () => ({ path }),
        })
        const go = (next) => (history.pushState(null, '', next), (path.value = next), nextTick())
        return { path, go, pages: { '/': view('one'), '/two': view('two') } }
      },
    )
    await type(page, '.one', 'for one')
    await page.evaluate(() => app.go('/two'))
    await type(page, '.two', 'for two')
    await page.evaluate(() => app.go('/'))
    await type(page, '.one', '!')
    await expectDrafts(page, { '/ form': { text: 'for one!' }, '/two form': { text: 'for two' } })
  })

  test('false switches it off, and rendering anew starts no other keeper', async ({ mount, page }) => {
    await mount(
      `<form v-keep="isOn && { key: 'form', onKeeper: () => made.push(1) }"><input name="text" v-model="text"></form>`,
      () => ({ isOn: ref(false), text: ref(''), made: [] }),
    )
    await page.evaluate(() => (app.isOn.value = true))
    await type(page, 'input', 'kept')
    await page.evaluate(() => (app.isOn.value = false))
    await type(page, 'input', ' or not')
    await expect(page.locator('input')).toHaveValue('kept or not')
    expect([await page.evaluate(() => app.made), await draft(page)]).toEqual([[1], { text: 'kept' }])
  })

  test('rows that the person added are rebuilt and filled', async ({ mount, page }) => {
    await mount(
      `<form v-keep="{ on: { restore } }"><input v-for="(_, index) in rows" name="item[]" v-model="rows[index]">
        <button type="button" @click="rows.push('')">Add</button></form><p>{{ rows.join() }}</p>`,
      () => {
        const rows = reactive([''])
        function restore(values) {
          while (rows.length < values['item[]']?.length) rows.push('')
        }
        return { rows, restore }
      },
    )
    await type(page, 'input', 'tea')
    await page.click('button')
    await type(page, 'input >> nth=1', 'jam')
    await reload(page)
    await expect(page.locator('p')).toHaveText('tea,jam')
  })

  test('a form in KeepAlive goes on saving when it returns', async ({ mount, page }) => {
    await mount('<KeepAlive><component :is="steps[step]" /></KeepAlive>', () => ({
      step: ref(0),
      steps: ['a', 'b'].map((key) => ({ template: `<form v-keep="'${key}'"><input name="text"></form>` })),
    }))
    for (const step of [0, 1, 0]) {
      await page.evaluate((next) => ((app.step.value = next), nextTick()), step)
      await type(page, 'input', `${step}`)
    }
    await expectDrafts(page, { a: { text: '00' }, b: { text: '1' } })
  })
})
