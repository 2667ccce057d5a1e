// A browser with a profile on disk, in a process group of its own, so that a test can kill all of it.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { chromium } from '@playwright/test'
import { launchOptions } from './chromium.js'

export async function startKillable(profile) {
  const { executablePath, args } = await launchOptions()
  const flags = [
    '--headless',
    '--no-sandbox',
    '--disable-gpu',
    '--remote-debugging-port=0',
    `--user-data-dir=${profile}`,
  ]
  const child = spawn(executablePath, [...args, ...flags, 'about:blank'], {
    detached: true,
    stdio: ['ignore', 'ignore', 'pipe'],
  })
  const exited = once(child, 'exit')
  const endpoint = await new Promise((resolve, reject) => {
    let log = ''
    child.stderr.on('data', (chunk) => {
      const found = /ws:\/\/\S+(?=\s)/.exec((log += chunk))
      if (found) resolve(found[0])
    })
    exited.then(() => reject(new Error(`The browser did not start: ${log}`)))
  })
  const browser = await chromium.connectOverCDP(endpoint)
  return {
    page: await browser.contexts()[0].newPage(),
    async kill() {
      if (child.exitCode === null && child.signalCode === null) process.kill(-child.pid, 'SIGKILL')
      await exited
    },
  }
}
