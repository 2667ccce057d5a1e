// With no tokens, being on this machine is the only proof. A page of another site must not borrow it, whether by a
// request of its own or by pointing its name at 127.0.0.1.
import { refusal } from '../../protocol/refusals.js'

export const isLoopback = (host: string): boolean => /^(localhost|127(\.\d{1,3}){3}|::1|\[::1\])$/i.test(host)

export const isLoopbackUrl = (url: string): boolean =>
  /^https?:/.test(url) && URL.canParse(url) && isLoopback(new URL(url).hostname)

export function refuseForeign({ headers }: Request, allowsOrigin: (origin: string) => boolean): Response | undefined {
  const origin = headers.get('origin')
  const isOurHost = isLoopback((headers.get('host') ?? '').replace(/:\d+$/, ''))
  if (isOurHost && (origin === null || allowsOrigin(origin))) return undefined
  const message = `this server has no sign-in, so it refuses a foreign ${isOurHost ? 'origin' : 'host'}`
  return refusal('forbidden', message).toResponse()
}
