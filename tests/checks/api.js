// Compares the public API with the report in API.md, which is a promise for good. `--update` rewrites the report.
import { execFileSync } from 'node:child_process'
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { format } from 'prettier'
import { describeProtocol } from '../../dist/protocol/openapi.js'
import { ENTRIES } from '../support/entries.js'

const root = join(import.meta.dirname, '../..')
const dist = join(root, 'dist')
const ts = createRequire(join(root, 'package.json'))('typescript')
const typesOf = (file) => file.replace(/\.js$/, '.d.ts')
const program = ts.createProgram(Object.values(ENTRIES).map(typesOf), { module: ts.ModuleKind.NodeNext, types: [] })
const checker = program.getTypeChecker()
const printer = ts.createPrinter({ removeComments: true })

const resolve = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol)
const isOurs = (node) => join(node.getSourceFile().fileName).startsWith(dist)
const byName = (left, right) => (left.name < right.name ? -1 : left.name > right.name ? 1 : 0)
const print = (node) => printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile())

const statementsOf = ({ declarations = [] }) =>
  declarations
    .map((node) => (ts.isVariableDeclaration(node) ? node.parent.parent : node))
    .filter((node) => node.parent && ts.isSourceFile(node.parent) && isOurs(node))

/** Adds our types that a declaration mentions, since a program depends on them whether or not it can name them. */
function addMentioned(node, found) {
  const symbol = ts.isIdentifier(node) && checker.getSymbolAtLocation(node)
  if (symbol && statementsOf(resolve(symbol)).length) found.add(resolve(symbol))
  ts.forEachChild(node, (child) => void addMentioned(child, found))
}

const declare = (symbol) =>
  statementsOf(symbol)
    .map((node) => print(node).replace(/^(export )?(declare )?/, ''))
    .join('\n')

function describeTypes() {
  const sections = []
  const exported = new Set()
  for (const [name, file] of Object.entries(ENTRIES)) {
    const entry = checker.getSymbolAtLocation(program.getSourceFile(typesOf(file)))
    const symbols = checker.getExportsOfModule(entry).sort(byName)
    for (const symbol of symbols) exported.add(resolve(symbol))
    const texts = symbols.map((symbol) => {
      const target = resolve(symbol)
      return (target.name === symbol.name ? '' : `// Exported as ${symbol.name}\n`) + declare(target)
    })
    sections.push([name, 'ts', texts.join('\n\n')])
  }
  const reached = new Set(exported)
  for (const symbol of reached) for (const node of statementsOf(symbol)) addMentioned(node, reached)
  const unnamed = [...reached].filter((symbol) => !exported.has(symbol)).sort(byName)
  const globals = program
    .getSourceFiles()
    .filter(isOurs)
    .flatMap(({ statements }) => statements.filter(ts.isModuleDeclaration).map(print))
  return [
    ...sections,
    ['Types that are used above and not exported', 'ts', unnamed.map(declare).join('\n\n')],
    ['Additions to global types', 'ts', globals.sort().join('\n\n')],
  ]
}

function describeCommand() {
  const help = execFileSync(process.execPath, [join(dist, 'server/command/bin.js'), '--help'], { encoding: 'utf8' })
  return [...new Set(help.match(/--[a-z-]+|KEEPSTATE_\w+/g))].sort().join('\n')
}

function describeRoutes() {
  return Object.entries(describeProtocol({}).paths)
    .flatMap(([path, methods]) => Object.keys(methods).map((method) => `${method.toUpperCase()} ${path}`))
    .join('\n')
}

const sections = [
  ...describeTypes(),
  ['Flags and variables of the command', 'text', describeCommand()],
  ['Routes', 'text', describeRoutes()],
]
const report = await format(
  `# Public API

Made by \`npm run api\`, and compared by \`npm run check\`. A release may add to it, and may not take anything away.

${sections.map(([title, language, text]) => `## ${title}\n\n\`\`\`${language}\n${text}\n\`\`\``).join('\n\n')}`,
  { parser: 'markdown', printWidth: 120, semi: false, singleQuote: true },
)

const file = join(root, 'API.md')
if (process.argv.includes('--update')) writeFileSync(file, report)
else if (report !== readFileSync(file, 'utf8')) {
  const found = join(root, 'tests/.cache/API.md')
  mkdirSync(join(found, '..'), { recursive: true })
  writeFileSync(found, report)
  console.error('The public API has changed. If that breaks no program, accept it with: npm run api')
  execFileSync('git', ['--no-pager', 'diff', '--no-index', file, found], { stdio: 'inherit' })
}
