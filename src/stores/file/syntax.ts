// Reads JSON with comments and trailing commas.
import { type Node, type ParseError, parseTree, printParseErrorCode } from 'jsonc-parser'
import { define, type Plain } from '../../core/values.js'
import { MAX_DEPTH } from '../bounds.js'
import { Flaw, tooDeep } from './faults.js'

export interface Parsed {
  text: string
  /** Missing if there is nothing but blanks and comments. */
  root: Node | undefined
  json: Plain
}

const CAUSES: Partial<Record<ReturnType<typeof printParseErrorCode>, string>> = {
  InvalidNumberFormat: 'this is not a number',
  UnexpectedEndOfNumber: 'this number is not finished',
  PropertyNameExpected: 'expected a key in double quotes',
  ValueExpected: 'expected a value',
  ColonExpected: 'expected a colon',
  CommaExpected: 'expected a comma before this',
  CloseBraceExpected: 'expected }',
  CloseBracketExpected: 'expected ]',
  EndOfFileExpected: 'expected the end of the file',
  UnexpectedEndOfComment: 'this comment is not closed',
  UnexpectedEndOfString: 'this text has no closing quote',
  InvalidUnicode: 'this text has a \\u without four hex digits; write a backslash as \\\\',
  InvalidEscapeCharacter: 'this text has an unknown escape; write a backslash as \\\\',
  InvalidCharacter: 'this text has a control character; write a tab as \\t',
}

/** The value is left out, as it may be a secret and messages end up in logs. */
function unexpected(text: string, offset: number): string {
  const code = text.codePointAt(offset)!
  const character = String.fromCodePoint(code)
  if (/[\p{C}\p{Z}]/u.test(character))
    return `unexpected invisible character U+${code.toString(16).toUpperCase().padStart(4, '0')}`
  if (/^(NaN|-?Infinity|undefined|True|False|None)\b/.test(text.slice(offset, offset + 10)))
    return 'JSON has no such value; write a number, true, false or null'
  return `unexpected ${character}; keys and text need straight double quotes, and comments begin with //`
}

/** Of two equal keys the later one holds, as with `JSON.parse`. */
function jsonOf(node: Node, depth = 0): unknown {
  if (!node.children) return node.value
  if (depth > MAX_DEPTH) throw tooDeep()
  if (node.type === 'array') return node.children.map((item) => jsonOf(item, depth + 1))
  const object = {}
  for (const { children } of node.children) define(object, children![0]!.value, jsonOf(children![1]!, depth + 1))
  return object
}

export function parseText(text: string): Parsed {
  const errors: ParseError[] = []
  let root: Node | undefined
  try {
    root = parseTree(text, errors, { allowTrailingComma: true, allowEmptyContent: true })
  } catch (error) {
    throw error instanceof RangeError ? tooDeep() : error
  }
  if (errors[0]) {
    const { error, offset } = errors[0]
    throw new Flaw(CAUSES[printParseErrorCode(error)] ?? unexpected(text, offset), text.slice(0, offset))
  }
  if (root && root.type !== 'object') throw new Flaw('expected an object, in { and }', text.slice(0, root.offset))
  return { text, root, json: root ? (jsonOf(root) as Plain) : {} }
}

/** A fault in the value that these keys lead to. */
export function flawAt({ text, root }: Parsed, keys: readonly string[], message: string): Flaw {
  let node = root
  for (const key of keys) {
    const members = node?.children ?? []
    const inner =
      node?.type === 'array'
        ? members[+key]
        : members.findLast((each) => each.children![0]!.value === key)?.children![1]
    if (!inner) break
    node = inner
  }
  return new Flaw(message, text.slice(0, node?.offset ?? 0))
}
