// Small pushes that arrive together share one round trip and one wait for the disk. A group that fails, as it does
// at another transaction's lock, is taken apart, so that no push fails or waits because of another.
import { setImmediate } from 'node:timers'
import type { Change } from './database.js'

/** A push with more entries or bytes than this would hold the others up. */
const ENTRIES = 100
const BYTES = 64_000

export interface Committer {
  alone(change: Change): Promise<boolean>
  /** All in one transaction. Says for each whether it was applied. */
  together(changes: Change[]): Promise<boolean[]>
}

interface Waiting {
  change: Change
  resolve(isApplied: boolean | Promise<boolean>): void
}

const isSmall = ({ put, remove }: Change): boolean =>
  put.length + remove.length <= ENTRIES && put.reduce((total, [, size]) => total + size, 0) <= BYTES

export function groupCommits({ alone, together }: Committer): (change: Change) => Promise<boolean> {
  let queue: Waiting[] = []

  async function flush(): Promise<void> {
    const group = queue
    queue = []
    // If only the answer was lost, each push then finds its document moved on, and is recognised as a repeat.
    const applied = group.length > 1 ? await together(group.map(({ change }) => change)).catch(() => []) : []
    group.forEach(({ change, resolve }, index) => resolve(applied[index] ?? alone(change)))
  }

  return (change) =>
    isSmall(change)
      ? new Promise((resolve) => queue.push({ change, resolve }) === 1 && setImmediate(flush))
      : alone(change)
}
