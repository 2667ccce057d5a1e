// Chromium over the DevTools protocol.
import { launchOptions } from '../../support/chromium.js'
import { start } from './processes.js'
import { connect } from './socket.js'

const KEYS = {
  '\b': { key: 'Backspace', windowsVirtualKeyCode: 8 },
  '\n': { key: 'Enter', windowsVirtualKeyCode: 13, text: '\r' },
}

export async function launch({ profile, proxyPort }) {
  const { executablePath, args } = await launchOptions()
  const program = start(executablePath, [
    ...args,
    '--headless',
    '--no-sandbox',
    '--disable-gpu',
    '--use-mock-keychain',
    '--password-store=basic',
    '--remote-debugging-port=0',
    // A sandboxed frame then stays in its page's session. Its origin is as opaque as ever.
    '--disable-features=IsolateSandboxedIframes',
    `--proxy-server=127.0.0.1:${proxyPort}`,
    `--user-data-dir=${profile}`,
    'about:blank',
  ])
  const send = await connect(await program.printed(/(ws:\/\/\S+)\s/))

  async function newTab() {
    const { targetId } = await send('Target.createTarget', { url: 'about:blank' })
    const { sessionId } = await send('Target.attachToTarget', { targetId, flatten: true })
    const command = (method, params) => send(method, params, { sessionId })
    const find = async (expression) => (await command('Runtime.evaluate', { expression })).result.objectId
    let frameDocument

    return {
      navigate: (url) => command('Page.navigate', { url }),
      activate: () => command('Page.bringToFront'),
      close: () => send('Target.closeTarget', { targetId }),

      async evaluate(expression) {
        const { result } = await (frameDocument
          ? command('Runtime.callFunctionOn', {
              objectId: frameDocument,
              functionDeclaration: `() => ${expression}`,
              awaitPromise: true,
            })
          : command('Runtime.evaluate', { expression, awaitPromise: true }))
        return result.value
      },

      async enterFrame() {
        const { node } = await command('DOM.describeNode', { objectId: await find("document.querySelector('iframe')") })
        const { object } = await command('DOM.resolveNode', { backendNodeId: node.contentDocument.backendNodeId })
        frameDocument = object.objectId
      },

      async press(text) {
        for (const key of text)
          for (const type of ['keyDown', 'keyUp'])
            await command('Input.dispatchKeyEvent', { type, ...(KEYS[key] ?? { key, text: key }) })
      },

      async clickAt(point) {
        for (const type of ['mousePressed', 'mouseReleased'])
          await command('Input.dispatchMouseEvent', { type, ...point, button: 'left', clickCount: 1 })
      },

      async pickFile(selector, path) {
        const objectId = await find(`document.querySelector(${JSON.stringify(selector)})`)
        await command('DOM.setFileInputFiles', { objectId, files: [path] })
      },
    }
  }

  return { version: (await send('Browser.getVersion')).product, newTab, kill: program.kill }
}
