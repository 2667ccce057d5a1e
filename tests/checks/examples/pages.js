// The manual's pages, each split into its code blocks and the prose around them.
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'

export const root = join(import.meta.dirname, '../../..').replaceAll('\\', '/')

const FENCE = /^( *)```(\w*).*\n([^]*?)^\1```$/gm

export const read = (file) => readFileSync(join(root, file), 'utf8').replaceAll('\r\n', '\n')

export const lineAt = (text, index) => text.slice(0, index).split('\n').length

/** In `prose` the blocks are blank lines, so that its line numbers are the page's. */
export function toPage(file, text) {
  const blocks = Array.from(text.matchAll(FENCE), ({ 2: language, 3: code, index }) => ({
    language,
    code,
    line: lineAt(text, index) + 1,
  }))
  return { file, blocks, prose: text.replace(FENCE, (block) => block.replace(/.+/g, '')) }
}

export function readPages() {
  const docs = readdirSync(join(root, 'docs')).filter((name) => name.endsWith('.md'))
  return ['README.md', ...docs.map((name) => `docs/${name}`)].map((file) => toPage(file, read(file)))
}
