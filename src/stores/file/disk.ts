// The file, and the hidden folder beside it that has the notes. A save must change both or neither:
//
//   1. `<token>.new` gets the file's text, then `<token>.<name>.next` the notes.
//   2. `<token>.new` is renamed over the file. This is the commit.
//   3. `<token>.<name>.next` is renamed to `<name>`.
//
// So after a crash, a `.next` counts exactly if its `.new` is gone, whatever was done to the file since.
import { Buffer } from 'node:buffer'
import { createHash } from 'node:crypto'
import * as fs from 'node:fs'
import { basename, dirname, isAbsolute, join, sep } from 'node:path'
import type { DocumentId } from '../../core/store.js'
import { Busy, codeOf, ifPresent, MAX_BYTES, tooLarge } from './faults.js'
import type { Lock } from './lock.js'

/** Where a file really is, behind any symbolic links. */
export interface Place {
  file: string
  folder: string
}

export interface Content {
  bytes: Uint8Array
  editedAt: number
}

function follow(path: string): string {
  const real = ifPresent(() => fs.realpathSync.native(path))
  if (real !== undefined || dirname(path) === path) return real ?? path
  // A link to what does not exist yet says where to make it.
  const parent = follow(dirname(path))
  const own = join(parent, basename(path))
  if (!fs.lstatSync(own, { throwIfNoEntry: false })?.isSymbolicLink()) return own
  const target = fs.readlinkSync(own)
  return follow(isAbsolute(target) ? target : parent + sep + target)
}

export function locate(path: string): Place {
  const file = follow(path)
  return { file, folder: join(dirname(file), `.${basename(file)}.keepstate`) }
}

const digest = (name: string): string => createHash('sha256').update(JSON.stringify(name)).digest('hex').slice(0, 16)

/** How the names of a scope's notes begin, so that they can be erased unread. */
export const scopePrefix = (scope: string): string => `${digest(scope)}-`

export const notesName = ({ scope, key }: DocumentId): string => `${scopePrefix(scope)}${digest(key)}.json`

export function readFile({ file }: Place): Content | undefined {
  return ifPresent(() => {
    const stats = fs.statSync(file)
    // Reading a pipe would never end, and a save would put a file in place of a device.
    if (!stats.isFile()) throw new Error(stats.isDirectory() ? 'it is a folder' : 'it is not a regular file')
    if (stats.size > MAX_BYTES) throw tooLarge()
    const bytes = fs.readFileSync(file)
    // Asked again, as an editor may have emptied the file just now.
    return { bytes, editedAt: Math.floor(fs.statSync(file).mtimeMs) }
  })
}

export const isSameBytes = (left?: Uint8Array, right?: Uint8Array): boolean =>
  left && right ? !Buffer.compare(left, right) : left === right

const namesIn = (folder: string): string[] => ifPresent(() => fs.readdirSync(folder)) ?? []

/** The notes of saves that were cut short after their commit, by the name that each is to get. */
function committedIn(names: string[]): Map<string, string> {
  const committed = new Map<string, string>()
  for (const staged of names) {
    const [, token, name] = /^([^.]+)\.(.+)\.next$/.exec(staged) ?? []
    if (name && !names.includes(`${token}.new`)) committed.set(name, staged)
  }
  return committed
}

export function listNotes({ folder }: Place): string[] {
  const names = namesIn(folder)
  return [...new Set([...names, ...committedIn(names).keys()])].filter((name) => /^\w{16}-\w{16}\.json/.test(name))
}

/** Gives no text if there are no such notes. */
export function readNotes({ folder }: Place, name: string): string {
  const read = (found?: string): string | undefined =>
    found && ifPresent(() => fs.readFileSync(join(folder, found), 'utf8'))
  return read(committedIn(namesIn(folder)).get(name)) ?? read(name) ?? ''
}

/** The ways in which a system says that it does not do something. */
const UNABLE = ['EPERM', 'EACCES', 'EISDIR', 'EINVAL', 'ENOTSUP']

function flushFolder(folder: string): void {
  let descriptor: number | undefined
  try {
    fs.fsyncSync((descriptor = fs.openSync(folder, 'r')))
  } catch (error) {
    // Windows and some file systems cannot flush a folder.
    if (!UNABLE.includes(codeOf(error)!)) throw error
  } finally {
    if (descriptor !== undefined) fs.closeSync(descriptor)
  }
}

/** One run under sudo must not lock the user out of their own file. */
function handOver(path: string, { file }: Place): void {
  const owner = process.geteuid?.() === 0 && fs.statSync(file, { throwIfNoEntry: false })
  try {
    if (owner) fs.lchownSync(path, owner.uid, owner.gid)
  } catch (error) {
    // On a network drive or in a container, even root may not.
    if (!UNABLE.includes(codeOf(error)!)) throw error
  }
}

function create(place: Place, name: string, data: Uint8Array | string, mode = 0o600): void {
  const path = join(place.folder, name)
  const descriptor = fs.openSync(path, 'wx', 0o600)
  try {
    handOver(path, place)
    if (mode !== 0o600) fs.fchmodSync(descriptor, mode)
    fs.writeFileSync(descriptor, data)
    fs.fsyncSync(descriptor)
  } finally {
    fs.closeSync(descriptor)
  }
}

export function makeFolder(place: Place): void {
  if (fs.existsSync(place.folder)) return
  // Nothing is made beside what is no settings file.
  readFile(place)
  const first = fs.mkdirSync(place.folder, { recursive: true, mode: 0o700 })
  if (!first) return
  handOver(place.folder, place)
  // Settings often live in a repository of dotfiles, where the notes do not belong.
  fs.writeFileSync(join(place.folder, '.gitignore'), '*\n')
  for (let made = place.folder; made.length >= first.length; made = dirname(made)) flushFolder(dirname(made))
}

function promote({ folder }: Place, staged: string, name: string): void {
  fs.renameSync(join(folder, staged), join(folder, name))
  if (fs.statSync(join(folder, name)).size) return
  fs.rmSync(join(folder, name))
  flushFolder(folder)
}

/** Finishes or takes back what other holders of the lock have left. */
export function recover(place: Place): void {
  const names = namesIn(place.folder)
  for (const [name, staged] of committedIn(names)) ifPresent(() => promote(place, staged, name))
  for (const ending of ['.next', '.new'])
    for (const name of names) if (name.endsWith(ending)) fs.rmSync(join(place.folder, name), { force: true })
}

/** Runs the steps of a save, and leaves none of its files behind if they fail. */
function staging(place: Place, token: string, steps: () => void): void {
  try {
    steps()
  } catch (error) {
    const names = namesIn(place.folder)
    if (names.includes(`${token}.new`)) {
      for (const name of names)
        if (name.startsWith(token) && name.endsWith('.next')) fs.rmSync(join(place.folder, name))
      fs.rmSync(join(place.folder, `${token}.new`))
    }
    // The files were cleared away under us, by a writer that took us for dead or by the person.
    throw codeOf(error) === 'ENOENT' ? new Busy('it was moved during the save') : error
  }
}

/** Replaces notes alone. No text removes them. */
export function commitNotes(place: Place, { token, confirm }: Lock, name: string, text: string): void {
  staging(place, token, () => {
    create(place, `${token}.new`, text)
    confirm()
    promote(place, `${token}.new`, name)
    flushFolder(place.folder)
  })
}

export interface Commit {
  /** What the file held when it was read. */
  before: Uint8Array | undefined
  bytes: Uint8Array
  mode: number
  name: string
  notes: string
}

export function commit(place: Place, { token, confirm }: Lock, { before, bytes, mode, name, notes }: Commit): void {
  // A rename would go ahead even though the person has made the file read-only.
  ifPresent(() => fs.accessSync(place.file, fs.constants.W_OK))
  staging(place, token, () => {
    create(place, `${token}.new`, bytes, mode)
    create(place, `${token}.${name}.next`, notes)
    flushFolder(place.folder)
    confirm()
    // An editor takes no lock, and may have saved while we waited for the disk.
    if (!isSameBytes(before, readFile(place)?.bytes)) throw new Busy('another program keeps changing it')
    try {
      fs.renameSync(join(place.folder, `${token}.new`), place.file)
    } catch (error) {
      // Windows refuses for as long as a virus scanner or a reader has the file open.
      const isHeld = process.platform === 'win32' && ['EPERM', 'EACCES', 'EBUSY'].includes(codeOf(error)!)
      throw isHeld ? new Busy('another program has it open') : error
    }
    flushFolder(dirname(place.file))
    ifPresent(() => promote(place, `${token}.${name}.next`, name))
  })
}
