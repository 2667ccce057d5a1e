// Finds the exports, options, members and error codes that the manual does not name, and its rows for what is gone.
import { posix } from 'node:path'
import { lineAt, root } from './pages.js'
import { DECLARATIONS, exportsOf, isOurs, ts } from './program.js'

/** The words that a page sets as code. A word in a sentence may be there by chance. */
function wordsOf({ prose, blocks }) {
  const code = [...(prose.match(/`[^`\n]+`/g) ?? []), ...blocks.map((block) => block.code)].join(' ')
  return new Set([...(code.match(/[\w$]+/g) ?? []), ...(code.match(/[\w-]+/g) ?? [])])
}

function placeOf(node) {
  const source = node.getSourceFile()
  return `${posix.relative(root, source.fileName)}:${source.getLineAndCharacterOfPosition(node.getStart()).line + 1}`
}

/** The members that keepstate declares in a type. Those of a mapped type have no declaration, and take `parent`. */
function membersOf(checker, type, parent) {
  if (type.isUnion()) return type.types.flatMap((each) => membersOf(checker, each, parent))
  return checker
    .getPropertiesOfType(type)
    .map((symbol) => ({ symbol, node: symbol.declarations?.[0] ?? parent }))
    .filter(({ symbol, node }) => isOurs(node) && /^[a-z]/i.test(symbol.name))
}

/** The members of a function's parameters that are named `options` or taken apart, and those within them. */
function optionsOf(checker, type) {
  const within = ({ symbol, node }) => membersOf(checker, checker.getTypeOfSymbol(symbol), node)
  return type
    .getCallSignatures()
    .flatMap(({ parameters }) => parameters.filter(({ name }) => /^(options|__\d+)$/.test(name)))
    .flatMap((symbol) => within({ symbol, node: symbol.valueDeclaration }))
    .flatMap((option) => [option, ...within(option)])
}

/** What a function brings to the API: its options, and the members of the `named` types that it takes or returns. */
function surfaceOf(checker, symbol, named) {
  const type = checker.getTypeOfSymbol(symbol)
  const members = type
    .getCallSignatures()
    .flatMap((signature) => [
      ...signature.parameters.map((parameter) => checker.getTypeOfSymbol(parameter)),
      checker.getAwaitedType(signature.getReturnType()),
    ])
    .filter((each) => named.has(each?.symbol))
    .flatMap((each) => membersOf(checker, each))
  const methodOptions = members.flatMap((member) => optionsOf(checker, checker.getTypeOfSymbol(member.symbol)))
  return [...optionsOf(checker, type), ...members, ...methodOptions]
}

/** The names that begin the rows of a page's reference tables. */
function rowsOf({ file, prose }) {
  const tables = prose.matchAll(/^\| (?:Option|Member|Method|Result|Export|Code)\b.*\n(?:\|.*\n)+/gm)
  return Array.from(tables).flatMap(({ 0: table, index }) =>
    table.split('\n').flatMap((row, offset) => {
      const place = `${file}:${lineAt(prose, index) + offset}`
      const names = row.split('|')[1]?.matchAll(/(?<=^ |, |with )`([a-z][\w-]*)/gi) ?? []
      return Array.from(names, ([, name]) => ({ name, place }))
    }),
  )
}

export function referenceFaults(program, pages) {
  const checker = program.getTypeChecker()
  const vocabularies = pages.map(wordsOf)
  const areNamed = (...words) => vocabularies.some((vocabulary) => words.every((word) => vocabulary.has(word)))
  const exports = Object.values(DECLARATIONS)
    .flatMap((file) => exportsOf(program, file))
    .map((symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol))
  const named = new Set(exports)

  // A word such as `key` is everywhere, so it counts only on a page that also names a function that has it.
  const needs = new Map()
  function need(owner, name, node) {
    const place = placeOf(node)
    if (!needs.has(place + name)) needs.set(place + name, { name, place, owners: new Set() })
    needs.get(place + name).owners.add(owner)
  }
  for (const symbol of exports) {
    const [node] = symbol.declarations
    need(symbol.name, symbol.name, node)
    if (symbol.flags & ts.SymbolFlags.Value) {
      for (const member of surfaceOf(checker, symbol, named)) need(symbol.name, member.symbol.name, member.node)
    }
  }
  const codes = exports.find(({ name }) => name === 'KeepErrorCode')
  for (const { value } of checker.getDeclaredTypeOfSymbol(codes).types) need('KeepError', value, codes.declarations[0])

  const unnamed = [...needs.values()]
    .filter(({ name, owners }) => ![...owners].some((owner) => areNamed(owner, name)))
    .map(({ name, place, owners }) => ({
      place,
      message: `No page names ${name}${owners.has(name) ? '' : ` beside ${[...owners].slice(0, 3).join(' or ')}`}.`,
    }))

  const known = new Set(Array.from(needs.values(), ({ name }) => name))
  for (const symbol of exports) {
    for (const member of membersOf(checker, checker.getDeclaredTypeOfSymbol(symbol))) known.add(member.symbol.name)
  }
  const gone = pages
    .flatMap(rowsOf)
    .filter(({ name }) => !known.has(name))
    .map(({ name, place }) => ({ place, message: `The package has no ${name}.` }))
  return [...unnamed, ...gone]
}
