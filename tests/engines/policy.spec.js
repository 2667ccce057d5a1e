// Restored HTML is the one thing that meets Trusted Types. features.spec.js runs the rest under the same policy.
import { eventually, expect, keepWith, STRICT_POLICY, test } from './support/fixtures.js'

const BODY = '<form id="form"><div id="rich" contenteditable><b>bold</b></div><input name="a"></form>'
const WITHOUT_SET_HTML = `delete Element.prototype.setHTML; ${keepWith()}`

async function typeAndReturn(tab) {
  await tab.type('#rich', ' typed')
  await tab.type('[name=a]', 'text')
  return tab.goto('/?utm_source=again')
}

const expectRestored = (tab) =>
  tab
    .expect(() => [
      $('#rich b').textContent.slice(0, 4),
      $('#rich').textContent.replace(/\s/, ' '),
      $('input').value,
      errors.map(String),
    ])
    .toEqual(['bold', 'bold typed', 'text', []])

test.describe('where only the policy dompurify is allowed', () => {
  test.use({ policy: `${STRICT_POLICY}; trusted-types dompurify` })

  test('rich text returns through DOMPurify', async ({ open }) => {
    await expectRestored(await typeAndReturn(await open(BODY, WITHOUT_SET_HTML)))
  })
})

test.describe('where no policy is allowed', () => {
  test.use({ policy: `${STRICT_POLICY}; trusted-types 'none'` })

  test('without setHTML, rich text is reported and stays saved, and the rest returns', async ({ open, site }) => {
    const tab = await typeAndReturn(await open(BODY, WITHOUT_SET_HTML))
    await tab.type('[name=a]', ' more')
    await tab.committed()
    const [shown, reported, saved] = await tab.run(async () => [
      $('#rich').textContent,
      errors.map(String),
      await draft(),
    ])
    expect([shown, saved]).toEqual(['bold', { a: 'text more', rich: expect.stringContaining('typed') }])
    expect(reported).toEqual([expect.stringContaining('needs the Trusted Types policy dompurify')])
    await eventually(() => site.complaints).toContainEqual(expect.stringContaining('trusted-types'))
    site.expectComplaints()
  })
})
