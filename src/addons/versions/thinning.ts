import { DAY } from '../../core/timers.js'
import type { Version } from './types.js'

const HOUR = DAY / 24
const MOST = 100

/** The spell of time that a version shares with others of its age. One version is kept for each. */
function spellOf({ id, kind, createdAt }: Version, now: number): string {
  const age = now - createdAt
  if (age < (kind === 'backup' ? DAY : HOUR)) return id
  const length = age < DAY ? HOUR : age < 30 * DAY ? DAY : 30 * DAY
  return `${length} ${Math.floor(createdAt / length)}`
}

/** The unnamed versions to remove, given all versions newest first. */
export function thinnedOut(versions: Version[], now: number): Version[] {
  const unnamed = versions.filter(({ kind }) => kind !== 'named')
  const kept = new Map<string, Version>()
  for (const version of unnamed) if (!kept.has(spellOf(version, now))) kept.set(spellOf(version, now), version)
  // If there are still too many, the last hour's give way before the older, rarer ones.
  const isCrowded = (version: Version): boolean => version.kind === 'auto' && now - version.createdAt < HOUR
  const all = [...kept.values()]
  const crowded = all.filter(isCrowded)
  const staying = new Set(
    [...crowded.slice(0, 20), ...all.filter((version) => !isCrowded(version)), ...crowded.slice(20)].slice(0, MOST),
  )
  return unnamed.filter((version) => !staying.has(version))
}
