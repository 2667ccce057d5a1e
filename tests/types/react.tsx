// Compiled, never run: each @ts-expect-error fails the check if its line stops being an error.
import { useState } from 'react'
import '../../dist/elements/index.js'
import {
  AutosaveProvider,
  KeepProvider,
  useAutosave,
  useAutosaveContext,
  useAutosaveField,
  useKeptForm,
  useKeptState,
  useStatus,
} from '../../dist/bindings/react/index.js'
import { localStore, sendAs, undo } from '../../dist/index.js'

interface Post {
  title: string
  author: { age: number; home: URL }
  tags: { id: number }[]
}

declare const loaded: Post

export function Kept() {
  const [count, setCount] = useKeptState(0, { key: 'count' })
  setCount((previous) => previous + count)
  // @ts-expect-error: the state is a number
  setCount('one')
  // @ts-expect-error: there is no key
  useKeptState(0, {})

  const [post, , keeper] = useKeptState(() => loaded, {
    key: undefined,
    exclude: ['tags.*.id'],
    codecs: { 'author.home': { encode: (url) => url.href, decode: (href: string) => new URL(href) } },
    on: { restore: (values) => values.author?.age?.toFixed() },
  })
  // @ts-expect-error: no such path
  useKeptState(loaded, { key: 'post', only: ['author.name'] })

  const { phase, conflicts } = useStatus(keeper)
  // @ts-expect-error: that is a saver's
  void useStatus(keeper).pending
  const { canUndo } = useStatus(keeper && undo(keeper))

  const { ref } = useKeptForm({ exclude: '.private' })
  return (
    <KeepProvider scope={1} store={localStore()}>
      <form ref={ref} hidden={canUndo || phase === 'loading'}>
        {post.title} {conflicts.length}
      </form>
    </KeepProvider>
  )
}

export function Saved() {
  const [post, setPost] = useState(loaded)
  const { saver } = useAutosave(post, {
    key: 'post',
    onRestore: setPost,
    save: async (changes, { state }) => ({ title: changes.title ?? state.title }),
    accept: (reply) => ({ title: reply.title.trim() }),
    fields: { 'author.age': sendAs({ convert: (age: number) => String(age) }) },
    on: { save: (_changes, reply) => reply.title },
  })
  saver?.flush().then((result) => result.ok && result.reply?.title)
  // @ts-expect-error: no such path
  useAutosave(post, { key: 'post', save() {}, fields: { titel: {} } })
  // @ts-expect-error: no such path
  useAutosave(post, { key: 'post', save() {}, exclude: ['tags.*.name'] })

  useAutosaveField<Post>('author.age', { trigger: 'idle', debounce: 100 })
  useAutosaveField('any.path', { trigger: 'blur' })
  // @ts-expect-error: no such path
  useAutosaveField<Post>('author.name', { trigger: 'blur' })
  useAutosaveContext<Post>()?.pendingChanges().title?.trim()
  return <AutosaveProvider saver={saver}>{useStatus(saver).pending}</AutosaveProvider>
}

export function Nullable() {
  useKeptState<{ title: string } | null>(null, { key: 'a', exclude: ['title'] })
  // @ts-expect-error No such path.
  useKeptState<{ title: string } | null>(null, { key: 'a', exclude: ['body'] })
}

export function Elements() {
  const { keeper } = useKeptForm({ key: 'a' })
  return (
    <keep-state data-key="a" type="session" class="box" ref={(element) => void element?.keeper}>
      <keep-status keeper={keeper} text-saved="Lagret" />
      {/* @ts-expect-error No such store. */}
      <keep-state type="cookie" />
    </keep-state>
  )
}
