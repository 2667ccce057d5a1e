import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { join } from 'node:path'
import { expect, test as base } from '../support/fixtures.js'

const test = base.extend({
  origin: async ({ page }, use) => {
    const server = spawn(process.execPath, [join(import.meta.dirname, '../../examples/serve.js')], {
      env: { ...process.env, PORT: '0' },
    })
    const complaints = []
    page.on('console', (message) => message.type() === 'error' && complaints.push(message.text()))
    page.on('pageerror', (error) => complaints.push(error.message))
    await use(/http:\/\/[\d.:]+/.exec(await once(server.stdout, 'data'))[0])
    server.kill()
    expect(complaints).toEqual([])
  },
})

const onServer = (origin, name) => expect.poll(async () => (await fetch(`${origin}/api/${name}`)).json())

test('the React example keeps its counter and form, and saves its note', async ({ page, origin }) => {
  await page.goto(`${origin}/react/`)
  await page.click('text=Count: 0')
  await page.getByLabel('Message').pressSequentially('Hello')
  await page.getByLabel('Title').pressSequentially('Note')
  await page.keyboard.press('Tab')
  await onServer(origin, 'react-note').toEqual({ title: 'Note' })
  await page.reload()
  await expect(page.getByText('Count: 1')).toBeVisible()
  await expect(page.getByLabel('Message')).toHaveValue('Hello')
  await expect(page.getByLabel('Title')).toHaveValue('Note')
})

test('the React Hook Form example keeps a draft until it is sent, and saves and undoes rows', async ({
  page,
  origin,
}) => {
  await page.goto(`${origin}/react-hook-form/`)
  await page.getByLabel('Name').pressSequentially('Ann')
  await page.getByLabel('Password').pressSequentially('hush')
  await expect(page.getByLabel('Item 1')).toHaveValue('Bread')
  await page.click('text=Add an item')
  await page.getByLabel('Item 2').pressSequentially('Milk')
  await page.reload()
  await expect(page.getByText('Your draft is back.')).toBeVisible()
  await expect(page.getByLabel('Password')).toHaveValue('')
  await onServer(origin, 'list').toEqual({ items: [{ text: 'Bread' }, { text: 'Milk' }] })
  await page.getByText('Remove').first().click()
  await page.click('text="Undo"')
  await expect(page.getByLabel('Item 1')).toHaveValue('Bread')
  await page.click('text=Sign up')
  await onServer(origin, 'sign-up').toEqual({ name: 'Ann' })
  await expect(page.getByLabel('Name')).toHaveValue('')
  await expect(page.getByText('Your draft is back.')).toBeHidden()
})
