// Finds the examples: the scripts in a page's code blocks, and each `@example` in the source.
import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { lineAt, read, root } from './pages.js'

const SCRIPTS = ['js', 'jsx', 'ts', 'tsx']
const MARKUP = ['html', 'vue', 'svelte']
const OTHERS = ['', 'css', 'json', 'jsonc', 'sh', 'sql', 'text']

function scriptsOf(file, { language, code, line }) {
  if (SCRIPTS.includes(language)) return [{ file, line, code, isTyped: language.startsWith('ts') }]
  if (OTHERS.includes(language)) return []
  // A block marked `javascript` must not escape the check.
  if (!MARKUP.includes(language)) {
    throw new Error(`${file}:${line - 1}: mark this block as one of ${[...SCRIPTS, ...MARKUP, ...OTHERS].join(' ')}`)
  }
  return Array.from(code.matchAll(/<script([^>]*)>([^]*?)<\/script>/g))
    .filter(([, attributes, script]) => script.trim() && !/importmap|json/.test(attributes))
    .map(({ 1: attributes, 2: script, index }) => ({
      file,
      line: line + lineAt(code, index) - 1,
      code: script,
      isTyped: attributes.includes('lang="ts"'),
    }))
}

export const pageSnippets = ({ file, blocks }) => blocks.flatMap((block) => scriptsOf(file, block))

function examplesOf(file) {
  const text = read(file)
  return Array.from(text.matchAll(/\* @example\b([^]*?)(?=\*\/|\* @\w)/g)).flatMap(({ 1: comment, index }) => {
    const code = comment.replace(/^ *\* ?/gm, '')
    // An editor shows these beside the types, so they are held to TypeScript's rules.
    const language = /^\s*<[a-z]/.test(code) ? 'html' : 'tsx'
    return scriptsOf(file, { language, code, line: lineAt(text, index) })
  })
}

export const sourceSnippets = () =>
  readdirSync(join(root, 'src'), { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .flatMap((name) => examplesOf(`src/${name.replaceAll('\\', '/')}`))
