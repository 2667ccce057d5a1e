import fc from 'fast-check'
import { memoryStore, sync, trackSubmit } from 'keepstate'
import { afterEach, expect, test, vi } from 'vitest'
import { gate, openApp, savedValues, settle } from '../support/app.js'
import { faultyRemote, memoryRemote } from '../support/remote.js'

afterEach(() => vi.useRealTimers())

async function openDraft(remote) {
  const store = memoryStore()
  const app = openApp({ title: '', body: '' }, { store })
  const link = remote && sync(app.keeper, remote)
  await link?.ready
  return Object.assign(app, { link, store, saved: () => savedValues(store) })
}

test('a success drops what was sent, leaves the screen and later typing, and can be taken back', async () => {
  const app = await openDraft()
  const answer = gate()
  app.edit({ title: 'sent', body: 'sent' })
  const sending = trackSubmit(
    app.keeper,
    answer.opened.then(() => 'reply'),
  )
  await app.edit({ body: 'sent, and more' })
  await answer.open()
  expect([await sending, app.state, app.saved()]).toEqual([
    'reply',
    { title: 'sent', body: 'sent, and more' },
    { body: 'sent, and more' },
  ])
  await app.keeper.recover()
  expect(app.saved()).toEqual({ title: 'sent', body: 'sent, and more' })
})

test.each([
  false,
  { ok: false },
  { success: false, message: 'Taken' },
  { status: 'error' },
  { errors: { title: 'taken' } },
  { ok: true, redirected: true, url: 'https://app.example/login' },
  { component: 'Login', url: '/login' },
])('the draft stays after the result %j', async (result) => {
  const app = await openDraft()
  await app.edit({ title: 'kept' })
  expect([await trackSubmit(app.keeper, Promise.resolve(result)), app.saved()]).toEqual([result, { title: 'kept' }])
})

test('the draft stays after a rejection, which is passed on', async () => {
  const app = await openDraft()
  await app.edit({ title: 'kept' })
  await expect(trackSubmit(app.keeper, Promise.reject(new Error('down')))).rejects.toThrow('down')
  expect([app.saved(), app.errors]).toEqual([{ title: 'kept' }, []])
})

test.each(['still there', 'destroyed meanwhile'])(
  'the remote has lost the draft when the promise resolves, with the keeper %s',
  async (fate) => {
    const remote = memoryRemote()
    const app = await openDraft(remote)
    const answer = gate()
    await app.edit({ title: 'sent' })
    await app.link.flush()
    const sending = trackSubmit(app.keeper, answer.opened)
    if (fate !== 'still there') await Promise.all([app.keeper.destroy(), app.link.destroy()])
    answer.open()
    await sending
    expect([(await openDraft(remote)).state.title, app.saved()]).toEqual(['', {}])
  },
)

test('a remote that does not answer holds the promise up for a second', async () => {
  vi.useFakeTimers()
  const remote = faultyRemote(memoryRemote())
  const app = await openDraft(remote)
  await app.edit({ title: 'sent' })
  await app.link.flush()
  remote.faults.push = () => new Promise(() => {})
  const resolved = vi.fn()
  trackSubmit(app.keeper, Promise.resolve('reply')).then(resolved)
  await settle()
  expect(resolved).not.toHaveBeenCalled()
  await vi.advanceTimersByTimeAsync(1000)
  expect(resolved).toHaveBeenCalledWith('reply')
})

test('a reset after a success is no draft, and the next message is in no conflict', async () => {
  vi.useFakeTimers()
  const app = await openDraft()
  await app.edit({ body: 'first' })
  await trackSubmit(app.keeper, Promise.resolve())
  await app.edit({ body: '' })
  expect(app.saved()).toEqual({})
  await vi.advanceTimersByTimeAsync(250)
  await app.edit({ body: 'second' })
  await app.keeper.discard()
  expect(app.state.body).toBe('')
})

test.each(['', 'first'])('an edit long after a success is in no conflict with the baseline %j', async (body) => {
  vi.useFakeTimers()
  const app = await openDraft()
  await app.edit({ body: 'first' })
  await trackSubmit(app.keeper, Promise.resolve())
  await vi.advanceTimersByTimeAsync(1000)
  await app.edit({ body: 'second' })
  const next = openApp({ title: '', body }, { store: app.store })
  expect([next.state.body, next.keeper.status.conflicts]).toEqual(['second', []])
})

test('an offered draft that was never restored has not been sent', async () => {
  const first = await openDraft()
  await first.edit({ body: 'waiting' })
  await first.keeper.destroy()
  const app = openApp({ title: '', body: '' }, { store: first.store, restore: 'offer' })
  await app.edit({ title: 'sent' })
  await trackSubmit(app.keeper, Promise.resolve())
  expect(first.saved()).toEqual({ body: 'waiting' })
})

test('with no keeper the promise is passed on', async () => {
  expect(await trackSubmit(undefined, Promise.resolve('reply'))).toBe('reply')
})

test('a reset that comes before the promise resolves is no draft either', async () => {
  const app = await openDraft()
  await app.edit({ body: 'first' })
  await trackSubmit(
    app.keeper,
    Promise.resolve().then(() => app.edit({ body: '' })),
  )
  expect([app.saved(), app.state.body]).toEqual([{}, ''])
})

test('going back to the old value later is an edit', async () => {
  vi.useFakeTimers()
  const app = await openDraft()
  await app.edit({ body: 'first' })
  await trackSubmit(app.keeper, Promise.resolve())
  await vi.advanceTimersByTimeAsync(250)
  await app.edit({ body: '' })
  expect(app.saved()).toEqual({ body: '' })
})

test('whatever was edited, typed now or restored, a success leaves the screen as it is and no draft', async () => {
  vi.useFakeTimers()
  const objectOf = (value) =>
    fc.array(fc.tuple(fc.constantFrom('a', 'b'), value), { maxLength: 2 }).map(Object.fromEntries)
  const leaf = fc.constantFrom(null, 1, 'text', [1])
  const state = objectOf(fc.oneof(leaf, objectOf(fc.oneof(leaf, objectOf(leaf)))))
  const property = fc.asyncProperty(state, state, state, fc.boolean(), async (initial, first, sent, isRestored) => {
    const store = memoryStore()
    let app = openApp(initial, { store })
    for (const next of [first, sent]) await app.edit(() => structuredClone(next))
    if (isRestored) {
      await app.keeper.destroy()
      app = openApp(initial, { store })
    }
    await trackSubmit(app.keeper, Promise.resolve())
    expect(app.state).toEqual(sent)
    await vi.advanceTimersByTimeAsync(250)
    await app.keeper.restore()
    expect([app.state, savedValues(store), app.errors]).toEqual([sent, {}, []])
    await app.edit(() => structuredClone(first))
    await app.keeper.discard()
    expect(app.state).toEqual(sent)
  })
  await fc.assert(property, { seed: 1, numRuns: 300 })
})
