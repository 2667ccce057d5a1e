import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { expect, test } from '@playwright/test'

let server
let address

test.beforeAll(async () => {
  server = spawn(process.execPath, [new URL('../../demo/serve.js', import.meta.url).pathname], {
    env: { ...process.env, PORT: '0' },
    stdio: ['ignore', 'pipe', 'inherit'],
  })
  address = /http\S+/.exec(await once(server.stdout, 'data'))[0]
})

test.afterAll(() => server.kill())

test('the demo keeps an application through a reload, drops it when sent or reset, and can bring it back', async ({
  page,
}, testInfo) => {
  const problems = []
  page.on('pageerror', (error) => problems.push(error.message))
  page.on('console', (message) => message.type() === 'error' && problems.push(message.text()))
  await page.goto(address)
  await expect(page.locator('#status')).toHaveText('Nothing to save yet')

  await page.getByLabel('Full name').pressSequentially('An applicant')
  await page.getByLabel('Role').selectOption('Cartographer')
  await page.getByLabel('Skiing').check()
  await page
    .getByLabel('Attach a CV')
    .setInputFiles({ name: 'cv.txt', mimeType: 'text/plain', buffer: Buffer.from('Maps') })
  await page.getByText('Add a position').click()
  await page.getByLabel('Employer').nth(1).pressSequentially('The survey')
  await page.getByLabel('Choose a password').pressSequentially('secret')
  await page.getByRole('textbox', { name: 'Your letter' }).pressSequentially('I like the cold.')

  async function expectFilled() {
    await expect(page.getByLabel('Full name')).toHaveValue('An applicant')
    await expect(page.getByLabel('Skiing')).toBeChecked()
    await expect(page.getByLabel('Attach a CV')).toHaveValue(/cv\.txt/)
    await expect(page.getByLabel('Employer').nth(1)).toHaveValue('The survey')
    await expect(page.locator('.ql-editor')).toHaveText('I like the cold.')
    await expect(page.getByLabel('Choose a password')).toHaveValue('')
    await expect(page.locator('#conflicts li')).toHaveCount(0)
  }

  await Promise.all([page.waitForEvent('load'), page.getByText('Reload now').click()])
  await expectFilled()
  await page.screenshot({ path: testInfo.outputPath('demo.png'), fullPage: true })

  for (const leave of [
    () => page.getByText('Start over').click(),
    () =>
      page
        .getByText('Send the application')
        .click()
        .then(() => page.getByText('Back to an empty form').click()),
  ]) {
    await leave()
    await expect(page.locator('#status')).toHaveText('Nothing to save yet')
    await expect(page.getByLabel('Full name')).toHaveValue('')
    await expect(page.locator('.ql-editor')).toHaveText('')
    await page.getByText('Undo a send or reset').click()
    await expectFilled()
  }
  expect(problems).toEqual([])
})
