// What holds without a browser. The rest is in browser/vue*.spec.js.
import { memoryStore } from 'keepstate'
import { useAutosave, useKeep, useKeptRef, vKeep } from 'keepstate/vue'
import { afterEach, expect, test, vi } from 'vitest'
import { computed, createSSRApp, nextTick, reactive, readonly, ref } from 'vue'
import { renderToString } from 'vue/server-renderer'

afterEach(() => vi.useRealTimers())

const render = (template, setup) => renderToString(createSSRApp({ template, setup }).directive('keep', vKeep))

test('a server renders the baseline and a loading status', async () => {
  const template =
    '<main><input type="text" v-model="post.title"><b>{{ post.title }}</b><p>{{ status.phase }}</p></main>'
  const markup = await render(template, () => {
    const post = reactive({ title: 'Hi' })
    return { post, ...useKeep(post, { key: 'post' }) }
  })
  expect(markup).toBe('<main><input type="text" value="Hi"><b>Hi</b><p>loading</p></main>')
})

test('a server touches no store, sends nothing and leaves no timer, in a component or outside one', async () => {
  vi.useFakeTimers()
  const store = { ...memoryStore(), read: vi.fn(), write: vi.fn() }
  const save = vi.fn()
  function setup() {
    const text = useKeptRef('', { key: 'text', store, ttl: 1000 })
    const { status } = useAutosave(text, { key: 'sent', store, save, saveOnStart: true, interval: 1000 })
    text.value = 'changed'
    return { text, status }
  }
  expect(await render('<form v-keep>{{ text }} {{ status.phase }}</form>', setup)).toBe('<form>changed loading</form>')
  setup()
  await nextTick()
  expect([store.read.mock.calls, store.write.mock.calls, save.mock.calls, vi.getTimerCount()]).toEqual([[], [], [], 0])
})

test('a kept ref leaves its initial value as it was', () => {
  const initial = { tags: ['a'], home: new URL('https://example.com/') }
  const state = useKeptRef(initial, { key: 'state' })
  state.value.tags.push('b')
  expect([initial.tags, state.value.home.href]).toEqual([['a'], 'https://example.com/'])
})

test.each([
  ['a plain object', () => useKeep({ title: '' }, { key: 'a' }), /writable ref or reactive/],
  ['a readonly object', () => useKeep(readonly(reactive({})), { key: 'a' }), /writable ref or reactive/],
  ['a computed with no setter', () => useKeep(computed(Date), { key: 'a' }), /writable ref or reactive/],
  ['no options', () => useKeep(ref(0)), /need a key/],
  ['no options for autosave', () => useAutosave(ref(0)), /need a key/],
  ['a key in place of the options', () => useKeptRef(0, 'count'), /need a key/],
])('%s is refused with the reason', (_title, call, message) => {
  expect(call).toThrow(expect.objectContaining({ code: 'usage', message: expect.stringMatching(message) }))
})
