// Follows the promise of an app's own submit, and guesses from its result whether the draft has been sent.
import type { Context } from './context.js'
import { isSignInPage } from './request.js'

/** What was noted as a submit began. */
export interface Submit {
  /** Drops what was sent. */
  succeed(): Promise<unknown>
  fail?(): void
  /** Whether a submit that was redirected to this address has succeeded. Default: unless it is for signing in. */
  isSuccessAt?(url: string): boolean
}

type Members = Record<string, unknown>

function saysFailure(result: unknown): unknown {
  const { ok, error, errors } = (result ?? {}) as Members
  return result === false || ok === false || error || Object.keys(errors ?? {}).length
}

/** Where a `Response` was redirected to, or the address of an Inertia page. */
function redirectOf(result: unknown): string | undefined {
  const { redirected, component, url } = (result ?? {}) as Members
  return (redirected || component) && typeof url === 'string' ? url : undefined
}

/** A Next.js server action redirects by throwing. */
const thrownRedirect = (thrown: unknown): string | undefined =>
  /^NEXT_REDIRECT;\w+;([^;]*)/.exec((thrown as { digest: string } | undefined)?.digest ?? '')?.[1]

export async function followSubmit<Result>(
  { observers }: Context,
  request: PromiseLike<Result>,
  { succeed, fail, isSuccessAt = (url) => !isSignInPage(url) }: Submit,
): Promise<Result> {
  // Asked now, as the submit may end after the keeper and its add-ons have.
  const followers = Array.from(observers, (observer) => observer.submitting?.())
  let isSuccess = false
  try {
    const result = await request
    const url = redirectOf(result)
    isSuccess = !saysFailure(result) && (!url || isSuccessAt(url))
    return result
  } catch (thrown) {
    const url = thrownRedirect(thrown)
    isSuccess = !!url && isSuccessAt(url)
    throw thrown
  } finally {
    // The submit has succeeded whether or not the store can be told, which it reports by itself.
    if (isSuccess) await succeed().catch(() => {})
    else fail?.()
    for (const ended of followers) if (ended) await ended(isSuccess)
  }
}
