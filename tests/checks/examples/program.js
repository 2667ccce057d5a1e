// Type-checks every example in one program, each as a module of its own. What an example leaves undefined comes from
// the file in apps/ that is named in its path (docs/vue.md and src/bindings/vue get vue.ts), or else from common.ts.
import { readdirSync } from 'node:fs'
import { createRequire } from 'node:module'
import { posix } from 'node:path'
import { ENTRIES } from '../../support/entries.js'
import { root } from './pages.js'

// The compiler that builds the package.
export const ts = createRequire(`${root}/`)('typescript')

const here = `${root}/tests/checks/examples`
const APPS = readdirSync(`${here}/apps`).map((name) => posix.basename(name, '.ts'))
const appFile = (name) => `${here}/apps/${name}.ts`
const appOf = (file) => appFile(file.split(/[/.]/).findLast((part) => APPS.includes(part)) ?? 'common')

export const DECLARATIONS = Object.fromEntries(
  Object.entries(ENTRIES).map(([name, file]) => [name, file.replaceAll('\\', '/').replace(/js$/, 'd.ts')]),
)

const OPTIONS = {
  strict: true,
  noEmit: true,
  skipLibCheck: true,
  module: ts.ModuleKind.Preserve,
  moduleDetection: ts.ModuleDetectionKind.Force,
  target: ts.ScriptTarget.ES2023,
  jsx: ts.JsxEmit.ReactJSX,
  typeRoots: [`${root}/node_modules/@types`],
  types: ['node'],
  paths: Object.fromEntries(Object.entries(DECLARATIONS).map(([name, file]) => [name, [file]])),
}

// JavaScript cannot give a parameter a type.
const UNTYPED_PARAMETER = [7006, 7019, 7031]
const UNKNOWN_NAME = 2304

/** A host that also has the `virtual` files, and parses each file once. */
function createHost(virtual) {
  const host = ts.createCompilerHost(OPTIONS)
  const { fileExists, readFile, getSourceFile } = host
  const parsed = new Map()
  return Object.assign(host, {
    jsDocParsingMode: ts.JSDocParsingMode.ParseForTypeErrors,
    directoryExists: (folder) => folder.startsWith(here) || ts.sys.directoryExists(folder),
    fileExists: (file) => virtual.has(file) || fileExists(file),
    readFile: (file) => virtual.get(file) ?? readFile(file),
    getSourceFile(file, ...rest) {
      if (!parsed.has(file)) parsed.set(file, getSourceFile(file, ...rest))
      return parsed.get(file)
    },
  })
}

export function exportsOf(program, file) {
  const checker = program.getTypeChecker()
  return checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)))
}

/** The names that a statement declares or imports. */
function namesIn(node) {
  if (ts.isIdentifier(node)) return [node.text]
  return [node.name, node.importClause, node.namedBindings]
    .concat(node.declarationList?.declarations, node.elements)
    .flatMap((child) => (child ? namesIn(child) : []))
}

const specifier = (file) => JSON.stringify(file.replace(/(\.d)?\.ts$/, '.js'))

const isAssignable = ({ valueDeclaration }) => valueDeclaration?.parent?.flags & ts.NodeFlags.Let

/** The example, after one line that imports what it leaves undefined. */
function toModule({ file, code }, declared) {
  const app = appOf(file)
  const sources = new Map()
  // An example that shows its imports of keepstate must show them all, as it will be copied.
  const implied = /from 'keepstate/.test(code) ? [] : Object.values(DECLARATIONS)
  for (const source of [...implied, app]) {
    for (const symbol of exportsOf(declared, source)) sources.set(symbol.name, { source, symbol })
  }

  const own = ts.createSourceFile('example.tsx', code, OPTIONS.target).statements.flatMap(namesIn)
  const imports = [...new Set(code.match(/[\w$]+/g))]
    .filter((name) => sources.has(name) && !own.includes(name))
    .map((name) =>
      // An import cannot be assigned to.
      isAssignable(sources.get(name).symbol)
        ? `declare let ${name}: typeof import(${specifier(sources.get(name).source)}).${name};`
        : `import { ${name} } from ${specifier(sources.get(name).source)};`,
    )

  // JavaScript has no annotations, so the app's `Types` supply those of variables, and its `Props` those of components.
  const types = exportsOf(declared, app).find(({ name }) => name === 'Types')?.members
  const body = code
    .replace(/^ {0,2}(?:const|let) (\w+)(?= =)/gm, (start, name) =>
      types?.has(name) ? `${start}: import(${specifier(app)}).Types['${name}']` : start,
    )
    .replace(/function [A-Z]\w*\(\{[^}]*\}(?=\))/g, (start) => `${start}: import(${specifier(app)}).Props`)
    // The example is the body of a component.
    .replace(/^return /gm, 'void ')
  return `${imports.join('')}\n${body}`
}

export const isOurs = (node) => node?.getSourceFile().fileName.startsWith(`${root}/dist/`)

/** Arguments to keepstate whose type is `any`, for which a pass would prove nothing. */
function uncheckedArguments(program, node) {
  const checker = program.getTypeChecker()
  const callsUs = ts.isCallExpression(node) && isOurs(checker.getResolvedSignature(node)?.declaration)
  const found = (callsUs ? node.arguments : [])
    .filter((argument) => checker.getTypeAtLocation(argument).flags & ts.TypeFlags.Any)
    .map((argument) => ({ start: argument.getStart(), messageText: `${argument.getText()} has no type to check.` }))
  node.forEachChild((child) => void found.push(...uncheckedArguments(program, child)))
  return found
}

export function compile(snippets) {
  const virtual = new Map()
  const host = createHost(virtual)
  const known = [...Object.values(DECLARATIONS), ...APPS.map(appFile)]
  const declared = ts.createProgram(known, OPTIONS, host)

  const examples = new Map()
  for (const snippet of snippets) {
    // A block whose first line names a file can be imported by the other blocks of its page.
    const name = /^\/\/ (\S+)\.[jt]sx?\n/.exec(snippet.code)?.[1] ?? snippet.line
    const path = `${here}/${snippet.file}/${name}.tsx`
    examples.set(path, snippet)
    virtual.set(path, toModule(snippet, declared))
  }
  for (const [path, { file, code }] of examples) {
    for (const [, relative] of code.matchAll(/from '(\.\/.+)\.js'/g)) {
      const sibling = posix.join(path, '..', `${relative}.tsx`)
      if (!virtual.has(sibling)) virtual.set(sibling, `export * from ${specifier(appOf(file))}`)
    }
  }

  const program = ts.createProgram([...known, ...examples.keys()], OPTIONS, host)
  const faults = [...APPS.map(appFile), ...examples.keys()].flatMap((path) => {
    const source = program.getSourceFile(path)
    const { file = posix.relative(root, path), line = 2, isTyped = true } = examples.get(path) ?? {}
    const errors = [...program.getSyntacticDiagnostics(source), ...program.getSemanticDiagnostics(source)].filter(
      ({ code }) => isTyped || !UNTYPED_PARAMETER.includes(code),
    )
    return (errors.length ? errors : uncheckedArguments(program, source)).map(({ start, messageText, code }) => ({
      place: `${file}:${line + source.getLineAndCharacterOfPosition(start).line - 1}`,
      message:
        ts.flattenDiagnosticMessageText(messageText, '\n') +
        (code === UNKNOWN_NAME ? ` Import it, or declare it in ${posix.relative(root, appOf(file))}.` : ''),
    }))
  })
  return { program, faults }
}
