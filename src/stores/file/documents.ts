// A store's four operations on one file. Each is synchronous, and throws `Busy` if it must be tried again.
import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { pathKey } from '../../core/paths.js'
import { isBranch } from '../../core/slots.js'
import {
  ASIDE,
  distinctDocuments,
  type DocumentFilter,
  type DocumentId,
  type Found,
  matches,
  type StoredEntry,
} from '../../core/store.js'
import { ABSENT, isPlain, type Plain } from '../../core/values.js'
import * as disk from './disk.js'
import { type Indivisible, toEntries, toSection, wholePathIn } from './entries.js'
import { Busy } from './faults.js'
import { createLock, type Lock } from './lock.js'
import { parseNotes, printNotes } from './notes.js'
import { createOwnership } from './ownership.js'
import { finishHeader, isSameDocument, nestedDocuments, readSection, versionOf, withSection } from './sections.js'
import { createSheets, type Sheet } from './sheet.js'

export interface Write {
  put: StoredEntry[]
  remove: string[]
}

export interface Documents {
  read(document: DocumentId, indivisible?: Indivisible): Found[]
  /** Commits the writes as one. */
  write(document: DocumentId, writes: Write[]): void
  erase(filter: DocumentFilter): void
  list(): DocumentId[]
}

/** A document as it is on disk. */
interface Opened {
  entries: StoredEntry[]
  /** The name and text of its notes. */
  name: string
  text: string
  isDamaged: boolean
  /** Missing for what an add-on keeps. */
  inFile?: { sheet: Sheet; owner: DocumentId | undefined; version: number }
}

/** What add-ons keep beside a document is no setting, and has notes alone. */
const isAside = ({ key }: DocumentId): boolean => key.includes(ASIDE)

/** Stands for the owner of a top level that nobody has opened. */
const NOBODY: DocumentId = { scope: '', key: '' }

function applyWrites(entries: StoredEntry[], writes: Write[]): StoredEntry[] {
  const byId = new Map(entries.map((entry) => [entry.id, entry]))
  for (const { put, remove } of writes) {
    for (const entry of put) byId.set(entry.id, entry)
    for (const id of remove) byId.delete(id)
  }
  return [...byId.values()]
}

/** A write shows which objects its keeper takes whole, so the file is read as that keeper read it. */
function indivisibleFor(writes: Write[]): Indivisible {
  const paths = new Set<string | undefined>()
  for (const { put, remove } of writes) {
    for (const id of remove) paths.add(wholePathIn(id))
    for (const { path, value, note } of put) if (!note && isPlain(value) && !isBranch(value)) paths.add(pathKey(path))
  }
  return (path) => paths.has(pathKey(path))
}

export function createDocuments(path: string, options: { key?: string | undefined; mode: number }): Documents {
  const withLock = createLock()
  const sheets = createSheets()
  const ownership = createOwnership(options.key)

  function exclusively(place: disk.Place, work: (lock: Lock) => void): void {
    disk.makeFolder(place)
    withLock(place.folder, (lock) => {
      disk.recover(place)
      work(lock)
    })
  }

  const isBlank = ({ file, folder }: disk.Place): boolean => !existsSync(file) && !existsSync(folder)

  function open(place: disk.Place, document: DocumentId, indivisible?: Indivisible, latest = Infinity): Opened {
    const name = disk.notesName(document)
    const text = disk.readNotes(place, name)
    const { notes, isDamaged } = parseNotes(text)
    const found = { name, text, isDamaged }
    if (isAside(document)) return { ...found, entries: notes?.hidden ?? [] }
    const sheet = sheets.read(place)
    const owner = ownership.find(place, sheet, document)
    const section = readSection(sheet, document, isSameDocument(owner, document))
    const entries = toEntries(section, notes, Math.min(sheet.editedAt, latest), indivisible)
    return { ...found, entries, inFile: { sheet, owner, version: section.version } }
  }

  function save(place: disk.Place, lock: Lock, sheet: Sheet, json: Plain, name: string, notes: string): void {
    const bytes = sheets.rewrite(sheet, json, !!notes)
    if (bytes) disk.commit(place, lock, { before: sheet.bytes, bytes, mode: options.mode, name, notes })
    else disk.commitNotes(place, lock, name, notes)
  }

  function write(place: disk.Place, lock: Lock, document: DocumentId, writes: Write[]): void {
    // The file's time says little about one value, so a hand edit that these writes did not see counts as earlier.
    const earliest = writes.flatMap(({ put }) => put).reduce((least, { at }) => Math.min(least, at), Infinity)
    const found = open(place, document, indivisibleFor(writes), earliest - 1)
    const entries = applyWrites(found.entries, writes)
    if (!entries.length && !found.entries.length) return
    if (found.isDamaged) disk.commitNotes(place, lock, `${found.name}.damaged`, found.text)
    if (!found.inFile) {
      const notes = printNotes({ ...document, version: 0, shown: [], hidden: entries })
      return disk.commitNotes(place, lock, found.name, notes)
    }
    const { sheet, owner, version } = found.inFile
    const isOwner = isSameDocument(owner, document)
    // An emptied file keeps its version, so that what is typed into it next is not migrated.
    const { section, shown } = toSection(entries, isOwner ? version : 0)
    const visible = new Set(shown)
    const hidden = entries.filter((entry) => !visible.has(entry))
    const json = finishHeader(withSection(sheet.json, document, isOwner, section), owner)
    ownership.record(place, lock, owner)
    save(place, lock, sheet, json, found.name, printNotes({ ...document, version: section.version, shown, hidden }))
  }

  function erase(place: disk.Place, lock: Lock, filter: DocumentFilter): void {
    const one = filter.key === undefined ? undefined : filter
    const prefix = one ? disk.notesName(one) : filter.scope === undefined ? '' : disk.scopePrefix(filter.scope)
    // Notes go first, as a conflict's other side must not outlive the value, and even if the file is broken.
    for (const name of disk.listNotes(place)) if (name.startsWith(prefix)) disk.commitNotes(place, lock, name, '')
    if (one && isAside(one)) return
    const sheet = sheets.read(place)
    const owner = ownership.find(place, sheet, one)
    const empty = { state: ABSENT, removed: [], version: 0 }
    let { json } = sheet
    for (const document of nestedDocuments(json))
      if (matches(filter, document)) json = withSection(json, document, false, empty)
    const isTop = matches(filter, owner ?? NOBODY)
    if (isTop) json = withSection(json, NOBODY, true, { ...empty, version: versionOf(json) })
    if (json === sheet.json) return
    // Nothing of a user may stay, not even the name.
    const nextOwner = isTop && owner?.scope ? undefined : owner
    ownership.record(place, lock, nextOwner)
    save(place, lock, sheet, finishHeader(json, nextOwner), disk.notesName(NOBODY), '')
    if (!nextOwner) ownership.release()
  }

  return {
    read(document, indivisible) {
      const place = disk.locate(path)
      const { name, text, isDamaged, entries } = open(place, document, indivisible)
      // Reading takes no lock, so that it writes nothing and works where nothing can be written.
      if (text !== disk.readNotes(place, name)) throw new Busy('another process keeps changing it')
      return isDamaged ? [...entries, { id: join(place.folder, name) }] : entries
    },

    write(document, writes) {
      const place = disk.locate(path)
      if (isBlank(place) && !writes.some(({ put }) => put.length)) return
      exclusively(place, (lock) => write(place, lock, document, writes))
    },

    erase(filter) {
      const place = disk.locate(path)
      if (!isBlank(place)) exclusively(place, (lock) => erase(place, lock, filter))
    },

    list() {
      const place = disk.locate(path)
      const sheet = sheets.read(place)
      const noted = disk.listNotes(place).flatMap((name) => parseNotes(disk.readNotes(place, name)).notes ?? [])
      const owner = ownership.find(place, sheet) ?? []
      return distinctDocuments([...noted, ...nestedDocuments(sheet.json)].concat(owner)).filter(
        (document) => open(place, document).entries.length,
      )
    },
  }
}
