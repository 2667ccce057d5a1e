// One writer at a time, with no help from the system. A writer adds a claim of its own to the folder, and
// holds the lock if it then finds no other. No name is ever used twice, so clearing away a dead writer's
// claim cannot take the lock from a living one, as it could with a single lock file.
import { createHash, randomBytes } from 'node:crypto'
import { existsSync, readdirSync, readlinkSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { hostname } from 'node:os'
import { join } from 'node:path'
import { threadId } from 'node:worker_threads'
import { Busy, codeOf } from './faults.js'

/** A claim this old is taken for dead even if its process cannot be asked, or its id is in use again. */
export const CLAIM_LIFE = 10_000

/** A writer that waits renews its ticket with each try. */
const TICKET_LIFE = 250

export interface Lock {
  /** Begins the name of each file that this holder makes. */
  token: string
  /** Throws if the lock was taken away, as from a process that stood still for too long. */
  confirm(): void
}

/** Throws `Busy` unless the lock is free. */
export type WithLock = (folder: string, work: (lock: Lock) => void) => void

let machine: string | undefined

/** Names the set of processes whose ids mean the same as ours. */
function machineId(): string {
  let container = ''
  try {
    container = readlinkSync('/proc/self/ns/pid')
  } catch {
    // Only Linux has it.
  }
  return createHash('sha256').update(hostname()).update(container).digest('hex').slice(0, 8)
}

const createToken = (): string =>
  [Date.now(), (machine ??= machineId()), process.pid, threadId, randomBytes(4).toString('hex')].join('-')

function hasEnded(name: string): boolean {
  const [, itsMachine, pid, thread] = name.split('-')
  if (itsMachine !== machine) return false
  // A lock is held within one call, so this thread has none but the one that it is taking.
  if (Number(pid) === process.pid) return Number(thread) === threadId
  try {
    return !process.kill(Number(pid), 0)
  } catch (error) {
    return codeOf(error) === 'ESRCH'
  }
}

/** Whether a claim or ticket still counts. If not, it is removed. */
function stands(folder: string, name: string, life: number): boolean {
  const madeAt = statSync(join(folder, name), { throwIfNoEntry: false })?.mtimeMs ?? 0
  if (Math.abs(Date.now() - madeAt) < life && !hasEnded(name)) return true
  rmSync(join(folder, name), { force: true })
  return false
}

export function createLock(): WithLock {
  // Without turns, a process that saves without a pause would keep all others out.
  let ticket: string | undefined

  return (folder, work) => {
    const token = createToken()
    const claim = `${token}.lock`
    const hasEarlier = (name: string): boolean =>
      name.endsWith('.wait') && (!ticket || name < ticket) && stands(folder, name, TICKET_LIFE)
    const isRival = (name: string): boolean =>
      name.endsWith('.lock') && name !== claim && stands(folder, name, CLAIM_LIFE)
    try {
      const isTurn = !readdirSync(folder).some(hasEarlier)
      if (isTurn) writeFileSync(join(folder, claim), '', { flag: 'wx', mode: 0o600 })
      if (!isTurn || readdirSync(folder).some(isRival)) {
        writeFileSync(join(folder, (ticket ??= `${token}.wait`)), token, { mode: 0o600 })
        throw new Busy('another process is saving it')
      }
      if (ticket) rmSync(join(folder, ticket), { force: true })
      ticket = undefined
      work({
        token,
        confirm() {
          if (!existsSync(join(folder, claim))) throw new Busy('another process took over')
        },
      })
    } finally {
      rmSync(join(folder, claim), { force: true })
    }
  }
}
