// What a value may be if it is to pass through text. Writing and reading apply the same bounds, so all that is
// written can be read, and no text can make the walks that follow overflow the stack or go on for ever.
import { KeepError } from '../core/errors.js'
import { isPlain } from '../core/values.js'

export const MAX_DEPTH = 200

/** A text may stand for this many values, and for ten more with each of its characters. */
const FREE_VALUES = 100_000

/** This many characters weigh as much as one value. */
const CHARACTERS = 16

function weightOf(leaf: unknown): number {
  // A view is copied with all of its buffer. In base 16, even a huge integer is quick to print.
  const bytes = ArrayBuffer.isView(leaf) ? leaf.buffer : (leaf as ArrayBuffer)
  return bytes.byteLength ?? (leaf as bigint).toString(16).length / CHARACTERS
}

/** Throws unless the value, `depth` levels down, is within the bounds for a text of this `length`. */
export function checkBounds(value: unknown, { depth = 0, length = Infinity } = {}): void {
  const ancestors = new Set<unknown>()
  let room = FREE_VALUES + 10 * length

  function spend(weight: number): void {
    if ((room -= weight) < 0) throw new KeepError('too-large', 'it has too many gaps or repeated references')
  }

  // What is shared counts each time that it is met, as it does for whoever compares or splits it.
  function visit(member: unknown): void {
    if (depth + ancestors.size > MAX_DEPTH) throw new KeepError('too-large', `nested over ${MAX_DEPTH} levels deep`)
    spend(1)
    if (!member || typeof member === 'number' || ancestors.has(member)) return
    let members: unknown[]
    if (isPlain(member)) members = [...Object.keys(member), ...Object.values(member)]
    else if (member instanceof Map || member instanceof Set) members = [...member]
    else if (Array.isArray(member)) members = Object.values(member)
    else return spend(weightOf(member))
    if (Array.isArray(member)) spend(member.length - members.length)
    ancestors.add(member)
    for (const each of members) visit(each)
    ancestors.delete(member)
  }

  visit(value)
}
