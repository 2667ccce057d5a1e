import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdirSync } from 'node:fs'
import { expect, test } from '@playwright/test'
import { centreOf, drag } from '../support/layouts.js'

test.use({ viewport: { width: 1280, height: 1000 } })

let server
let address

test.beforeEach(async ({ browser: _browser }, testInfo) => {
  mkdirSync(testInfo.outputDir, { recursive: true })
  server = spawn('npm', ['start', '--silent'], {
    cwd: new URL('../..', import.meta.url),
    // In a process group of its own, which can be ended as one.
    detached: true,
    env: { ...process.env, PORT: '0', DB: testInfo.outputPath('demo.db') },
    stdio: ['ignore', 'pipe', 'inherit'],
  })
  address = /http\S+/.exec(await once(server.stdout, 'data'))[0]
})

test.afterEach(() => process.kill(-server.pid))

test('the demo keeps an application offline, on another device, in versions and in a link, until it is sent', async ({
  page,
  browser,
}, testInfo) => {
  test.slow()
  const problems = []
  page.on('pageerror', (error) => problems.push(error.message))
  page.on('console', (message) => ['error', 'warning'].includes(message.type()) && problems.push(message.text()))
  const [status, name] = [page.locator('keep-status[for=application] [part=text]'), page.getByLabel('Full name')]
  const click = (label) => page.getByRole('button', { name: label }).first().click()
  const reload = () => Promise.all([page.waitForEvent('load'), click('Reload now')])
  await page.goto(address)
  await expect(status).toHaveText('Up to date')

  await page.getByLabel('Cut the network').check()
  await name.pressSequentially('An applicant')
  await page.getByLabel('Role').selectOption('Cartographer')
  await page.getByLabel('Skiing').check()
  await page
    .getByLabel('Attach a CV')
    .setInputFiles({ name: 'cv.txt', mimeType: 'text/plain', buffer: Buffer.from('Maps') })
  await click('Add a position')
  await page.getByLabel('Employer').nth(1).pressSequentially('The survey')
  await page.getByLabel('Choose a password').pressSequentially('secret')
  await page.getByRole('textbox', { name: 'Your letter' }).pressSequentially('I like the cold.')

  async function expectFilled() {
    await expect(name).toHaveValue('An applicant')
    await expect(page.getByLabel('Skiing')).toBeChecked()
    await expect(page.getByLabel('Attach a CV')).toHaveValue(/cv\.txt/)
    await expect(page.getByLabel('Employer').nth(1)).toHaveValue('The survey')
    await expect(page.locator('.ql-editor')).toHaveText('I like the cold.')
    await expect(page.getByLabel('Choose a password')).toHaveValue('')
    await expect(page.locator('keep-recovery')).toHaveAttribute('state', 'none')
  }

  await reload()
  await expectFilled()
  await expect(status).toContainText('Offline')

  await page.getByLabel('Ask before restoring').check()
  await reload()
  await page.getByText('What would change').click()
  await page.screenshot({ path: testInfo.outputPath('offer.png') })
  await click('Restore')
  await page.getByLabel('Ask before restoring').uncheck()
  await page.getByLabel('Cut the network').uncheck()
  await expect(status).toHaveText('Synced')
  await reload()
  await expectFilled()

  const phone = await browser.newPage()
  await phone.goto(address)
  await expect(phone.getByLabel('Employer').nth(1)).toHaveValue('The survey')
  await expect(phone.getByLabel('Attach a CV')).toHaveValue('')
  await phone.getByLabel('City').pressSequentially('Hobart')
  await expect(page.getByLabel('City')).toHaveValue('Hobart')
  await phone.locator('.dv-tab').getByText('Address').click()
  await phone.getByLabel('Street').pressSequentially('The quay')
  await expect(phone.locator('keep-status[for=address] [part=text]')).toHaveText('Saved on the server')
  await phone.screenshot({ path: testInfo.outputPath('phone.png') })

  await page.getByLabel('Name this version').fill('First try')
  await page.keyboard.press('Enter')
  await name.fill('Someone else')
  await click('Undo')
  await expect(name).toHaveValue('An applicant')
  await click('Redo')
  await click('Compare')
  await expect(page.locator('keep-versions tbody')).toHaveText('Full nameSomeone elseAn applicant')
  await page.screenshot({ path: testInfo.outputPath('demo.png') })
  await click('Restore')
  await expectFilled()

  await click('Make a link to this application')
  const link = await page.getByText('Open or copy this link').evaluate(({ href }) => href)
  await expect(status).toHaveText(/Synced|Up to date/)
  await click('Send the application')
  await expect(page.getByRole('heading')).toContainText('Sent')
  await page.screenshot({ path: testInfo.outputPath('thanks.png') })
  await page.goto(link)
  await expect(page.locator('#shared-application')).toContainText('now in this list')
  for (const device of [page, phone]) await expect(device.getByLabel('Full name')).toHaveValue('')
  await phone.close()
  await click('Restore: From a link')
  await expectFilled()
  expect(problems).toEqual([])
})

test('the demo keeps its workspace, with named layouts and a link to one', async ({ page, browser }, testInfo) => {
  test.slow()
  const problems = []
  page.on('pageerror', (error) => problems.push(error.message))
  page.on('console', (message) => ['error', 'warning'].includes(message.type()) && problems.push(message.text()))
  const tab = (title, on = page) => on.locator('.dv-tab').getByText(title, { exact: true })
  const groups = (on = page) => on.locator('.dv-groupview')
  await page.goto(address)
  await page.getByLabel('Full name').pressSequentially('An applicant')
  await drag(page, await centreOf(tab('Note')), { x: 400, y: 960 })
  await page.getByLabel('Note', { exact: true }).and(page.locator('textarea')).pressSequentially('Ask about skis')
  await tab('Layouts').click()
  await page.getByLabel('Name this layout').fill('With a note')
  await page.keyboard.press('Enter')
  await expect(page.getByRole('button', { name: 'Restore: With a note' })).toBeVisible()
  await page.reload()
  await expect(groups()).toHaveCount(4)
  await expect(page.locator('.note')).toHaveValue('Ask about skis')
  await page.getByRole('button', { name: 'Make a link to this layout' }).click()
  const link = await page.getByText('Open or copy this link').evaluate(({ href }) => href)
  await page.screenshot({ path: testInfo.outputPath('workspace.png') })

  await page.getByRole('button', { name: 'Reset the layout' }).click()
  await expect(groups()).toHaveCount(3)
  await expect(page.locator('.note')).toHaveValue('')
  await expect(page.getByLabel('Full name')).toHaveValue('An applicant')
  await page.setViewportSize({ width: 400, height: 800 })
  await expect(groups()).toHaveCount(1)
  await page.screenshot({ path: testInfo.outputPath('narrow.png') })

  const stranger = await browser.newPage({ colorScheme: 'dark' })
  await stranger.goto(link)
  await expect(stranger.getByRole('button', { name: 'Restore: With a note' })).toBeVisible()
  await stranger.getByRole('button', { name: 'Restore: From a link' }).click()
  await expect(groups(stranger)).toHaveCount(4)
  await expect(stranger.locator('.note')).toHaveValue('Ask about skis')
  await stranger.screenshot({ path: testInfo.outputPath('dark.png') })
  await stranger.close()
  expect(problems).toEqual([])
})
