// From entries to the plain JSON of the state column, and back from what other code has written there.
import { patch, pathKey } from '../../core/paths.js'
import { BRANCH, isBranch } from '../../core/slots.js'
import type { Path } from '../../core/types.js'
import { ABSENT, equal, fingerprint, isPlain, valueAt } from '../../core/values.js'
import type { PullOptions, RemoteEntry } from '../../protocol/remote.js'
import { plainOf, plainText } from './plain.js'

const placeOf = (path: Path): string => pathKey(path.map(plainText))

/** The entry that the column shows at each place, from the weakest to the strongest. */
function shownAmong(entries: RemoteEntry[]): Map<string, RemoteEntry> {
  const shown = new Map<string, RemoteEntry>()
  const ranked = entries.toSorted((left, right) => left.version - right.version || +!left.untouched - +!right.untouched)
  for (const entry of ranked) {
    shown.delete(placeOf(entry.path))
    shown.set(placeOf(entry.path), entry)
  }
  return shown
}

/** `null` stands for no state, as the column may be `not null`. */
export function toColumn(entries: RemoteEntry[]): unknown {
  const copied = new Set()
  let state: unknown = ABSENT
  for (const entry of shownAmong(entries).values()) {
    const path = entry.path.map(plainText)
    const value = plainOf(entry)
    if (!isBranch(value) || !isPlain(valueAt(state, path))) state = patch(state, path, value, copied)
  }
  return state === ABSENT ? null : state
}

export interface Outside extends Pick<PullOptions, 'indivisible'> {
  /** What the column holds now. */
  state: unknown
  /** The app's version that new entries get. */
  version: number
  /** Differs after each push, so that a value which is written again does not get the id of one that was removed. */
  salt: string
}

/**
 * Takes the column as the truth wherever it differs from the entries. Like any writer, the other code replaces only
 * what it could see, so the hidden side of a conflict stays. Every reader gives the new entries the same ids.
 */
export function withOutsideWrites(
  entries: RemoteEntry[],
  { state, version, salt, indivisible }: Outside,
): RemoteEntry[] {
  const shown = shownAmong(entries)
  const byPlace = new Map<string, RemoteEntry[]>()
  // The column cannot spell every key.
  const spelling = new Map<string, Path>()
  for (const entry of entries) {
    const { path } = entry
    if (!byPlace.get(placeOf(path))?.push(entry)) byPlace.set(placeOf(path), [entry])
    path.forEach((_key, depth) => spelling.set(placeOf(path.slice(0, depth + 1)), path.slice(0, depth + 1)))
  }
  const replaced = new Set<RemoteEntry>()
  const changed = new Set<string>()
  const added: RemoteEntry[] = []

  function add(path: Path, value: unknown): void {
    const content = value === ABSENT ? { removed: true as const } : { value }
    const id = `row:${salt}:${fingerprint(JSON.stringify(content))}:${pathKey(path)}`
    added.push({ id, path: [...path], version, base: [], ...content })
  }

  /** Returns whether a rival is left. */
  function replaceShown(place: string): boolean {
    const rivals = byPlace.get(place) ?? []
    for (const entry of rivals)
      if (entry.untouched || equal(plainOf(entry), plainOf(shown.get(place)!))) replaced.add(entry)
    return rivals.some((entry) => !replaced.has(entry))
  }

  function visit(path: Path, before: unknown, after: unknown): void {
    if (equal(before, after)) return
    const place = placeOf(path)
    const own = shown.has(place) ? plainOf(shown.get(place)!) : BRANCH
    // An object that was pushed in one piece stays so.
    const splits = isPlain(after) && !(isPlain(own) && !isBranch(own)) && !indivisible?.(path)
    const within = splits && isPlain(before) && isBranch(own) ? before : undefined
    if (!within) {
      changed.add(place)
      const hasRival = replaceShown(place)
      if (hasRival || (splits ? path.length : after !== ABSENT)) add(path, splits ? {} : after)
    } else if (path.length && !shown.has(place) && isBranch(after)) {
      // It was an object only because of what lay within it.
      add(path, {})
    }
    if (!splits) return
    for (const key of Object.keys({ ...after, ...within })) {
      const child = [...path, key]
      visit(spelling.get(placeOf(child)) ?? child, valueAt(within, [key]), valueAt(after, [key]))
    }
  }

  visit([], toColumn(entries) ?? ABSENT, state ?? ABSENT)
  const isBelowChange = ({ path }: RemoteEntry): boolean =>
    path.some((_key, depth) => changed.has(placeOf(path.slice(0, depth))))
  // With no state at all there is nothing for a conflict or a removal to be about.
  return state === null ? [] : [...entries.filter((entry) => !replaced.has(entry) && !isBelowChange(entry)), ...added]
}
