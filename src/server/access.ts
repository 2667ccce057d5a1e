// Who is asking, whether they may, and how often.
import { KeepError } from '../core/errors.js'
import { overLimit, refusal } from '../protocol/refusals.js'
import { checkText, type Fields } from '../protocol/requests.js'
import { escape, type Place } from './database/database.js'
import type { Access, HandlerOptions, Identity } from './types.js'

const MINUTE = 60_000

export interface Guard {
  /** Refuses a stranger, and a user who is over the rate. */
  admit(request: Request): Promise<Identity>
  /** The owner that a request names, or else the user. */
  ownerOf(user: string, body: Fields): string
  allows(access: Access): Promise<boolean>
  /** The document that a request names, if the user may do this to it. */
  placeOf(user: string, body: Fields, action: Access['action']): Promise<Place>
}

function limitRate(max: number): (user: string) => void {
  const counts = new Map<string, number>()
  let endsAt = 0
  return (user) => {
    const now = performance.now()
    if (now >= endsAt) {
      counts.clear()
      endsAt = now + MINUTE
    }
    const count = (counts.get(user) ?? 0) + 1
    if (count > max) throw overLimit('rate', max, Math.ceil((endsAt - now) / 1000))
    counts.set(user, count)
  }
}

export function createGuard({ authenticate, authorize }: HandlerOptions, rate: number): Guard {
  const count = limitRate(rate)

  const guard: Guard = {
    async admit(request) {
      const answer = await authenticate(request)
      const identity = typeof answer === 'string' ? { user: answer } : answer
      if (!answer || !identity || (identity.expiresAt ?? Infinity) <= Date.now())
        throw refusal('unauthorized', 'the request has no valid credentials')
      if (typeof identity.user !== 'string')
        throw new KeepError('usage', 'authenticate must return a string, { user }, or nothing')
      count(checkText(identity.user, 'owner', 'the user'))
      return identity
    },

    ownerOf(user, body) {
      const owner = body.owner === undefined ? user : checkText(body.owner, 'owner')
      if (owner !== user && !authorize) throw refusal('forbidden', 'this server shares no documents between users')
      return owner
    },

    allows: async (access) => access.owner === access.user || (await authorize?.(access)) === true,

    async placeOf(user, body, action) {
      const owner = guard.ownerOf(user, body)
      const key = checkText(body.key, 'key')
      if (!(await guard.allows({ user, owner, key, action })))
        throw refusal('forbidden', `this user may not ${action} this document`)
      return { owner: escape(owner), key: escape(key) }
    },
  }
  return guard
}
