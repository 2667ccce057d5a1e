// WebKitGTK over WebDriver, on a display of its own.
import { execFile } from 'node:child_process'
import { once } from 'node:events'
import { createServer } from 'node:net'
import { promisify } from 'node:util'
import { expect } from '@playwright/test'
import { clickActions, keyActions } from './actions.js'
import { findWebKit } from './installed.js'
import { homeIn, start } from './processes.js'

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  const { port } = server.address()
  await once(server.close(), 'close')
  return port
}

async function startOnDisplay(profile, executable, args) {
  const screen = start('Xvfb', ['-displayfd', '1', '-nolisten', 'tcp', '-screen', '0', '800x600x24'])
  const display = `:${await screen.printed(/^(\d+)\n/m)}`
  const program = start(executable, args, {
    ...homeIn(profile),
    DISPLAY: display,
    GDK_BACKEND: 'x11',
    GSETTINGS_BACKEND: 'memory',
    DBUS_SESSION_BUS_ADDRESS: 'disabled:',
    NO_AT_BRIDGE: '1',
    // With no graphics card, these would have each tab start a software one.
    WEBKIT_DISABLE_COMPOSITING_MODE: '1',
    WEBKIT_DISABLE_DMABUF_RENDERER: '1',
    WEBKIT_SKIA_ENABLE_CPU_RENDERING: '1',
  })
  return { display, kill: () => program.kill().then(() => screen.kill('SIGTERM')) }
}

export async function launch({ profile, proxyPort }) {
  const port = await freePort()
  const { kill } = await startOnDisplay(profile, 'WebKitWebDriver', ['--host=127.0.0.1', `--port=${port}`])

  async function request(method, path, body) {
    const response = await fetch(`http://127.0.0.1:${port}${path}`, { method, body: body && JSON.stringify(body) })
    const { value } = await response.json()
    if (!response.ok) throw new Error(`${path}: ${value.error} ${value.message}`)
    return value
  }

  await expect(() => request('GET', '/status')).toPass({ intervals: [50], timeout: 30_000 })
  const { sessionId, capabilities } = await request('POST', '/session', {
    capabilities: {
      alwaysMatch: {
        proxy: { proxyType: 'manual', httpProxy: `127.0.0.1:${proxyPort}`, noProxy: ['127.0.0.1'] },
        'webkitgtk:browserOptions': { binary: findWebKit(), args: ['--automation'] },
      },
    },
  })
  const send = (path, body, method = 'POST') => request(method, `/session/${sessionId}${path}`, body)
  const first = await send('/window', undefined, 'GET')
  let current = first

  // WebDriver talks to one tab at a time, and brings it to the front.
  async function switchTo(handle) {
    if (current !== handle) await send('/window', { handle })
    current = handle
  }

  async function newTab() {
    await switchTo(first)
    // A new tab would stay hidden, and never answer a click.
    const { handle } = await send('/window/new', { type: 'window' })
    const command = (...input) => switchTo(handle).then(() => send(...input))

    return {
      navigate: (url) => command('/url', { url }),
      activate: () => switchTo(handle),
      close: () => command('/window', undefined, 'DELETE'),
      evaluate: (expression) => command('/execute/sync', { script: `return ${expression}`, args: [] }),
      press: (text) => command('/actions', { actions: keyActions(text) }),
      clickAt: (point) => command('/actions', { actions: clickActions(point) }),
      enterFrame: () => command('/frame', { id: 0 }),

      async pickFile(selector, path) {
        const [element] = Object.values(await command('/element', { using: 'css selector', value: selector }))
        await command(`/element/${element}/value`, { text: path })
      },
    }
  }

  return { version: `WebKitGTK ${capabilities.browserVersion}`, newTab, kill }
}

/** Under WebDriver every window is a private one. So this is the browser as a person starts it, with keys from X. */
export async function launchOrdinary({ profile, url }) {
  const { display, kill } = await startOnDisplay(profile, findWebKit(), ['--geometry=800x600', url])
  const xdotool = (...args) => promisify(execFile)('xdotool', args, { env: { ...process.env, DISPLAY: display } })
  return {
    kill,
    press: (text) => xdotool('type', text),
    clickAt: ({ x, y }) => xdotool('mousemove', x, y, 'click', 1),
  }
}
