import { createRemoteJWKSet, errors, jwtVerify, type JWTVerifyGetKey } from 'jose'
import type { HandlerOptions } from '../types.js'

export interface TokenOptions {
  secret: string | undefined
  jwksUrl: string | undefined
  issuer: string | undefined
  audience: string | undefined
}

/** The key server's failure is no fault of the token, and must not look like a sign-out. */
class KeysUnavailable extends Error {
  override name = 'KeysUnavailable'
}

function remoteKeys(url: string): JWTVerifyGetKey {
  const keys = createRemoteJWKSet(new URL(url))
  const ofToken = [errors.JWKSNoMatchingKey, errors.JWKSMultipleMatchingKeys, errors.JOSENotSupported]
  return (header, token) =>
    keys(header, token).catch((thrown) => {
      throw ofToken.some((kind) => thrown instanceof kind) ? thrown : new KeysUnavailable()
    })
}

/** Gives nothing if no way to verify tokens is set. */
export function verifyTokens(options: TokenOptions): HandlerOptions['authenticate'] | undefined {
  const { secret, jwksUrl, issuer, audience } = options
  if (!secret && !jwksUrl) return undefined
  const bytes = new TextEncoder().encode(secret)
  const keys: JWTVerifyGetKey = jwksUrl ? remoteKeys(jwksUrl) : () => bytes
  const algorithms = secret ? ['HS256', 'HS384', 'HS512'] : undefined

  return async ({ headers }) => {
    const token = /^Bearer +(\S+)$/i.exec(headers.get('authorization') ?? '')?.[1]
    if (!token) return undefined
    try {
      const { sub, exp } = (await jwtVerify(token, keys, { issuer, audience, algorithms })).payload
      return typeof sub === 'string' && sub ? { user: sub, expiresAt: exp && exp * 1000 } : undefined
    } catch (thrown) {
      if (thrown instanceof KeysUnavailable) throw thrown
      return undefined
    }
  }
}
