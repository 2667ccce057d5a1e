import { committed, draft, expect, records, reload, test, type } from '../support/fixtures.js'

const form = (fields) => `<form id="form" autocomplete="off">${fields}</form>`
const reasons = (page) =>
  page.evaluate(() => Object.fromEntries(keeper.fields().map(({ name, kept, reason }) => [name, [kept, reason]])))

/** Notes everything that is ever handed to IndexedDB, Web Storage or a channel. */
const spyOnWrites = (page) =>
  page.addInitScript(() => {
    window.written = ''
    for (const [owner, method] of [
      [IDBObjectStore, 'put'],
      [Storage, 'setItem'],
      [BroadcastChannel, 'postMessage'],
    ]) {
      const original = owner.prototype[method]
      owner.prototype[method] = function (...input) {
        written += JSON.stringify(input)
        return original.apply(this, input)
      }
    }
  })

test('secrets are in no write or message, and each field says why', async ({ page, open }) => {
  const fields = {
    a: ['type="password"', 'password'],
    b: ['autocomplete="new-password"', 'password'],
    userPassword: ['', 'password'],
    c: ['autocomplete="billing cc-number"', 'card'],
    d: ['autocomplete="cc-exp"', 'card'],
    card_number: ['', 'card'],
    'pay[cvc]': ['', 'card'],
    e: ['autocomplete="one-time-code"', 'one-time-code'],
    otp: ['', 'one-time-code'],
    otp1: ['', 'one-time-code'],
    otpcode: ['', 'one-time-code'],
    card_security_code: ['', 'card'],
    confirmpassword: ['', 'password'],
    creditcardnumber: ['', 'card'],
    cardcvv: ['', 'card'],
    f: ['autocomplete="OFF"', 'autocomplete-off'],
    g: ['data-keep-ignore', 'ignored'],
  }
  const ordinary = ['passport', 'footprint', 'cc', 'cc_email', 'cvcontent', 'postcard_note']
  await spyOnWrites(page)
  await open(
    form(`${Object.entries(fields)
      .map(([name, [attributes]]) => `<input class="secret" name="${name}" ${attributes}>`)
      .join('')}
      <p data-keep-ignore><input class="secret" name="h"></p><input type="hidden" name="i">${ordinary.map((name) => `<input name="${name}">`).join('')}`),
  )
  for (const input of await page.locator('.secret').all()) await input.pressSequentially('zq')
  await page.evaluate(() => ($('[name=i]').value = 'zq'))
  await type(page, '[name=passport]', 'kept')
  await page.evaluate(() => keeper.save())
  expect(await page.evaluate(() => [written.includes('kept'), written.includes('zq')])).toEqual([true, false])
  expect(await reasons(page)).toEqual({
    ...Object.fromEntries(Object.entries(fields).map(([name, [, reason]]) => [name, [false, reason]])),
    ...Object.fromEntries(ordinary.map((name) => [name, [true, 'kept']])),
    h: [false, 'ignored'],
    i: [false, 'hidden'],
  })
})

for (const [how, reveal] of [
  ['changing its type', "$('input').type = 'text'"],
  ['replacing it', "$('input').outerHTML = '<input name=pin value=zq>'"],
]) {
  test(`a password that a button reveals by ${how} stays out`, async ({ page, open }) => {
    await spyOnWrites(page)
    await open(form(`<input type="password" name="pin"><button type="button" onclick="${reveal}">Show</button>`))
    await type(page, 'input', 'zq')
    await page.click('button')
    await type(page, 'input', 'zq')
    await page.evaluate(() => keeper.save())
    expect([await page.inputValue('input'), await page.evaluate(() => written.includes('zq'))]).toEqual(['zqzq', false])
  })
}

test('text in a field that then becomes a password is erased', async ({ page, open }) => {
  await open(form(`<input name="pin"><button type="button" onclick="$('input').type = 'password'">Hide</button>`))
  await type(page, 'input', 'zq')
  await page.click('button')
  await expect.poll(() => records(page)).toEqual([])
  await expect(page.locator('input')).toHaveValue('zq')
})

test('a card number in an unmarked field is erased once recognised, and stays out as it is deleted', async ({
  page,
  open,
}) => {
  await open(form('<input name="a"><input name="b"><input name="c"><textarea name="note"></textarea>'))
  await type(page, '[name=a]', '4111 1111 1111 1111')
  await type(page, '[name=c]', '3782-822463-10005')
  await type(page, '[name=note]', 'Use 5555 5555 5555 4444 12/30 or 3782 8224 6310 005 please')
  await type(page, '[name=b]', '5555555555554444')
  for (let count = 0; count < 3; count++) await page.keyboard.press('Backspace')
  await committed(page)
  expect((await records(page)).map(({ value }) => value).sort()).toEqual(['', '', '', 'Use  12/30 or  please'])
  expect([await page.inputValue('[name=a]'), (await draft(page)).note]).toEqual([
    '4111 1111 1111 1111',
    'Use  12/30 or  please',
  ])
  expect(await reasons(page)).toMatchObject({ a: [false, 'card-number'], note: [true, 'card-number'] })
})

test('a card number that the app sets through the keeper is shown, and never written', async ({ page, open }) => {
  await spyOnWrites(page)
  await open(form('<input name="a"><input name="tags[]"><input name="tags[]"><input name="b" data-keep-allow>'))
  const values = { a: 'Use 4111 1111 1111 1111', 'tags[]': ['one', '4111111111111111'], b: '5555555555554444' }
  await page.evaluate((given) => keeper.set(given), values)
  await committed(page)
  expect(await page.evaluate(() => written)).not.toMatch(/4111 ?1111/)
  expect(await draft(page)).toEqual({ a: 'Use ', 'tags[]': ['one', ''], b: values.b })
  expect(await page.inputValue('[name=a]')).toBe(values.a)
})

test('order numbers and other long numbers stay', async ({ page, open }) => {
  const numbers = {
    luhnOnly: '1234567812345670',
    prefixOnly: '4111111111111112',
    longer: '41111111111111112222',
    iban: 'DE89 4111 1111 1111 1111 00',
    barcode: '4222222222222',
  }
  await open(
    form(
      Object.keys(numbers)
        .map((name) => `<input name="${name}">`)
        .join(''),
    ),
  )
  for (const [name, number] of Object.entries(numbers)) await type(page, `[name=${name}]`, number)
  await reload(page)
  expect(await page.evaluate(() => readForm('#form'))).toEqual(numbers)
})

test('only and exclude narrow, and allow and the attribute lift a default', async ({ page, open }) => {
  await open(
    form(`<input name="outside"><fieldset><input name="in"><input name="skip"><input name="off" autocomplete="off">
      <input name="marked" type="password" data-keep-allow><input name="pin" type="password"><input type="hidden" name="step"></fieldset>`),
    "window.keeper = keepForm('#form', { only: 'fieldset', exclude: (element, name) => name === 'skip', allow: '[name=off], [name=step], [name=skip]' })",
  )
  for (const input of await page.locator('input:visible').all()) await input.pressSequentially('x')
  await page.evaluate(() => ($('[name=step]').value = '2'))
  await reload(page)
  expect([await draft(page), await page.inputValue('[name=step]')]).toEqual([
    { in: 'x', off: 'x', marked: 'x', step: '2' },
    '2',
  ])
  expect(await reasons(page)).toMatchObject({
    outside: [false, 'excluded'],
    skip: [false, 'excluded'],
    marked: [true, 'allowed'],
  })
})

test('a card number is recognised beside other digits', async ({ page, open }) => {
  const texts = {
    '4242 4242 4242 4242 123': ' 123',
    '4242424242424242 1225': ' 1225',
    'visa 12/25 4242-4242-4242-4242': 'visa 12/25 ',
  }
  await open(
    form(
      Object.keys(texts)
        .map((_, index) => `<input name="${index}">`)
        .join(''),
    ),
  )
  for (const [index, text] of Object.keys(texts).entries()) await page.fill(`[name="${index}"]`, text)
  expect(Object.values(await draft(page))).toEqual(Object.values(texts))
})

test('cards are taken out of a long list of numbers', async ({ page, open }) => {
  await open(form('<textarea name="list"></textarea>'))
  const numbers = '1234 '.repeat(200_000)
  await page.evaluate((text) => {
    Object.assign($('textarea'), { hidden: true, value: text })
    return keeper.save()
  }, `a ${numbers}, 4111 1111 1111 1111, 5555555555554444.`)
  await expect.poll(async () => (await draft(page)).list === `a ${numbers}, , .`).toBe(true)
})

test('an automatic version with the first digits of a card number goes once the number is known', async ({
  page,
  open,
}) => {
  await open(
    form('<textarea name="note"></textarea>'),
    "window.keeper = keepForm('#form'); window.saved = versions(keeper, { interval: 20 })",
  )
  // A version can go between being listed and being read.
  const notes = () =>
    page.evaluate(async () =>
      Promise.all((await saved.list()).map(({ id }) => saved.preview(id).then(({ note }) => note, String))),
    )
  await page.fill('textarea', 'Pay')
  await expect.poll(notes).toEqual(['Pay'])
  await page.evaluate(async () => saved.rename((await saved.list())[0].id, 'Kept'))
  await page.fill('textarea', 'Pay 4111 1111 1111 111')
  await expect.poll(notes).toEqual(['Pay 4111 1111 1111 111', 'Pay'])
  await type(page, 'textarea', '1')
  await expect.poll(notes).toEqual(['Pay ', 'Pay'])
  await expect.poll(async () => JSON.stringify(await records(page))).not.toContain('4111 1')
})
