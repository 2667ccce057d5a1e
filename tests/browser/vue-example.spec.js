import { test } from '../support/example-site.js'
import { expect, type } from '../support/fixtures.js'

test('the Vue example sends its post after a reload, and keeps a draft for each key', async ({ examples, page }) => {
  test.slow()
  const [status, message] = [page.getByRole('status'), page.getByLabel('Message')]
  await examples.open('Vue')
  await expect(status).toHaveText('saved')
  await page.getByRole('button', { name: 'Pause' }).click()
  await type(page, 'input', 'Hello')
  await type(page, '[name=message]', 'for Ada')
  await page.selectOption('select', 'Grace')
  await expect(message).toHaveValue('')
  await type(page, '[name=message]', 'for Grace')
  expect(await examples.record('vue-post')).toEqual({})

  await page.reload()
  await expect(page.getByLabel('Title')).toHaveValue('Hello')
  await expect(message).toHaveValue('for Grace')
  await expect.poll(() => examples.record('vue-post')).toEqual({ title: 'Hello' })
  await expect(status).toHaveText('saved')
  await page.selectOption('select', 'Ada')
  await expect(message).toHaveValue('for Ada')
})
