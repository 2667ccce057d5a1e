// The file as a whole: read, parsed and checked, and turned into bytes again.
import type { Plain } from '../../core/values.js'
import { isSameBytes, type Place, readFile } from './disk.js'
import { decodeText, encodeText, type Encoding, PLAIN } from './encoding.js'
import { Busy, MAX_BYTES, tooLarge } from './faults.js'
import { isSameJson, rewriteText } from './rewrite.js'
import { checkHeader } from './sections.js'
import { type Parsed, parseText } from './syntax.js'

/** How long an empty file is taken for one that an editor is about to fill. */
const FILLING_TIME = 1000

export interface Sheet extends Parsed {
  /** Missing if there is no file. */
  bytes: Uint8Array | undefined
  encoding: Encoding
  editedAt: number
}

export interface Sheets {
  read(place: Place): Sheet
  /** The bytes of a file that says `json`, or nothing if this one does. With `isNeeded`, no file does not say `{}`. */
  rewrite(sheet: Sheet, json: Plain, isNeeded: boolean): Uint8Array | undefined
}

export function createSheets(): Sheets {
  let latest: Omit<Sheet, 'editedAt'> | undefined

  function parse(bytes: Uint8Array | undefined): Omit<Sheet, 'editedAt'> {
    if (latest && isSameBytes(latest.bytes, bytes)) return latest
    const { text, encoding } = bytes ? decodeText(bytes) : { text: '', encoding: PLAIN }
    const parsed = parseText(text)
    checkHeader(parsed)
    return (latest = { ...parsed, bytes, encoding })
  }

  return {
    read(place) {
      const { bytes, editedAt = 0 } = readFile(place) ?? {}
      if (bytes?.length === 0 && Math.abs(Date.now() - editedAt) < FILLING_TIME)
        throw new Busy('it keeps being emptied')
      // A time from a clock that runs ahead would win over every later edit.
      return { ...parse(bytes), editedAt: Math.min(editedAt, Date.now()) }
    },

    rewrite(sheet, json, isNeeded) {
      if (isSameJson(sheet.json, json) && (sheet.root || !isNeeded)) return undefined
      const bytes = encodeText(rewriteText(sheet, json), sheet.encoding)
      if (bytes.length > MAX_BYTES) throw tooLarge()
      // No save may leave a file that does not open. The next read needs the parse in any case.
      if (!isSameJson(parse(bytes).json, json)) throw new Error('the new text does not read back')
      return bytes
    },
  }
}
