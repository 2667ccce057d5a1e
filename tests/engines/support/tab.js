// What a scenario can do with a tab, in any engine. A driver gives the few commands that this is made of.
import { setTimeout as sleep } from 'node:timers/promises'
import { expect } from '@playwright/test'

export const eventually = (read, timeout = 20_000) => expect.poll(read, { intervals: [10, 20, 50], timeout })

/** Runs in the page. Values and failures come back as JSON, so that they look the same from every driver. */
async function outcomeOf(task) {
  try {
    return JSON.stringify({ value: await task() })
  } catch (error) {
    return JSON.stringify({ failure: `${error}\n${error?.stack}` })
  }
}

export function createTab(driver, site) {
  let state = 'open'
  const tab = {
    press: driver.press,
    pickFile: driver.pickFile,

    /** Calls a function in the page. Its arguments and result are JSON. */
    async run(task, ...input) {
      const answer = await driver.evaluate(`(${outcomeOf})(() => (${task})(...${JSON.stringify(input)}))`)
      const { value, failure } = JSON.parse(answer)
      if (failure) throw new Error(`In the page: ${failure}`)
      return value
    },

    /** Asks until the matcher that follows is met, also across a navigation. */
    expect: (task, ...input) =>
      // WebKit does not answer a question that reaches a page as it goes into the back/forward cache.
      eventually(() => Promise.race([tab.run(task, ...input).catch(String), sleep(2000, 'no answer', { ref: false })])),
    shows: (values) => tab.expect(() => readForm('#form')).toEqual(values),
    committed: () => tab.expect(() => keeper.status.dirty).toBe(false),
    errorCodes: () => tab.run(() => errors.map(({ code }) => code)),

    /** Does what leads to another page, and waits for that page. */
    async leaveBy(action) {
      await tab.run(() => void (window.isReady = false))
      await action()
      await tab.expect(() => window.isReady && document.readyState).toBe('complete')
      return tab
    },

    goto: (path) => tab.leaveBy(() => driver.navigate(new URL(path, site.origin).href)),
    reload: () => tab.leaveBy(() => tab.run(() => void setTimeout(() => location.reload()))),
    go: (delta) => tab.run((by) => void setTimeout(() => history.go(by)), delta),

    /** Clicks with the mouse. Each further selector looks in the shadow root of the one before. */
    async click(...selectors) {
      await driver.activate()
      const point = await tab.run(([first, ...rest]) => {
        const element = rest.reduce((host, selector) => host.shadowRoot.querySelector(selector), $(first))
        element.scrollIntoView({ block: 'nearest' })
        const { x, y, width, height } = element.getBoundingClientRect()
        return { x: Math.round(x + width / 2), y: Math.round(y + height / 2) }
      }, selectors)
      await driver.clickAt(point)
    },

    /** Types with real key presses, after what the field holds. `\b` is Backspace and `\n` is Enter. */
    async type(selector, text) {
      await driver.activate()
      await tab.run((found) => {
        const field = $(found)
        field.focus()
        if (field.isContentEditable) getSelection().collapse(field, field.childNodes.length)
        else if (typeof field.selectionStart === 'number') field.selectionStart = field.value.length
      }, selector)
      await driver.press(text)
    },

    /** From here on, everything happens in the page's frame. */
    enterFrame: () => ((state = 'framed'), driver.enterFrame()),
    close: () => ((state = 'closed'), driver.close()),

    /** Ends the page. Returns a list with the driver's tab, if another test can use it. */
    async vacate() {
      if (state === 'framed') await tab.close()
      if (state === 'closed') return []
      await driver.navigate('about:blank')
      return [driver]
    },
  }
  return tab
}
