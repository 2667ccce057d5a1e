import { parseArgs } from 'node:util'
import { KeepError } from '../../core/errors.js'
import { DEFAULT_LIMITS, type Limits } from '../../protocol/limits.js'
import type { LogRecord } from '../types.js'
import { isLoopback, isLoopbackUrl } from './loopback.js'
import type { TokenOptions } from './tokens.js'

export const HELP = `Usage: keepstate serve [options]

Runs the server for httpRemote(), and prints its URL when it is ready.

  --port <number>       Default: 4000. With 0, any free port.
  --host <address>      Default: 127.0.0.1.
  --db <path or URL>    A SQLite file, or postgres://... Default: keepstate.db.
  --origins <a,b>       The origins whose pages may call it.
  --ttl <milliseconds>  Erases a document this long after its last push.
  --limits <name=n,...> Of: ${Object.keys(DEFAULT_LIMITS).join(', ')}.
  --log-level <level>   info (the default, with every request), warn or error.
  --jwks-url <URL>      Verifies tokens with the keys at this address.
  --jwt-issuer <iss>    Accepts only tokens from this issuer.
  --jwt-audience <aud>  Accepts only tokens for this audience.
  -h, --help

Each can be set in the environment too: KEEPSTATE_PORT, KEEPSTATE_JWKS_URL and so on.
KEEPSTATE_JWT_SECRET verifies tokens with a shared secret. A token's "sub" is the owner.
With no secret and no JWKS URL, it serves one local user, on loopback only.`

export const LEVELS: LogRecord['level'][] = ['info', 'warn', 'error']

const NAMES = ['port', 'host', 'db', 'origins', 'ttl', 'limits', 'log-level', 'jwks-url', 'jwt-issuer', 'jwt-audience']

export interface Command {
  port: number
  host: string
  db: string | undefined
  origins: string[]
  ttl: number | undefined
  limits: Partial<Limits>
  logLevel: LogRecord['level']
  tokens: TokenOptions
}

function fail(message: string): never {
  throw new KeepError('usage', `${message}\nSee: keepstate --help`)
}

function parse(args: string[]): { values: Record<string, unknown>; positionals: string[] } {
  const options = Object.fromEntries(NAMES.map((name) => [name, { type: 'string' as const }]))
  try {
    return parseArgs({ args, options: { ...options, help: { type: 'boolean', short: 'h' } }, allowPositionals: true })
  } catch (thrown) {
    return fail((thrown as Error).message.split('. ')[0]!)
  }
}

const toList = (text = ''): string[] => text.split(/[\s,]+/).filter(Boolean)

const toNumber = (text: string | undefined, name: string): number =>
  /^(\d+|Infinity)$/.test(text ?? '') ? Number(text) : fail(`${name} must be a whole number`)

function checkAccess(host: string, { secret, jwksUrl, issuer, audience }: TokenOptions): void {
  if (secret && jwksUrl) fail('set KEEPSTATE_JWT_SECRET or a JWKS URL, not both')
  if (jwksUrl && !(URL.canParse(jwksUrl) && jwksUrl.startsWith('https:')) && !isLoopbackUrl(jwksUrl))
    fail('the JWKS URL must be an https URL, unless it is on loopback')
  if (secret || jwksUrl) return
  if (issuer || audience) fail('an issuer or an audience needs KEEPSTATE_JWT_SECRET or a JWKS URL')
  if (!isLoopback(host)) fail(`to listen on ${host}, set KEEPSTATE_JWT_SECRET or KEEPSTATE_JWKS_URL`)
}

/** Gives nothing if help is asked for. */
export function readCommand(args: string[], environment: Record<string, string | undefined>): Command | undefined {
  const { values, positionals } = parse(args)
  if (values.help || !args.length) return undefined
  if (positionals.join(' ') !== 'serve') fail('the only command is "serve"')

  function read(name: string): string | undefined {
    const variable = `KEEPSTATE_${name.toUpperCase().replaceAll('-', '_')}`
    const value = (values[name] as string | undefined) ?? environment[variable]
    // A secret or a database that failed to be filled in must not mean that there is none.
    if (value === '' && /^(jw|db|host)/.test(name)) fail(`${name in values ? `--${name}` : variable} is empty`)
    return value || undefined
  }

  const port = toNumber(read('port') ?? '4000', 'the port')
  const ttl = read('ttl')
  const logLevel = (read('log-level') ?? 'info') as LogRecord['level']
  const limits = toList(read('limits')).map((pair) => pair.split('='))
  const host = read('host') ?? '127.0.0.1'
  const tokens = {
    secret: read('jwt-secret'),
    jwksUrl: read('jwks-url'),
    issuer: read('jwt-issuer'),
    audience: read('jwt-audience'),
  }
  checkAccess(host, tokens)
  if (port > 65_535) fail('the port must be 65535 at most')
  if (!LEVELS.includes(logLevel)) fail('the log level must be info, warn or error')
  return {
    port,
    host,
    db: read('db'),
    origins: toList(read('origins')),
    ttl: ttl ? toNumber(ttl, 'the ttl') : undefined,
    limits: Object.fromEntries(limits.map(([name, value]) => [name, toNumber(value, `the limit "${name}"`)])),
    logLevel,
    tokens,
  }
}
