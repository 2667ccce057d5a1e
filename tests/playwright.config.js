import { launchOptions } from './support/chromium.js'

export default {
  testDir: 'browser',
  globalSetup: './support/bundle.js',
  fullyParallel: true,
  forbidOnly: !!process.env.CI,
  workers: 2,
  // Generous, since no test is about speed and a machine may be busy.
  timeout: 60_000,
  expect: { timeout: 15_000 },
  reporter: 'dot',
  use: { launchOptions: await launchOptions() },
}
