// Seeded junk for the importers that need a page. Each run is one form with a sound value among the junk.
import fc from 'fast-check'
import { expect } from '../support/fixtures.js'
import { test, withImporters } from '../support/switching.js'

const NAMES = ['text', 'box', 'boxes', 'radio', 'one', 'many', 'row[]', 'file', 'pin']
const FORM = `<persistent-state><form id="form" name="f"><div><input name="good" id="good"></div>
  <input name="text"><input name="box" type="checkbox"><input name="boxes" type="checkbox" value="a">
  <input name="boxes" type="checkbox" value="b"><input name="radio" type="radio" value="a"><input name="row[]">
  <input name="row[]"><input name="file" type="file"><input name="pin" type="password">
  <select name="one"><option>a<option>b</select><select name="many" multiple><option>a<option>b</select>
  </form></persistent-state>`
const INPUTS = ['text', 'box', 'boxes', 'boxes', 'radio', 'row[]', 'row[]', 'file', 'pin']

const word = fc.constantFrom(
  'a',
  'true',
  'checked',
  '<img src="x:" onerror="window.hacked = true">',
  0,
  1,
  -1,
  1e9,
  true,
)
const value = fc.oneof(word, fc.array(word), fc.jsonValue({ maxDepth: 2 }))
const odd = fc.oneof(
  fc.constantFrom('__proto__', 'constructor', '"]', '#form>*', '#', '>', '#form>:eq(9)'),
  fc.string(),
)
const pieces = (names, each = value) =>
  fc.array(fc.tuple(fc.oneof({ weight: 4, arbitrary: fc.constantFrom(...names) }, odd), each)).map(Object.fromEntries)
const prefixed = (prefix, members, write) =>
  Object.fromEntries(Object.entries(members).map(([name, member]) => [prefix + name, write(member)]))
const TEXT = 'textarea,input:not(:checkbox),select'
const states = fc.dictionary(
  fc.constantFrom(TEXT, ':checkbox', ':ui-resizable'),
  fc.oneof(value, fc.dictionary(fc.constantFrom('val', 'checked', 'width'), value)),
)

const STORED = {
  'fromSaveform()': pieces(NAMES).map((junk) => ({ saveform_form: JSON.stringify({ ...junk, good: 'safe' }) })),
  "fromFormStorage('old')": pieces(NAMES).map((junk) => ({ old: JSON.stringify({ ...junk, good: 'safe' }) })),
  'fromMemoria()': pieces(NAMES).map((junk) => ({ memoria: JSON.stringify({ f: { ...junk, good: 'safe' } }) })),
  'fromGarlic()': pieces([
    ...INPUTS.map((name, index) => `form.f>input.${name}${name === 'radio' ? '' : `:eq(${index})`}`),
    'form.f>select.one:eq(0)',
    'form.f>select.many:eq(1)',
    'form.f>input.text:eq(0)_flag',
  ]).map((junk) => prefixed('garlic:127.0.0.1/>', { ...junk, 'form.f>input.good': 'safe' }, JSON.stringify)),
  'fromPersistentState()': pieces(
    [...INPUTS.map((_, index) => `INPUT#${index + 1}`), 'INPUT[name=radio]', 'SELECT#10', 'SELECT#11'],
    fc.oneof(word, fc.json()),
  ).map((junk) => prefixed('PersistentStateRegistry::[GLOBAL]::', { ...junk, 'INPUT#good': 'safe' }, String)),
  'fromPersistState()': pieces(
    [...INPUTS.map((_, index) => `#form>input:eq(${index})`), '#form>select:eq(0)', '#form>select:eq(1)', '#form'],
    fc.oneof(states, value),
  ).map((junk) => ({
    '//persistenceState': JSON.stringify({ '/': { ...junk, '#good': { [TEXT]: { val: 'safe' } } } }),
  })),
}

test('junk costs no neighbour, fills no secret, and is reported as damaged', async ({ page, open }) => {
  await open('<main></main>', withImporters(''))
  for (const [importer, stored] of Object.entries(STORED)) {
    const runs = fc.sample(stored, { seed: 7, numRuns: 60 })
    const results = await page.evaluate(
      async ([markup, call, all]) => {
        const found = []
        for (const [index, items] of all.entries()) {
          localStorage.clear()
          for (const [name, text] of Object.entries(items)) localStorage.setItem(name, text)
          $('main').innerHTML = markup
          const options = { store: memoryStore(), onError }
          const keepers = [index % 2 ? [] : keepPage(undefined, options), keepForm('#form', options)].flat()
          for (const keeper of keepers) await importDraft(keeper, new Function(`return ${call}`)(), { remove: true })
          const { good, pin, ...others } = keepers.at(-1).peek().values
          const isPlain = Object.values(others)
            .flat()
            .every((each) => /string|boolean/.test(typeof each))
          found.push([good, $('#good').value, pin, $('[name=pin]').value, isPlain, document.images.length])
          for (const keeper of keepers) await keeper.destroy()
        }
        return [
          found,
          [...new Set(errors.splice(0).map(({ code }) => code))],
          Object.keys(Object.prototype),
          window.hacked,
        ]
      },
      [FORM, importer, runs],
    )
    const sound = ['safe', 'safe', undefined, '', true, 0]
    expect(results, importer).toEqual([runs.map(() => sound), ['damaged'], [], undefined])
  }
})
