// Holds the manual to the built package: its examples type-check, its links lead somewhere, and it names the whole API.
import { brokenLinks } from './examples/links.js'
import { readPages, toPage } from './examples/pages.js'
import { compile } from './examples/program.js'
import { referenceFaults } from './examples/reference.js'
import { pageSnippets, sourceSnippets } from './examples/snippets.js'

// A check that has stopped seeing faults would pass for ever, so each run must find these three.
const faulty = toPage(
  'docs/faulty.md',
  [
    '```js',
    "keepForm('#form', { tll: 1 })",
    "keep(source, { key: 'prefs', only: ['no.such.path'] })",
    '```',
    '[Forms](forms.md#no-such-heading)',
  ].join('\n'),
)
const EXPECTED = ['docs/faulty.md:2', 'docs/faulty.md:3', 'docs/faulty.md:5']

const pages = readPages()
const snippets = [...pages.flatMap(pageSnippets), ...sourceSnippets()]
const { program, faults: typeFaults } = compile([...snippets, ...pageSnippets(faulty)])
const found = [...typeFaults, ...brokenLinks([...pages, faulty]), ...referenceFaults(program, pages)]

const faults = [
  ...found.filter(({ place }) => !EXPECTED.includes(place)),
  ...EXPECTED.filter((place) => !found.some((fault) => fault.place === place)).map((place) => ({
    place,
    message: 'This fault was planted, and the check has missed it.',
  })),
]
for (const { place, message } of faults) console.error(`${place}: ${message}`)
console.log(`${snippets.length} examples, ${pages.length} pages, ${faults.length} faults`)
if (faults.length) process.exitCode = 1
