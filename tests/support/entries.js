// The package's import paths, and the built file behind each.
import { readFileSync } from 'node:fs'
import { join } from 'node:path'

const root = join(import.meta.dirname, '../..')
const { exports, peerDependencies } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'))

export const ENTRIES = Object.fromEntries(
  Object.entries(exports).flatMap(([path, { default: file }]) =>
    file ? [[join('keepstate', path), join(root, file)]] : [],
  ),
)

/** The project has copies of these for their types. A test must use one copy throughout: its own. */
export const PEERS = Object.keys(peerDependencies)
