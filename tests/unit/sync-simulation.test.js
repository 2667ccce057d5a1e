// Three to five devices, some with two tabs, on a network that loses, repeats and reorders messages. They restart at
// any moment, and their clocks are wrong. SEEDS=5000 runs more, and SEED=17 just that one.
import { setImmediate as turn } from 'node:timers/promises'
import { keep, memoryStore, sync } from 'keepstate'
import { afterEach, expect, test, vi } from 'vitest'
import { settle } from '../support/app.js'
import { memoryRemote } from '../support/remote.js'

const PATHS = ['a', 'b', 'c']
const { SEED, SEEDS = 300 } = process.env

function randomFrom(seed) {
  let state = seed * 2_654_435_761 + 1
  return (below) => ((state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0) >>> 8) % below
}

async function simulate(seed) {
  const random = randomFrom(seed)
  const pick = (list) => list[random(list.length)]
  const remote = memoryRemote()
  const messages = []
  const edits = new Set()
  /** What somebody had on screen as they typed over it, chose against it or cleared it. */
  const superseded = new Set()
  /** What was cleared on a page that then stayed up long enough to note it. */
  const cleared = new Set()
  /** What was picked in a conflict, which is an edit of its own. */
  const chosen = new Set()
  const errors = []
  const start = Date.now()
  let isCalm = false

  const act = (tab, task) => (vi.setSystemTime(start + tab.device.skew + random(1000)), task())

  /** A request waits in `messages` until it is delivered, and its reply does the same. */
  const travel = (tab, call) =>
    isCalm
      ? call()
      : new Promise((resolve, reject) => {
          const lose = () => reject(new TypeError('fetch failed'))
          messages.push({
            tab,
            lose,
            deliver: () => call().then((reply) => messages.push({ tab, lose, deliver: () => resolve(reply) })),
          })
        })

  function openTab(device) {
    const tab = { device, state: Object.fromEntries(PATHS.map((path) => [path, ''])) }
    const { inner } = device
    // A killed page neither writes nor hears anything again.
    const living =
      (call) =>
      (...input) =>
        tab.isDead ? new Promise(() => {}) : Promise.resolve(call(...input))
    const store = { read: living(inner.read), write: living(inner.write), erase: living(inner.erase), list: inner.list }
    store.watch = (_document, changed) => ((tab.refresh = changed), () => {})
    const source = { capture: () => tab.state, restore: (state) => (tab.state = state) }
    tab.keeper = keep(source, {
      key: 'doc',
      store,
      onError: (error) => error.code === 'unreachable' || errors.push(error),
    })
    tab.link = sync(
      tab.keeper,
      {
        pull: (...input) => travel(tab, () => remote.pull(...input)),
        push: (...input) => travel(tab, () => remote.push(...input)),
      },
      { trigger: 'manual', timeout: 1e9 },
    )
    return tab
  }

  function kill(tab) {
    tab.isDead = true
    tab.link.destroy()
    tab.keeper.destroy()
  }

  const devices = Array.from({ length: 3 + random(3) }, () => ({
    inner: memoryStore(),
    skew: (random(7) - 3) * 10 ** random(12),
  }))
  const tabs = [...devices, devices[0]].map(openTab)
  const sidesOf = ({ state, keeper }, path) => [
    state[path],
    ...keeper.status.conflicts.filter((each) => each.path[0] === path).map(({ theirs }) => theirs),
  ]
  await settle()

  const ACTIONS = [
    [
      6,
      async function edit(tab) {
        const [path, value] = [pick(PATHS), `edit ${edits.size}`]
        superseded.add(tab.state[path])
        edits.add(value)
        tab.state = { ...tab.state, [path]: value }
        await tab.keeper.save()
      },
    ],
    [6, (tab) => void tab.link.flush()],
    [2, (tab) => tab.refresh()],
    [
      1,
      async function resolve(tab) {
        const conflict = tab.keeper.status.conflicts.find(({ origin }) => origin === 'edit')
        if (!conflict) return
        const side = pick(['mine', 'theirs'])
        for (const value of sidesOf(tab, conflict.path[0])) if (value !== conflict[side]) superseded.add(value)
        chosen.add(conflict[side])
        await tab.keeper.resolve(conflict, side)
      },
    ],
    [
      1,
      async function restart(tab) {
        kill(tab)
        tabs[tabs.indexOf(tab)] = openTab(tab.device)
      },
    ],
    [
      0.5,
      async function clear(tab) {
        const values = tab.device.inner
          .read({ scope: '', key: 'doc' })
          .filter(({ dropped }) => !dropped)
          .map(({ value }) => value)
        for (const value of [...values, ...PATHS.flatMap((path) => sidesOf(tab, path))]) superseded.add(value)
        await tab.keeper.clear()
        await settle()
        for (const value of values) cleared.add(value)
        // The screen is now this page's baseline, which the others do not share.
        kill(tab)
        tabs[tabs.indexOf(tab)] = openTab(tab.device)
      },
    ],
  ].flatMap(([weight, action]) => Array(weight * 2).fill(action))

  async function moveMessage() {
    const [message] = messages.splice(random(messages.length), 1)
    const fate = random(10)
    // The sender may give up on a message that is still on its way, and a message may arrive twice.
    if (fate < 2) message.lose()
    if (fate === 1 || fate === 2) messages.push(message)
    if (fate > 1) await act(message.tab, message.deliver)
  }

  for (let step = 0; step < 120; step++) {
    const tab = pick(tabs)
    await (messages.length && random(5) < 3 ? moveMessage() : act(tab, () => pick(ACTIONS)(tab)))
    if (random(4)) await settle()
    await Promise.all(tabs.map(({ keeper }) => keeper.ready))
  }

  isCalm = true
  await settle()
  while (messages.length) await moveMessage().then(settle)

  async function quiesce() {
    for (const tab of [...tabs, ...tabs]) await act(tab, tab.link.flush)
    for (const tab of tabs) await (tab.refresh(), settle())
  }

  await quiesce()
  const surviving = new Set(tabs.flatMap((tab) => PATHS.flatMap((path) => sidesOf(tab, path))))
  expect(
    [...edits].filter((value) => !surviving.has(value) && !superseded.has(value)),
    'lost edits',
  ).toEqual([])
  expect(
    [...cleared].filter((value) => surviving.has(value) && !chosen.has(value)),
    'revived edits',
  ).toEqual([])

  for (const tab of tabs) {
    for (const path of PATHS) {
      const conflict = tab.keeper.status.conflicts.find((each) => each.path[0] === path)
      if (conflict) await tab.keeper.resolve(conflict, 'mine')
    }
    await quiesce()
  }
  for (const { state, keeper, link } of tabs)
    expect([state, keeper.status.conflicts, link.status.phase]).toEqual([tabs[0].state, [], 'saved'])
  expect([remote.values(), errors]).toEqual([
    Object.fromEntries(Object.entries(tabs[0].state).filter(([, value]) => value)),
    [],
  ])
  tabs.forEach(kill)
}

afterEach(() => vi.useRealTimers())

test('all devices converge, no edit is lost, and nothing cleared returns', { timeout: 0 }, async () => {
  vi.useFakeTimers()
  const seeds = SEED ? [+SEED] : Array.from({ length: +SEEDS }, (_, index) => index + 1)
  for (const seed of seeds) {
    await simulate(seed).catch((error) =>
      Promise.reject(Object.assign(error, { message: `SEED=${seed}: ${error.message}` })),
    )
    vi.clearAllTimers()
    // Nothing can be collected until the event loop turns.
    await turn()
  }
})
