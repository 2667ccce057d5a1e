// The rules of an undo history: what makes one step, and what of a step can still be taken back.
import { pathKey } from '../../core/paths.js'
import { intended, isBranch, type Slot, slotAt, slotsIn } from '../../core/slots.js'
import type { Path } from '../../core/types.js'
import { ABSENT, equal, isPlain, type Plain } from '../../core/values.js'

/** Values are in lists of one, and an empty list is no value at all, so that a step can be stored. */
export interface Move {
  path: Path
  from: unknown[]
  to: unknown[]
}

/** Never changed, so that what is stored can be told from what is not. */
export interface Step {
  moves: Move[]
  at: number
  /** Rises along the history. */
  order: number
  isUndone: boolean
  weight: number
  /** For typing, what the last key did. */
  key?: 'letter' | 'space' | 'delete' | undefined
}

export const wrap = (value: unknown): unknown[] => (value === ABSENT ? [] : [value])

export const unwrap = (list: unknown[]): unknown => (list.length ? list[0] : ABSENT)

/** How far into a list a row's text is looked for. */
const MAX_ROW_DEPTH = 6

/** A list is one path. If just one text in it has changed, this gives the move of that text. */
function toText(move: Move, depth = 0): Move | undefined {
  const [from, to] = [move.from[0], move.to[0]] as [Plain, Plain]
  if (typeof from === 'string' && typeof to === 'string') return move
  if (depth > MAX_ROW_DEPTH || ![from, to].every((value) => Array.isArray(value) || isPlain(value))) return undefined
  const [key, ...others] = Object.keys({ ...from, ...to }).filter((each) => !equal(from[each], to[each]))
  if (key === undefined || others.length) return undefined
  return toText({ path: [...move.path, key], from: [from[key]], to: [to[key]] }, depth + 1)
}

export function keyOf([move, ...others]: Move[]): Step['key'] {
  const text = !others.length && toText(move!)
  if (!text) return undefined
  const [from, to] = [text.from[0] as string, text.to[0] as string]
  if (to.length < from.length) return 'delete'
  let index = 0
  while (index < from.length && from[index] === to[index]) index++
  return /\s/.test(to[index] ?? '') ? 'space' : 'letter'
}

/** Whether edits go on from a step: the same paths, no toggle or paste, no turn to deleting, and no new word. */
export function continues(step: Step, moves: Move[]): boolean {
  const key = keyOf(moves)
  const narrow = (move: Move): Move => (key && toText(move)) || move
  const isSameRun =
    step.moves.length === moves.length &&
    moves.every((move, index) => {
      const { path, from, to } = narrow(move)
      const earlier = narrow(step.moves[index]!)
      const isBulk = key && Math.abs((to[0] as string).length - (from[0] as string).length) > 8
      return pathKey(path) === pathKey(earlier.path) && equal(earlier.to, from) && typeof to[0] !== 'boolean' && !isBulk
    })
  return isSameRun && (key === step.key || (step.key === 'letter' && key === 'space'))
}

/** One run of moves followed by another. */
export function combine(first: Move[], second: Move[]): Move[] {
  const moves = new Map(first.map((move) => [pathKey(move.path), move]))
  for (const move of second)
    moves.set(pathKey(move.path), { ...move, from: moves.get(pathKey(move.path))?.from ?? move.from })
  return [...moves.values()]
}

/** The moves that turn a step around, less those whose paths something else has changed since. */
export function reversal({ moves, isUndone }: Step, root: Slot): Move[] {
  const turned = moves.map((move) => (isUndone ? move : { path: move.path, from: move.to, to: move.from }))
  const possible = turned.filter(
    ({ path, from, to }) => !equal(from, to) && equal(intended(slotAt(root, path)), unwrap(from)),
  )
  const slots = new Set(possible.map(({ path }) => slotAt(root, path)))
  // An object may go only if all that is in it goes with it.
  return possible.filter(
    ({ path, to }) =>
      isBranch(unwrap(to)) || slotsIn(slotAt(root, path)).every((slot) => slots.has(slot) || intended(slot) === ABSENT),
  )
}
