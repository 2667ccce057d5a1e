// Firefox refills a reloaded form by itself, before any script runs. That must not pass for the form's defaults.
import { eventually, expect, FORM, keepWith, test } from './support/fixtures.js'

const CONTROLS = `<form id="form"><input name="text" value="x"><textarea name="lines"></textarea>
<input type="checkbox" name="box"><select name="size"><option>S<option>L</select>
<input type="radio" name="radio" value="one" checked><input type="radio" name="radio" value="two"></form>`

test('after two reloads, discarding a draft brings back the defaults', async ({ open }) => {
  const tab = await open(CONTROLS)
  for (const [name, text] of Object.entries({ text: 'y', lines: 'z', size: 'L' }))
    await tab.type(`[name=${name}]`, text)
  for (const selector of ['[name=box]', '[value=two]']) await tab.click(selector)
  await tab.reload()
  await tab.reload()
  await tab.shows({ text: 'xy', lines: 'z', box: true, size: 'L', radio: 'two' })
  await tab.run(() => keeper.discard())
  await tab.shows({ text: 'x', lines: '', box: false, size: 'S', radio: 'one' })
})

test('a draft that is only offered does not show after a reload, in a form or outside one', async ({ open }) => {
  const tab = await open(
    `${FORM}<input id="loose">`,
    `await keepPage(undefined, { restore: 'offer' }).ready; ${keepWith("restore: 'offer'")}`,
  )
  await tab.type('[name=a]', 'mine')
  await tab.type('#loose', 'mine')
  await tab.reload()
  expect(await tab.run(() => [$('[name=a]').value, $('#loose').value, keeper.status.phase])).toEqual([
    '',
    '',
    'offered',
  ])
})

test('a reload shows new defaults, and what another tab has typed since, with no conflict', async ({
  site,
  newTab,
}) => {
  let visits = 0
  site.route('/', () => site.page(FORM.replace('name="b"', `name="b" value="${++visits}"`), keepWith('tabs: false')))
  const tab = await newTab()
  await tab.type('[name=a]', 'mine')
  await tab.committed()
  const other = await newTab()
  await other.type('[name=a]', ' and more')
  await other.committed()
  await tab.reload()
  await tab.shows({ a: 'mine and more', b: '3' })
  expect(await tab.run(async () => [await draft(), keeper.status.conflicts])).toEqual([{ a: 'mine and more' }, []])
})

test('what a script fills in before the keeper starts stays the baseline', async ({ open }) => {
  const tab = await open(
    CONTROLS,
    `$('[name=lines]').value = 'fetched'; $('[value=two]').checked = true; ${keepWith()}`,
  )
  await tab.type('[name=lines]', ' and typed')
  await tab.click('[value=one]')
  await tab.reload()
  expect(await tab.run(() => keeper.status.conflicts)).toEqual([])
  await tab.run(() => keeper.discard())
  await tab.shows(expect.objectContaining({ lines: 'fetched', radio: 'two' }))
})

test('an edit that autosave had not sent is sent after a reload', async ({ open, site }) => {
  let saved
  site.route('/save', ({ body }) => ((saved = JSON.parse(body)), { status: 204 }))
  const tab = await open(
    FORM,
    `${keepWith()}; window.saver = autosave(keeper, { trigger: 'manual', save: (changes) => fetch('/save', { method: 'POST', body: JSON.stringify(changes) }) })`,
  )
  await tab.type('[name=a]', 'unsent')
  await tab.reload()
  await tab.run(() => saver.flush())
  await eventually(() => saved).toEqual({ a: 'unsent' })
})

test('Back to HTML from the HTTP cache shows what autosave has saved since', async ({ site, newTab }) => {
  let saved = 'first'
  const start = `${keepWith()}; window.saver = autosave(keeper, { save: ({ a }) => fetch('/save', { method: 'POST', body: a }) })`
  site.route('/save', ({ body }) => ((saved = body), { status: 204 }))
  site.route('/post', () => ({
    ...site.page(FORM.replace('name="a"', `name="a" value="${saved}"`), start),
    headers: { 'cache-control': 'max-age=600' },
  }))
  site.route('/away', site.other('Away'))
  const tab = await newTab('/post')
  await tab.type('[name=a]', ' second')
  await tab.run(() => saver.flush().then(() => {}))
  // Replacing the page ends it, so that it cannot come back from the back/forward cache.
  await tab.run(() => history.pushState(null, '', '/later'))
  await tab.leaveBy(() => tab.run(() => void setTimeout(() => location.replace('/away'))))
  await tab.leaveBy(() => tab.go(-1))
  await tab.shows({ a: 'first second', b: '' })
  expect(
    await tab.run(() => [
      $('[name=a]').defaultValue,
      saver.status.pending,
      performance.getEntriesByType('navigation')[0].type,
    ]),
  ).toEqual(['first', false, 'back_forward'])
})
