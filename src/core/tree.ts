// State as the core holds it: plain objects become branches, and everything else is a leaf, which is
// never mutated. An entry sets or removes one node.
import type { Entry, Path } from './types.js'
import { ABSENT, equal, isPlain } from './values.js'

export class Branch extends Map<string, Tree> {}

/** A branch, a leaf or `ABSENT`. */
export type Tree = unknown

export const isBranch = (node: Tree): node is Branch => node instanceof Branch

const childOf = (node: Tree, key: string): Tree => (isBranch(node) && node.has(key) ? node.get(key) : ABSENT)

export const nodeAt = (tree: Tree, path: Path): Tree => path.reduce(childOf, tree)

export const clone = (node: Tree): Tree =>
  isBranch(node) ? new Branch(Array.from(node, ([key, child]) => [key, clone(child)])) : node

/** Puts a node at a path, in place, making branches on the way. Returns the root, which may be a new one. */
export function graft(tree: Tree, path: Path, node: Tree, depth = 0): Tree {
  const key = path[depth]
  if (key === undefined) return node
  const branch = isBranch(tree) ? tree : new Branch()
  const child = graft(childOf(branch, key), path, node, depth + 1)
  if (child === ABSENT) branch.delete(key)
  else branch.set(key, child)
  return branch
}

/** Whether an entry is `{}`, which says "an object is here" and leaves its members to other entries. */
export const opensBranch = ({ value }: Entry): boolean => isPlain(value) && !Object.keys(value).length

export const nodeOf = (entry: Entry): Tree => (entry.removed ? ABSENT : opensBranch(entry) ? new Branch() : entry.value)

/** Applies entries in order, in place. */
export const lay = (tree: Tree, entries: readonly Entry[]): Tree =>
  entries.reduce((result, entry) => graft(result, entry.path, nodeOf(entry)), tree)

/** Whether a tree says what an entry says. */
export function holds(tree: Tree, entry: Entry): boolean {
  const node = nodeAt(tree, entry.path)
  return opensBranch(entry) ? isBranch(node) : equal(node, nodeOf(entry))
}

/** The entries that turn one tree into another. */
export function diff(before: Tree, after: Tree, path: Path = [], entries: Entry[] = []): Entry[] {
  if (isBranch(after)) {
    if (isBranch(before)) {
      for (const key of before.keys()) if (!after.has(key)) entries.push({ path: [...path, key], removed: true })
    } else if (!after.size) entries.push({ path, value: {} })
    for (const [key, child] of after) diff(childOf(before, key), child, [...path, key], entries)
  } else if (!equal(before, after)) entries.push(after === ABSENT ? { path, removed: true } : { path, value: after })
  return entries
}

export const pathKey = (path: Path): string => JSON.stringify(path)

export const startsWith = (path: Path, prefix: Path): boolean => prefix.every((key, depth) => key === path[depth])
