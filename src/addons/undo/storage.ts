// An undo history that outlasts a reload: an entry for each step, in a document that only this tab uses.
import type { Context } from '../../core/context.js'
import { toKeepError } from '../../core/errors.js'
import { randomId } from '../../core/ledger.js'
import { ASIDE, FORMAT, isTextList, isNewer, isReadable, type StoredEntry } from '../../core/store.js'
import { MAX_DEPTH } from '../../stores/bounds.js'
import type { Move, Step } from './steps.js'

export interface StepStorage {
  load(): Promise<Step[]>
  /** Makes the stored steps these. */
  save(steps: Step[]): Promise<void>
}

const isMove = (move: Move): boolean =>
  isTextList(move?.path) && move.path.length <= MAX_DEPTH && [move.from, move.to].every(Array.isArray)

const isStep = (step: Step | undefined): step is Step =>
  Array.isArray(step?.moves) &&
  step.moves.every(isMove) &&
  [step.at, step.order, step.weight].every((number) => typeof number === 'number')

export function createStepStorage({ host, options, problems }: Context): StepStorage {
  const { store, tab } = host
  const { version = 0, ttl } = options
  const document = { scope: host.document.scope, key: `${host.document.key}${ASIDE}undo ${tab}` }
  const ids = new Map<Step, string>()
  let unusable: string[] = []

  async function attempt<Result>(work: () => Promise<Result>): Promise<Result | undefined> {
    try {
      const result = await work()
      problems.pass(document)
      return result
    } catch (error) {
      problems.report(document, toKeepError(error, 'unavailable'))
      return undefined
    }
  }

  return {
    async load() {
      const steps: Step[] = []
      for (const found of (await attempt(async () => store.read(document))) ?? []) {
        const step =
          isReadable(found) && found.version === version && Date.now() < found.at + (ttl ?? Infinity)
            ? (found.value as Step)
            : undefined
        if (isStep(step)) {
          steps.push(step)
          ids.set(step, found.id)
        } else if (!isNewer(found)) unusable.push(found.id)
      }
      return steps.sort((left, right) => left.order - right.order)
    },

    async save(steps) {
      const wanted = new Set(steps)
      const remove = unusable
      unusable = []
      for (const [step, id] of ids) if (!wanted.has(step) && ids.delete(step)) remove.push(id)
      const put = steps.flatMap((step): StoredEntry[] => {
        if (ids.has(step)) return []
        const id = randomId()
        ids.set(step, id)
        // As something dropped, it is swept within a day.
        return [
          {
            id,
            format: FORMAT,
            version,
            tab,
            at: step.at,
            ttl: ttl! < Infinity ? ttl : undefined,
            path: [id],
            value: step,
            base: [],
            replaces: [],
            dropped: true,
          },
        ]
      })
      if (!put.length && !remove.length) return
      host.rememberTab()
      const isSaved = await attempt(async () => (await store.write(document, put, remove), true))
      if (!isSaved) unusable.push(...remove)
    },
  }
}
