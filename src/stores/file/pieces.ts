// Cuts the text of an object or array into its members and the blanks and comments around each, so that
// members can come, go and move with their comments.
import type { Node } from 'jsonc-parser'

export interface Piece {
  node: Node
  /** What stands before the member, from the end of the previous member's line. */
  lead: string
  /** What stands between the member and its comma. */
  gap: string
  /** The rest of the member's line. */
  tail: string
}

export interface Pieces {
  /** The rest of the opening bracket's line. */
  head: string
  members: Piece[]
  /** What stands before the closing bracket. */
  foot: string
  hasTrailingComma: boolean
}

// The text has been parsed, so between members there is nothing but these, blanks and a comma.
const COMMENT = String.raw`//[^\r\n]*|/\*[^]*?\*/`
const MARKS = new RegExp(String.raw`${COMMENT}|[,\r\n]`, 'g')
const STRINGS_AND_COMMENTS = new RegExp(String.raw`"[^"\\]*(?:\\.[^"\\]*)*"|${COMMENT}`, 'g')

export const endOf = ({ offset, length }: Node): number => offset + length

export const commentsIn = (text: string): string[] =>
  text.includes('/') ? (text.match(STRINGS_AND_COMMENTS) ?? []).filter((found) => found[0] === '/') : []

export function endsInLineComment(blanks: string): boolean {
  const last = commentsIn(blanks).at(-1)
  return !!last?.startsWith('//') && blanks.endsWith(last)
}

/** Where the first of these characters stands outside a comment, or -1. */
function find(between: string, characters: string): number {
  MARKS.lastIndex = 0
  for (let found; (found = MARKS.exec(between));) if (characters.includes(found[0])) return found.index
  return -1
}

export function cut(text: string, container: Node): Pieces {
  const pieces: Pieces = { head: '', members: [], foot: '', hasTrailingComma: false }
  let from = container.offset + 1
  for (const node of [...container.children!, undefined]) {
    const between = text.slice(from, node?.offset ?? endOf(container) - 1)
    const comma = find(between, ',')
    const rest = between.slice(comma + 1)
    const lineEnd = Math.max(find(rest, '\r\n'), 0)
    const previous = pieces.members.at(-1)
    if (previous) {
      previous.gap = between.slice(0, Math.max(comma, 0))
      previous.tail = rest.slice(0, lineEnd)
    } else pieces.head = rest.slice(0, lineEnd)
    if (node) {
      pieces.members.push({ node, lead: rest.slice(lineEnd), gap: '', tail: '' })
      from = endOf(node)
    } else {
      pieces.foot = rest.slice(lineEnd)
      pieces.hasTrailingComma = comma >= 0
    }
  }
  return pieces
}
