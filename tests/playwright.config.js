import { launchOptions } from './support/chromium.js'

export default {
  testDir: 'browser',
  globalSetup: './support/bundle.js',
  fullyParallel: true,
  forbidOnly: !!process.env.CI,
  workers: 2,
  reporter: 'dot',
  use: { launchOptions: await launchOptions() },
}
