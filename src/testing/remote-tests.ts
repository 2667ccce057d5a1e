import { sync } from '../addons/sync/sync.js'
import { versions } from '../addons/versions/versions.js'
import { randomId } from '../core/ledger.js'
import type { Awaitable, Keeper } from '../core/types.js'
import { keep } from '../keep.js'
import type { Push, Remote, RemoteEntry, Revision } from '../protocol/remote.js'
import { memoryStore } from '../stores/memory.js'
import { expect } from './expect.js'

type Check = (remote: Remote, key: string) => Promise<void>

const entry = (id: string, value: unknown, path = [id]): RemoteEntry => ({ id, path, value, version: 0, base: [1, -2] })

const pushOf = (base: Revision, put: RemoteEntry[], remove: string[] = [], writer = 'writer'): Push => ({
  id: randomId(),
  writer,
  base,
  put,
  remove,
})

async function accepted(remote: Remote, key: string, push: Push): Promise<string> {
  const result = await remote.push(key, push)
  if (result.isStale) throw new Error('a push on the current revision was called stale')
  return result.revision
}

/** The ids that a device has after pulling, if it had these before. */
async function idsAfter(remote: Remote, key: string, since: Revision = null, had: string[] = []): Promise<string[]> {
  const { put, remove, isWhole } = await remote.pull(key, since)
  return [...new Set([...(isWhole ? [] : had.filter((id) => !remove.includes(id))), ...put.map(({ id }) => id)])].sort()
}

function openDevice(key: string, errors: string[]): { state: Record<string, unknown>; keeper: Keeper<unknown> } {
  const device = { state: { title: '', body: '' } as Record<string, unknown> }
  const source = { capture: () => device.state, restore: (state: Record<string, unknown>) => (device.state = state) }
  const keeper = keep(source, { key, store: memoryStore(), onError: ({ message }) => errors.push(message) })
  return Object.assign(device, { keeper: keeper as Keeper<unknown> })
}

const checks: Record<string, Check> = {
  async 'has nothing at first'(remote, key) {
    const { revision, put, isWhole } = await remote.pull(key, null)
    expect({ revision, put, isWhole }, { revision: null, put: [], isWhole: true }, 'the pull')
  },

  async 'returns entries as they were pushed, oldest first'(remote, key) {
    const values = [
      '',
      '"\\\n\0\u2028',
      '\ud800 lone',
      '😀',
      1.5,
      null,
      [],
      JSON.parse('[{"__proto__":{"b":1,"a":2}}]'),
    ]
    const first = [
      ...values.map((value, index) => entry(`z${9 - index}`, value)),
      entry('odd path', 1, ['__proto__', 'a.b', '', '\0']),
      {
        id: 'rich',
        path: ['rich'],
        rich: '[["Date","2020-01-01T00:00:00.000Z"]]',
        version: 3,
        base: [],
        untouched: true as const,
      },
      { id: 'removal', path: ['gone'], removed: true as const, version: 0, base: [] },
    ]
    const second = [entry('rival', 'other', ['z9']), entry('branch', {})]
    const revision = await accepted(remote, key, pushOf(await accepted(remote, key, pushOf(null, first)), second))
    const changes = await remote.pull(key, null)
    expect([changes.put, changes.revision], [[...first, ...second], revision], 'entries and revision')
    expect(changes.age >= 0 && changes.age < 60_000, true, `an age of ${changes.age} is recent`)
  },

  async 'tells what was added and removed since any revision'(remote, key) {
    const first = await accepted(remote, key, pushOf(null, [entry('a', 1), entry('b', 2)]))
    const second = await accepted(remote, key, pushOf(first, [entry('c', 3)], ['a', 'never pushed']))
    const third = await accepted(remote, key, pushOf(second, [entry('d', 4)], ['c']))
    expect(await idsAfter(remote, key, first, ['a', 'b']), ['b', 'd'], 'ids since the first')
    expect(await idsAfter(remote, key, second, ['b', 'c']), ['b', 'd'], 'ids since the second')
    expect(await idsAfter(remote, key, third, ['b', 'd']), ['b', 'd'], 'ids since the last')
    await accepted(remote, key, pushOf(third, [], ['b', 'd']))
    expect(
      [await idsAfter(remote, key, first, ['a', 'b']), !(await remote.pull(key, first)).isLost],
      [[], true],
      'after a clear',
    )
  },

  async 'refuses a push that builds on another revision, and takes one of several at once'(remote, key) {
    let revision: Revision = null
    for (const round of ['first', 'second']) {
      const pushes = ['a', 'b', 'c'].map((writer) => pushOf(revision, [entry(round + writer, 1)], [], writer))
      const results = await Promise.all(pushes.map((push) => remote.push(key, push)))
      expect(results.filter(({ isStale }) => !isStale).length, 1, `accepted ${round} pushes`)
      revision = (await remote.pull(key, null)).revision
    }
    expect((await remote.push(key, pushOf(null, [entry('late', 1)], [], 'd'))).isStale, true, 'stale')
    expect((await idsAfter(remote, key)).length, 2, 'entries')
  },

  async 'takes a push once, however often it comes, and tells of it'(remote, key) {
    const push = pushOf(null, [entry('a', 1)])
    const revision = await accepted(remote, key, push)
    expect(await accepted(remote, key, push), revision, 'the revision of the repeat')
    await accepted(remote, key, pushOf(revision, [], ['a'], 'another'))
    await remote.push(key, push)
    expect(await idsAfter(remote, key), [], 'ids')
    expect((await remote.pull(key, null)).pushes.includes(push.id), true, 'the push is listed')
  },

  async 'says that it is lost about a revision of a document that it lacks'(remote, key) {
    const revision = await accepted(remote, `${key} other`, pushOf(null, [entry('a', 1)]))
    const { isLost, isWhole, put } = await remote.pull(key, revision)
    expect({ isLost, isWhole, put }, { isLost: true, isWhole: true, put: [] }, 'the pull')
  },

  async 'keeps documents apart whatever their keys'(remote, key) {
    const keys = ['/a/../b?c=1&d#e', '/b', '%2F', ' ', `",()*'\\;`, 'é😀', 'A', 'a'].map((suffix) => key + suffix)
    for (const each of keys) await accepted(remote, each, pushOf(null, [entry('same', each)]))
    for (const each of keys) expect((await remote.pull(each, null)).put, [entry('same', each)], each)
  },

  async 'carries edits, a conflict and a clear between two devices'(remote, key) {
    const errors: string[] = []
    const devices = [openDevice(key, errors), openDevice(key, errors)]
    const [laptop, phone] = devices as [(typeof devices)[0], (typeof devices)[0]]
    const links = devices.map(({ keeper }) => sync(keeper, remote, { trigger: 'manual' }))
    const flushAll = async (): Promise<void> => {
      for (const link of [...links, ...links]) await link.flush()
    }
    laptop.state = { title: 'laptop', body: '', when: new Date(5) }
    phone.state = { title: 'phone', body: 'text' }
    await flushAll()
    expect(
      phone.keeper.status.conflicts.map(({ mine, theirs }) => [mine, theirs]),
      [['phone', 'laptop']],
      'conflicts',
    )
    await phone.keeper.resolve(phone.keeper.status.conflicts[0]!, 'mine')
    await flushAll()
    for (const { state } of devices) expect(state, { title: 'phone', body: 'text', when: new Date(5) }, 'state')
    await phone.keeper.clear()
    await flushAll()
    expect([laptop.state, errors], [{ title: '', body: '' }, []], 'state and errors after the clear')
    for (const { keeper } of devices) await keeper.destroy()
  },

  async 'shares versions between two devices, if it holds versions'(remote, key) {
    if (!remote.versions) return expect(remote.versions, undefined, 'versions')
    const [laptop, phone] = [openDevice(key, []), openDevice(key, [])]
    const [mine, theirs] = [versions(laptop.keeper, { remote }), versions(phone.keeper, { remote })]
    laptop.state = { title: '\0\ud800', body: new Set([1]) }
    const first = await mine.create('First', { metadata: { when: new Date(5) } })
    laptop.state = { title: 'plain', body: '' }
    await new Promise((resolve) => setTimeout(resolve, 5))
    const second = await mine.create('Second')
    expect(await theirs.list(), [second, first], 'the list')
    expect(await theirs.preview(second.id), laptop.state, 'a plain state')
    expect(await theirs.preview(first.id), { title: '\0\ud800', body: new Set([1]) }, 'a rich state')
    await theirs.rename(first.id, 'Renamed')
    await theirs.delete(second.id)
    await remote.versions.delete(key, second.id)
    expect(
      (await mine.list()).map(({ name }) => name),
      ['Renamed'],
      'names',
    )
    expect(
      [await remote.versions.read(key, second.id), await remote.versions.list(`${key} other`)],
      [undefined, []],
      'what is not there',
    )
    for (const { keeper } of [laptop, phone]) await keeper.destroy()
  },
}

/**
 * The conformance suite for remotes, as pairs of a name and a test for any test runner. Each test uses keys of its
 * own, and leaves its documents behind.
 *
 * @example
 * for (const [name, check] of remoteTests(() => myRemote())) test(name, check)
 */
export const remoteTests = (createRemote: () => Awaitable<Remote>): [name: string, test: () => Promise<void>][] =>
  Object.entries(checks).map(([name, check]) => [name, async () => check(await createRemote(), `test ${randomId()}`)])
