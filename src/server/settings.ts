// Options, checked and with their defaults. A slip in one must not pass for "no limit" or "everyone".
import { KeepError } from '../core/errors.js'
import { DEFAULT_LIMITS, type Limits } from '../protocol/limits.js'
import type { HandlerOptions } from './types.js'

export interface Settings {
  db: string
  basePath: string
  limits: Limits
  ttl: number
  allowsOrigin: ((origin: string) => boolean) | undefined
}

function demand(condition: unknown, message: string): void {
  if (!condition) throw new KeepError('usage', message)
}

function toLimits(given: Partial<Limits> = {}): Limits {
  const limits = { ...DEFAULT_LIMITS }
  for (const [name, value] of Object.entries(given)) {
    demand(Object.hasOwn(limits, name), `"${name}" is not a limit that can be set: ${Object.keys(limits).join(', ')}`)
    if (value === undefined) continue
    demand(
      value === Infinity || (Number.isSafeInteger(value) && value >= 0),
      `the limit "${name}" must be a whole number`,
    )
    limits[name as keyof Limits] = value
  }
  return limits
}

export function toOriginTest(origins: NonNullable<HandlerOptions['origins']>): (origin: string) => boolean {
  if (typeof origins === 'function') return (origin) => origins(origin) === true
  demand(Array.isArray(origins), 'origins must be a list or a function')
  for (const origin of origins)
    demand(
      /^[a-z][a-z\d+.-]*:\/\/[^\s/*?#]+\/?$/i.test(origin),
      `"${origin}" is not an origin, such as https://app.example`,
    )
  const allowed = new Set(origins.map((origin) => origin.toLowerCase().replace(/\/$/, '')))
  return (origin) => allowed.has(origin)
}

export function toSettings(options: HandlerOptions): Settings {
  demand(typeof options?.authenticate === 'function', 'createHandler needs authenticate, which says who sent a request')
  const { db = 'keepstate.db', basePath = '', ttl = Infinity, origins } = options
  for (const name of ['authorize', 'log'] as const)
    demand(options[name] === undefined || typeof options[name] === 'function', `${name} must be a function`)
  demand(typeof ttl === 'number' && ttl > 0, 'ttl must be a number of milliseconds above 0')
  demand(typeof basePath === 'string' && /^(\/|$)/.test(basePath), 'basePath must begin with a slash')
  return {
    db,
    basePath: basePath.replace(/\/+$/, ''),
    limits: toLimits(options.limits),
    ttl,
    allowsOrigin: origins === undefined ? undefined : toOriginTest(origins),
  }
}
