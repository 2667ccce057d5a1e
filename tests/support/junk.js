// Inputs for the property tests of parsers and codecs: every kind of value that can be kept, and ways to spoil text.
// SEEDS=5000 runs that many cases of each property, and SEED=17 runs other cases.
import assert from 'node:assert/strict'
import fc from 'fast-check'

const { SEED = 4, SEEDS } = process.env

export const runs = (usual) => ({ seed: +SEED, numRuns: +(SEEDS ?? usual) })

const PROTOTYPES = [Object, Array, Function, Map, Set, String].map(({ prototype }) => prototype)

const describePrototypes = () => PROTOTYPES.map((prototype) => Reflect.ownKeys(prototype).length)

/** Checks a property, and that no case of it changes a prototype. */
export function holds(usual, inputs, check, examples = []) {
  const before = describePrototypes()
  const property = fc.asyncProperty(...inputs, async (...input) => {
    await check(...input)
    assert.deepEqual(describePrototypes(), before)
  })
  const { seed, numRuns } = runs(usual)
  return fc.assert(property, { seed, numRuns: numRuns + examples.length, examples })
}

export const anyText = fc.oneof(
  fc.string({ unit: 'binary', maxLength: 8 }),
  fc.constantFrom('', '.', '*', 'a.b', '"', '\\', '\n', '\0', '\ud800', '\u2028', '</script>', '0', '["a"]'),
  fc.constantFrom('constructor', 'prototype', 'toString', 'toJSON', 'length', '$keepstate', '$$keepstate'),
)

const objectOf = (key, value) => fc.array(fc.tuple(key, value), { maxLength: 3 }).map(Object.fromEntries)

const withHoles = (items) =>
  Object.assign(Array(items.length * 3 + 1), ...items.map((item, at) => ({ [at * 2]: item })))

const inItself = (object) => {
  const cycle = { ...object }
  return Object.assign(cycle, { self: cycle })
}

/** Every kind of value that a store of text takes. */
const { anyValue } = fc.letrec((tie) => ({
  anyValue: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(anyText, fc.double(), fc.bigInt(), fc.date({ noInvalidDate: true }), fc.uint8Array(), fc.float64Array()),
    fc.constantFrom(null, undefined, true, -0, NaN, -Infinity, /a"\//giu, new ArrayBuffer(2)),
    fc.array(tie('anyValue'), { maxLength: 3 }),
    fc.array(tie('anyValue'), { maxLength: 2 }).map(withHoles),
    fc.array(anyText, { maxLength: 3 }).map((items) => new Set(items)),
    fc.array(fc.tuple(anyText, tie('anyValue')), { maxLength: 2 }).map((pairs) => new Map(pairs)),
    objectOf(anyText, tie('anyValue')),
    objectOf(anyText, tie('anyValue')).map(inItself),
  ),
}))

export const anyState = objectOf(anyText, anyValue)

/** devalue refuses this key, so it is kept only in a path or in plain JSON. */
export const WITH_PROTO = JSON.parse('{"__proto__":{"polluted":[{"__proto__":1}]}}')

const doubling = (toLevel) => JSON.stringify([...Array.from({ length: 60 }, (_, level) => toLevel(level + 1)), 'end'])

/** Short texts of devalue's that stand for more than any machine holds, or for what no keeper saves. */
export const BOMBS = [
  '[[-7,4294967295,4294967294,1],"last"]',
  doubling((next) => ({ a: next, b: next })),
  doubling((next) => [next, next]),
  JSON.stringify(Array.from({ length: 30 }, () => Array.from({ length: 30 }, (_, index) => index))),
  JSON.stringify([Array(20_000).fill(1), 'long'.repeat(20_000)]),
  JSON.stringify([...Array.from({ length: 1000 }, (_, level) => [level + 1]), 0]),
  '[["URL","https://example.com"]]',
  '[{"__proto__":1},{"polluted":2},true]',
]

/** As JSON text, since some of it is more than `JSON.stringify` can write. */
export const JUNK = [
  ...'null true 0 -1 2 1e300 1e999 "" "2" "__proto__" [] {} [null] [[]] [1] [{}]'.split(' '),
  '{"toString":null,"valueOf":null}',
  '{"__proto__":{"polluted":true}}',
  '["__proto__","polluted"]',
  '["constructor","prototype","polluted"]',
  '['.repeat(6000) + ']'.repeat(6000),
  `${'{"a":'.repeat(6000)}0${'}'.repeat(6000)}`,
  JSON.stringify(Array(30_000).fill('')),
  ...BOMBS,
  ...BOMBS.map((bomb) => JSON.stringify(bomb)),
]

const SPOT = '@the spot@'

function placesIn(holder, places = []) {
  for (const [key, member] of Object.entries(holder)) {
    places.push([holder, key])
    if (typeof member === 'object' && member) placesIn(member, places)
  }
  return places
}

/** Puts junk in place of one member of some JSON, or with none removes it. It reaches into JSON within a string. */
function replaceMember(text, at, junk) {
  const top = [JSON.parse(text)]
  const places = placesIn(top)
  const [holder, key] = places[at % places.length]
  const rest = Math.floor(at / places.length)
  if (rest % 2 && /^(\[[[{]|\{").*[\]}]$/s.test(typeof holder[key] === 'string' ? holder[key] : ''))
    holder[key] = replaceMember(holder[key], rest >> 1, junk)
  else holder[key] = junk && SPOT
  return (JSON.stringify(top[0]) ?? '').replace(`"${SPOT}"`, () => junk)
}

const place = fc.noBias(fc.nat(100_000))

/** One change to a text, as data, so that a failure can be printed. `junk` is an index, as some of it is long. */
export const anySlip = fc.oneof(
  { weight: 4, arbitrary: fc.record({ at: place, junk: fc.noBias(fc.nat(JUNK.length)) }) },
  {
    weight: 1,
    arbitrary: fc.record({
      at: place,
      cut: fc.constantFrom(0, 1, 7, 1_000_000),
      insert: fc.constantFrom('', '"', '\\', '{', '}', '[', ']', ',', '\n', '\0', '9', '-', '/*'),
    }),
  },
)

/** Spoils JSON text. */
export function spoil(text, { at, junk, cut, insert }) {
  if (junk !== undefined) return replaceMember(text, at, JUNK[junk])
  const start = at % (text.length + 1)
  return text.slice(0, start) + insert + text.slice(start + cut)
}

/** Gives what a call resolves to, or its error if that is a KeepError which some check of ours has raised. */
export const outcomeOf = (call) =>
  (async () => call())().catch((error) => {
    assertExplained(error)
    return error
  })

/** A TypeError in a wrapper would mean that junk got past the checks, and was found only by tripping over it. */
export function assertExplained(error) {
  assert.equal(error.name, 'KeepError', error.stack)
  if (['unavailable', 'callback', 'unreachable'].includes(error.code))
    assert.ok(!/^(Type|Range)Error/.test(error.cause?.name), error.cause?.stack)
}
