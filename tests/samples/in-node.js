// What writing and opening the samples share in Node.
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { dirname, join, relative } from 'node:path'

export const FOLDERS = readdirSync(import.meta.dirname).filter((name) => /^\d+$/.test(name))

/** Keeps formatters away from a sample, and git from obeying the `.gitignore` in one. */
const ENDING = '.sample'

const pathOf = (folder, name) => join(import.meta.dirname, folder, name)

export const readBytes = (folder, name) => readFileSync(pathOf(folder, name) + ENDING)

export const readText = (folder, name) => readBytes(folder, name).toString()

export const hasFolder = (folder) => existsSync(pathOf(folder, ''))

function create(path, data) {
  mkdirSync(dirname(path), { recursive: true })
  writeFileSync(path, data, { flag: 'wx' })
}

export const writeSample = (folder, name, data) => create(pathOf(folder, name) + ENDING, data)

export const filesIn = (folder) =>
  readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((file) => file.isFile())
    .map((file) => relative(folder, join(file.parentPath, file.name)))

/** Copies the sample of the file store to where it may be written to. */
export function unpackFiles(folder, target) {
  const source = pathOf(folder, 'file')
  for (const name of filesIn(source))
    create(join(target, name.slice(0, -ENDING.length)), readFileSync(join(source, name)))
}

export function storageOf(items) {
  return {
    getItem: (name) => items[name],
    setItem: (name, text) => void (items[name] = text),
    removeItem: (name) => void delete items[name],
  }
}

/** An undo history belongs to a tab, which is named there. */
export const SESSION = storageOf({ 'keepstate-tab': 'sample' })
