import { setTimeout as sleep } from 'node:timers/promises'

const KEYS = 60
const KEY_GAP = 60

export const median = (values) => values.toSorted((left, right) => left - right)[values.length >> 1]

/** Milliseconds of script and promise callbacks that the page spends while `work` runs. */
export async function mainThreadTime(page, work) {
  const session = await page.context().newCDPSession(page)
  await session.send('Performance.enable')
  const scriptTime = async () =>
    (await session.send('Performance.getMetrics')).metrics.find(({ name }) => name === 'ScriptDuration').value * 1000
  const events = []
  session.on('Tracing.dataCollected', ({ value }) => events.push(...value))
  await session.send('Tracing.start', { traceConfig: { includedCategories: ['v8.execute'] } })
  await sleep(200)
  const before = await scriptTime()
  await work()
  const script = (await scriptTime()) - before
  await Promise.all([
    new Promise((resolve) => session.once('Tracing.tracingComplete', resolve)),
    session.send('Tracing.end'),
  ])
  // ScriptDuration leaves out promise callbacks, which would make asynchronous code look free.
  const microtasks = events
    .filter(({ name }) => name === 'RunMicrotasks')
    .reduce((total, { dur = 0 }) => total + dur / 1000, 0)
  return script + microtasks
}

/** Main-thread milliseconds for each key, pressed at typing pace in whatever has the focus. */
export async function timeTyping(page) {
  await page.keyboard.type('warming up', { delay: 120 })
  const time = await mainThreadTime(page, async () => {
    for (let key = 0; key < KEYS; key++) {
      await page.keyboard.press('a')
      await sleep(KEY_GAP)
    }
  })
  return time / KEYS
}

export async function timePerKey(page, textarea) {
  await page.evaluate(() => attach())
  await page.click('[name=field0]')
  if (textarea) {
    await page.evaluate((text) => {
      const field = document.querySelector('textarea')
      field.value = text
      for (const type of ['input', 'change']) field.dispatchEvent(new Event(type, { bubbles: true }))
    }, textarea)
  }
  return timeTyping(page)
}

export async function saveEveryField(page) {
  await page.evaluate(() => attach())
  await page.click('[name=field0]')
  await page.evaluate(async () => {
    const fields = [...document.querySelectorAll('input')]
    for (const field of fields) field.value = `value of ${field.name}`
    // Some contenders save the whole form at each event, and need just the one.
    for (const field of window.jQuery?.fn.sisyphus ? fields.slice(-1) : fields) {
      for (const type of ['input', 'change']) field.dispatchEvent(new Event(type, { bubbles: true }))
    }
  })
  await sleep(2000)
}

/** Milliseconds from attaching on a fresh page until every field is filled. */
export async function timeToRestore(page) {
  await page.reload()
  await sleep(200)
  return page.evaluate(async () => {
    const start = performance.now()
    await attach()
    const time = performance.now() - start
    const missing = [...document.querySelectorAll('input')].filter(
      ({ name, value }) => value !== `value of ${name}`,
    ).length
    if (missing) throw new Error(`${missing} fields were not restored`)
    return time
  })
}

/** What 1,000 rounds of attaching and destroying leave behind, once as many have warmed the engine up. */
export async function growthOverRounds(page) {
  const session = await page.context().newCDPSession(page)
  await page.evaluate(() => attach())
  await page.click('[name=field0]')
  await page.keyboard.type('draft')
  async function afterRounds() {
    await page.evaluate(async () => {
      for (let round = 0; round < 1000; round++) {
        await keeper.destroy()
        document.querySelector('input').value = ''
        await attach()
      }
    })
    for (let pass = 0; pass < 3; pass++) await session.send('HeapProfiler.collectGarbage')
    const { nodes, jsEventListeners } = await session.send('Memory.getDOMCounters')
    return { bytes: (await session.send('Runtime.getHeapUsage')).usedSize, nodes, listeners: jsEventListeners }
  }
  await afterRounds()
  const before = await afterRounds()
  const after = await afterRounds()
  return Object.fromEntries(Object.keys(after).map((name) => [name, after[name] - before[name]]))
}
