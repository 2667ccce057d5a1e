// Playwright only runs these tests. The browsers are driven by drivers/, as it has no way to drive a system's WebKit,
// to kill a browser, or to follow a page out of the back/forward cache.
import { launchOptions } from '../support/chromium.js'
import { ENGINES } from './drivers/installed.js'

// Installs Chromium if need be, before the workers would each try to.
await launchOptions()

export default {
  globalSetup: '../support/bundle.js',
  outputDir: '../test-results/engines',
  fullyParallel: true,
  forbidOnly: !!process.env.CI,
  workers: 2,
  timeout: 90_000,
  reporter: 'dot',
  projects: Object.keys(ENGINES)
    .filter((engine) => ENGINES[engine].isFound)
    .map((engine) => ({ name: engine, use: { engine } })),
}
