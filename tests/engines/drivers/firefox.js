// Firefox over WebDriver BiDi.
import { mkdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { clickActions, keyActions } from './actions.js'
import { findFirefox } from './installed.js'
import { homeIn, start } from './processes.js'
import { connect } from './socket.js'

const preferences = (proxyPort) => ({
  'network.proxy.type': 1,
  'network.proxy.http': '127.0.0.1',
  'network.proxy.http_port': proxyPort,
  'network.proxy.ssl': '127.0.0.1',
  'network.proxy.ssl_port': proxyPort,
  'network.proxy.failover_direct': false,
  'network.proxy.allow_bypass': false,
  'network.captive-portal-service.enabled': false,
  'network.connectivity-service.enabled': false,
  'network.dns.disablePrefetch': true,
  'network.trr.mode': 5,
  'datareporting.policy.dataSubmissionEnabled': false,
  'dom.push.connection.enabled': false,
  'dom.security.https_first': false,
  'services.settings.server': 'data:,#remote-settings-dummy/v1',
  // Starting a process for each tab would take longer than most tests do.
  'dom.ipc.processPrelaunch.enabled': false,
  'dom.ipc.keepProcessesAlive.web': 2,
  'dom.ipc.processCount': 2,
  'fission.webContentIsolationStrategy': 0,
})

export async function launch({ profile, proxyPort }) {
  mkdirSync(profile, { recursive: true })
  const lines = Object.entries(preferences(proxyPort)).map((pair) => `user_pref(${JSON.stringify(pair).slice(1, -1)});`)
  writeFileSync(join(profile, 'user.js'), lines.join('\n'))
  const program = start(
    findFirefox(),
    ['--headless', '--no-remote', '--remote-debugging-port=0', '--profile', profile, 'about:blank'],
    { ...homeIn(profile), MOZ_CRASHREPORTER_DISABLE: '1', MOZ_REMOTE_SETTINGS_DEVTOOLS: '1' },
  )
  const send = await connect(`${await program.printed(/BiDi listening on (ws:\/\/\S+)\s/)}/session`)
  const { capabilities } = await send('session.new', { capabilities: {} })

  async function newTab() {
    const { context: tab } = await send('browsingContext.create', { type: 'tab' })
    let context = tab
    const evaluate = async (expression) =>
      (await send('script.evaluate', { expression, target: { context }, awaitPromise: true })).result
    const perform = (actions) => send('input.performActions', { context, actions })

    return {
      navigate: (url) => send('browsingContext.navigate', { context, url, wait: 'interactive' }),
      activate: () => send('browsingContext.activate', { context: tab }),
      close: () => send('browsingContext.close', { context: tab }),
      evaluate: async (expression) => (await evaluate(expression))?.value,
      press: (text) => perform(keyActions(text)),
      clickAt: (point) => perform(clickActions(point)),

      async enterFrame() {
        context = (await send('browsingContext.getTree', { root: tab })).contexts[0].children[0].context
      },

      async pickFile(selector, path) {
        const { sharedId } = await evaluate(`document.querySelector(${JSON.stringify(selector)})`)
        await send('input.setFiles', { context, element: { sharedId }, files: [path] })
      },
    }
  }

  return { version: `Firefox ${capabilities.browserVersion}`, newTab, kill: program.kill }
}
