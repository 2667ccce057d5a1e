import fc from 'fast-check'
import { autosave, memoryStore, undo } from 'keepstate'
import { expect, onTestFinished, test, vi } from 'vitest'
import { openApp, settle } from '../support/app.js'
import { createServer } from '../support/server.js'

const step = fc.oneof(
  { weight: 3, arbitrary: fc.record({ field: fc.constantFrom('a', 'b', 'list'), value: fc.nat(3) }) },
  { weight: 3, arbitrary: fc.record({ wait: fc.constantFrom(10, 100, 100, 2000) }) },
  {
    weight: 4,
    arbitrary: fc.constantFrom(
      'undo',
      'undo',
      'redo',
      'flush',
      'accept',
      'accept',
      'refuse',
      'lose request',
      'lose reply',
      'reload',
    ),
  },
)

test('after any edits, undos, failures, delays and reloads the server equals the screen, and saved never lied', async () => {
  vi.useFakeTimers()
  onTestFinished(() => vi.useRealTimers())
  await fc.assert(
    fc.asyncProperty(fc.array(step, { minLength: 10, maxLength: 50 }), async (steps) => {
      const store = memoryStore()
      const server = createServer({ a: 'text 0', b: 'text 0', list: [0] })
      const lies = []
      let page

      async function load() {
        const app = openApp(structuredClone(server.record), { store })
        const saver = autosave(app.keeper, { save: server.save, debounce: 100, timeout: Infinity })
        const check = () =>
          saver.status.phase !== 'saved' ||
          JSON.stringify(app.state) === JSON.stringify(server.record) ||
          lies.push(structuredClone([app.state, server.record]))
        page = { app, saver, check, history: undo(app.keeper, { persist: true }) }
        saver.subscribe(check)
        await page.history.ready
      }

      await load()
      for (const action of steps) {
        if (action.field)
          await page.app.edit({ [action.field]: action.field === 'list' ? [action.value] : `text ${action.value}` })
        else if (action.wait) await vi.advanceTimersByTimeAsync(action.wait)
        else if (action === 'undo' || action === 'redo') await page.history[action]()
        else if (action === 'flush') page.saver.flush()
        else if (action === 'reload') {
          const before = page.app.state
          await page.app.keeper.destroy()
          // A request under way may reach the server before the next page is made, or never.
          if (server.open.length) await server.lose(steps.length % 2)
          await load()
          expect([page.app.state, page.app.keeper.status.conflicts]).toEqual([before, []])
        } else if (server.open.length)
          await (action === 'accept'
            ? server.accept()
            : action === 'refuse'
              ? server.refuse(503)
              : server.lose(action === 'lose reply'))
        await settle()
        page.check()
      }

      const screen = page.app.state
      for (let round = 0; round < 4; round++) {
        await vi.advanceTimersByTimeAsync(30_000)
        await settle()
        while (server.open.length) await server.accept()
      }
      expect([server.record, page.app.state, page.saver.status.phase, page.app.keeper.peek()]).toEqual([
        screen,
        screen,
        'saved',
        undefined,
      ])
      expect([lies, server.mostAtOnce > 1]).toEqual([[], false])
      await page.app.keeper.destroy()
    }),
    { seed: 3, numRuns: Number(process.env.RUNS ?? 300) },
  )
}, 600_000)
