// Makes a file's text say something else, and changes as little of it as that takes. jsonc-parser's own
// `modify` parses the whole text for each path, and drops the comments near what it removes.
import type { Node } from 'jsonc-parser'
import { isPlain, type Plain } from '../../core/values.js'
import { commentsIn, cut, endOf, endsInLineComment, type Piece } from './pieces.js'
import type { Parsed } from './syntax.js'
import { TAG } from './tagged.js'

/** A member of the new object or array, and the old one whose text it takes over. */
interface Wanted {
  piece?: Piece | undefined
  key?: string
  before?: unknown
  value: unknown
}

/** An object on one line is spread over several when new keys make it longer than this. */
const LINE_LENGTH = 80

const printInline = (value: unknown): string =>
  JSON.stringify(value, null, 1)
    .replace(/(?<=\[)\n *|\n *(?=\])/g, '')
    .replace(/\n */g, ' ')

const hasBreak = (text: string): boolean => /[\r\n]/.test(text)

/** The core's `equal` sorts keys and guards against cycles, which is slow for thousands of them. */
export function isSameJson(left: unknown, right: unknown): boolean {
  if (left === right) return true
  if (typeof left !== 'object' || typeof right !== 'object' || !left || !right) return false
  const keys = Object.keys(left)
  return (
    Array.isArray(left) === Array.isArray(right) &&
    keys.length === Object.keys(right).length &&
    keys.every((key) => Object.hasOwn(right, key) && isSameJson((left as Plain)[key], (right as Plain)[key]))
  )
}

function matchKeys(members: Piece[], before: Plain, after: Plain): Wanted[] {
  const keyOf = ({ node }: Piece): string => node.children![0]!.value
  const holders = new Map(members.map((piece) => [keyOf(piece), piece]))
  const wanted = members.flatMap((piece): Wanted[] => {
    const key = keyOf(piece)
    if (!Object.hasOwn(after, key)) return []
    // Of two equal keys, the earlier is not read and stays as it is.
    return [
      holders.get(key) === piece
        ? { piece, key, before: before[key], value: after[key] }
        : { piece, value: null, before: null },
    ]
  })
  const last = wanted.at(-1)?.key === TAG && wanted.length > 1 ? wanted.splice(-1) : []
  for (const key of Object.keys(after)) if (!holders.has(key)) wanted.push({ key, value: after[key] })
  return [...wanted, ...last]
}

/** An item keeps its text wherever it moves. One that is new takes over from one that is gone from its place. */
function matchItems(members: Piece[], before: unknown[], after: unknown[]): Wanted[] {
  const places = new Map<string, number[]>()
  for (let index = before.length; index--;) {
    const text = JSON.stringify(before[index])
    if (!places.get(text)?.push(index)) places.set(text, [index])
  }
  const origins = after.map((value) => places.get(JSON.stringify(value))?.pop())
  const taken = new Set(origins)
  return after.map((value, index) => {
    const origin = origins[index] ?? (taken.has(index) ? -1 : index)
    return { piece: members[origin], before: before[origin], value }
  })
}

const isSameKind = ({ type }: Node, value: unknown): boolean =>
  type === 'array' ? Array.isArray(value) : type === 'object' && isPlain(value)

export function rewriteText({ text, root, json }: Parsed, wantedJson: Plain): string {
  const newline = /\r\n?|\n/.exec(text)?.[0] ?? '\n'
  const indentIn = (blanks = ''): string | undefined => /[\r\n]([ \t]*)[^\r\n]*$/.exec(blanks)?.[1]
  const first = root?.children![0]
  const step = (first && indentIn(text.slice(root.offset, first.offset))) || '  '
  const textOf = (node: Node): string => text.slice(node.offset, endOf(node))

  /** With no indent, it stays on one line. */
  const print = (value: unknown, indent?: string): string =>
    indent === undefined ? printInline(value) : JSON.stringify(value, null, step).replaceAll('\n', newline + indent)

  function rewriteContainer(container: Node, before: unknown, after: unknown, outer: string): string {
    const { head, members, foot, hasTrailingComma } = cut(text, container)
    const wanted = Array.isArray(after)
      ? matchItems(members, before as unknown[], after)
      : matchKeys(members, before as Plain, after as Plain)
    const wasInline = members.length > 0 && !hasBreak(foot) && !members.some(({ lead }) => hasBreak(lead))
    const added = wanted.flatMap(({ piece, key, value }) => (piece || key === undefined ? [] : [key, value]))
    const isInline = wasInline && (!added.length || container.length + printInline(added).length <= LINE_LENGTH)
    const indent = members.map(({ lead }) => indentIn(lead)).find((found) => found !== undefined) ?? outer + step
    const lineStart = newline + indent
    const space = isInline ? (members[1]?.lead.replace(/\S[^]*/, '') ?? ' ') : lineStart
    const parts = [text[container.offset]!]
    let isInComment = false

    function add(part: string, isBlanks?: boolean): void {
      if (!part) return
      parts.push(isInComment && !/^[\r\n]/.test(part) ? lineStart + part.trimStart() : part)
      isInComment = !!isBlanks && endsInLineComment(part)
    }

    function addComments(from: string): void {
      for (const comment of commentsIn(from)) add((isInline && comment[1] === '*' ? ' ' : lineStart) + comment, true)
    }

    // The comments of a member that goes stay where it was.
    const kept = new Set(wanted.map(({ piece }) => piece))
    const goneBefore = new Map<Piece | undefined, Piece[]>()
    let gone: Piece[] = []
    for (const piece of [...members, undefined]) {
      if (piece && !kept.has(piece)) gone.push(piece)
      else {
        goneBefore.set(piece, gone)
        gone = []
      }
    }

    function addRemains(next: Piece | undefined): void {
      for (const { lead, node, gap, tail } of goneBefore.get(next)!.splice(0)) {
        if (lead.trim()) add(lead.trimEnd(), true)
        addComments(textOf(node) + gap + tail)
      }
    }

    function addMember({ piece, key, before: old, value }: Wanted, index: number): void {
      const opening = isInline && !index ? members[0]!.lead.replace(/\S[^]*/, '') : space
      const printed = (): string => print(value, isInline ? undefined : indent)
      if (!piece) {
        add(opening, true)
        return add(key === undefined ? printed() : `${JSON.stringify(key)}: ${printed()}`)
      }
      const { node, lead } = piece
      const inner = node.type === 'property' ? node.children![1]! : node
      const isSame = isSameJson(old, value)
      addRemains(piece)
      if (!isSame && !isSameKind(inner, value)) addComments(textOf(inner))
      const staysInPlace = !wasInline || (isInline && piece === members[index])
      add(staysInPlace ? lead : opening + lead.trimStart(), true)
      add(text.slice(node.offset, inner.offset))
      if (isSame) add(textOf(inner))
      else if (!isSameKind(inner, value)) add(printed())
      else add(rewriteContainer(inner, old, value, indentIn(lead) ?? (isInline ? outer : indent)))
    }

    add(head, true)
    wanted.forEach((member, index) => {
      addMember(member, index)
      add(member.piece?.gap ?? '', true)
      if (index < wanted.length - 1 || hasTrailingComma) add(',')
      add(member.piece?.tail ?? '', true)
    })
    addRemains(undefined)
    const isEmpty = parts.length === 1 && !foot.trim()
    const needsBreak = !hasBreak(foot) && (isInComment || !members.length || wasInline !== isInline)
    if (!isEmpty) add(needsBreak ? foot.trimEnd() + newline + outer : foot, true)
    return parts.join('') + text[endOf(container) - 1]
  }

  if (!root) return (text.trim() ? text.trimEnd() + newline : '') + print(wantedJson, '') + newline
  return text.slice(0, root.offset) + rewriteContainer(root, json, wantedJson, '') + text.slice(endOf(root))
}
