// Bytes to text and back, in the encoding that the person's editor chose.
import { Buffer, isUtf8 } from 'node:buffer'
import { Flaw } from './faults.js'

export interface Encoding {
  name: 'utf-8' | 'utf-16le' | 'utf-16be'
  hasMark: boolean
}

export const PLAIN: Encoding = { name: 'utf-8', hasMark: false }

const MARK = '\ufeff'

/** JSON and comments begin with an ASCII character, so a zero byte gives UTF-16 away even without a mark. */
function detect([first, second, third, fourth]: Uint8Array): Encoding['name'] {
  if ((first === 0 && second === 0) || (third === 0 && fourth === 0))
    throw new Flaw('it has zero bytes where text should be; save it as UTF-8', '')
  if (second === 0 || (first === 0xff && second === 0xfe)) return 'utf-16le'
  return first === 0 || (first === 0xfe && second === 0xff) ? 'utf-16be' : 'utf-8'
}

export function decodeText(bytes: Uint8Array): { text: string; encoding: Encoding } {
  const name = detect(bytes)
  const copy = Buffer.from(bytes)
  if (name !== 'utf-8' && bytes.length % 2) throw new Flaw('it ends in the middle of a UTF-16 character')
  const text = (name === 'utf-16be' ? copy.swap16() : copy).toString(name === 'utf-8' ? 'utf8' : 'utf16le')
  // Guessing a code page would put wrong letters in the person's values, and the next save would fix them there.
  if (name === 'utf-8' && !isUtf8(bytes))
    throw new Flaw('this character is not UTF-8; save the file as UTF-8', text.slice(0, text.indexOf('\ufffd')))
  return { text: text.replace(/^\ufeff+/, ''), encoding: { name, hasMark: text.startsWith(MARK) } }
}

export function encodeText(text: string, { name, hasMark }: Encoding): Uint8Array {
  const bytes = Buffer.from(hasMark ? MARK + text : text, name === 'utf-8' ? 'utf8' : 'utf16le')
  return name === 'utf-16be' ? bytes.swap16() : bytes
}
