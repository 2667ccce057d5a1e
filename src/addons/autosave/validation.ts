import type { StandardSchemaV1 } from '@standard-schema/spec'
import { issuePath } from '../../core/checks.js'
import { KeepError } from '../../core/errors.js'
import { overlap } from '../../core/paths.js'
import type { Awaitable, Path } from '../../core/types.js'
import { equal } from '../../core/values.js'

export interface ValidatorOptions {
  /** What must be valid for a save to go out. Default: `'changed'`. */
  fields?: 'changed' | 'all'
  /** How many results are remembered, for retries and for states that the person returns to. Default: 8. */
  cacheSize?: number
}

/**
 * Makes the `validate` option of `autosave` from a Standard Schema for the state, or from a function that
 * says whether the state is valid at some paths or, given none, everywhere.
 *
 * @example
 * autosave(keeper, { save, validate: validator(PostSchema, { fields: 'all' }) })
 */
export function validator<State>(
  check: StandardSchemaV1 | ((state: State, paths: Path[] | undefined) => Awaitable<boolean>),
  { fields, cacheSize = 8 }: ValidatorOptions = {},
): (state: State, changed: Path[]) => Promise<boolean> {
  let cache: [question: unknown, answer: boolean | KeepError][] = []

  async function ask(state: State, paths: Path[] | undefined): Promise<boolean | KeepError> {
    if (!('~standard' in check)) return check(state, paths)
    const { issues = [] } = await check['~standard'].validate(state)
    const issue = issues.find((found) => !paths || paths.some((path) => overlap(path, issuePath(found))))
    return !issue || new KeepError('invalid', issue.message, { path: issuePath(issue), cause: issues })
  }

  return async (state, changed) => {
    const paths = fields === 'all' ? undefined : changed
    const known = cache.find(([question]) => equal(question, [state, paths])) ?? [
      [state, paths],
      await ask(state, paths),
    ]
    cache = [known, ...cache.filter((other) => other !== known)].slice(0, cacheSize)
    if (known[1] instanceof KeepError) throw known[1]
    return known[1]
  }
}
