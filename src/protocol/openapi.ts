// The protocol as OpenAPI 3.1. The server gives it at /v1/openapi.json, with its own limits.
import { FIXED_LIMITS, type Limits } from './limits.js'
import { PROTOCOL } from './remote.js'

type Schema = Record<string, unknown>

const ref = (name: string): Schema => ({ $ref: `#/components/schemas/${name}` })
const listOf = (items: Schema): Schema => ({ type: 'array', items })
const text = (description?: string): Schema => ({ type: 'string', minLength: 1, description })
const number = (description?: string): Schema => ({ type: 'number', description })
const flag = (description: string): Schema => ({ type: 'boolean', description })

const object = (required: Schema, optional: Schema = {}): Schema => ({
  type: 'object',
  required: Object.keys(required),
  properties: { ...required, ...optional },
})

const content = (schema: Schema, type = 'application/json'): Schema => ({ content: { [type]: { schema } } })

function responses(success: Schema): Schema {
  return {
    200: { description: 'Done. Any write is durable.', ...success },
    default: { description: 'Refused, or failed. 429 has Retry-After.', ...content(ref('Refusal')) },
  }
}

function post(operationId: string, summary: string, body: Schema, success: Schema): Schema {
  const requestBody = { required: true, ...content(body) }
  return { post: { operationId, summary, requestBody, responses: responses(success) } }
}

function describeSchemas(): Schema {
  const encoded = { value: { description: 'Any JSON.' }, rich: text('In place of value: as devalue writes it.') }
  const kind = { enum: ['named', 'auto', 'backup'] }
  const described = { name: text(), metadata: object({}, encoded) }
  const codes = ['invalid', 'unauthorized', 'forbidden', 'not-found', 'media-type', 'limit', 'unavailable']
  return {
    Revision: { type: ['string', 'null'], description: 'Opaque. It is null before any push.' },
    Entry: object(
      { id: text(), path: listOf({ type: 'string' }), version: number(), base: listOf(number()) },
      { ...encoded, removed: flag('In place of value: the path is deleted.'), untouched: flag('It is no edit.') },
    ),
    PullResult: object(
      {
        revision: ref('Revision'),
        put: listOf(ref('Entry')),
        remove: listOf(text()),
        pushes: listOf(text('The id of the last push of a writer.')),
        age: number('Milliseconds since the last push.'),
      },
      { isWhole: flag('put is the whole document.'), isLost: flag('The server has lost the revision asked about.') },
    ),
    NewVersion: object({ id: text(), kind }, described),
    Version: object({ id: text(), kind, createdAt: number('Milliseconds since 1970.') }, described),
    Snapshot: object({ version: number() }, encoded),
    Refusal: object({ error: object({ code: { enum: codes }, message: text() }, { limit: text(), max: number() }) }),
  }
}

export function describeProtocol(limits: Limits): Schema {
  const owner = text('Default: the user.')
  const about = (required: Schema, optional?: Schema): Schema =>
    object({ key: { type: 'string' }, ...required }, { owner, ...optional })
  const done = content(object({}))
  const id = text()
  const push = { id, writer: text(), base: ref('Revision'), put: listOf(ref('Entry')), remove: listOf(id) }
  const pushed = { oneOf: [object({ revision: text() }), object({ isStale: { const: true } })] }
  const events = text('The events "ready" with { heartbeat }, and "change" with { key, revision }.')
  const created = about({ version: ref('NewVersion'), snapshot: ref('Snapshot') })
  const snapshot = { oneOf: [ref('Snapshot'), { type: 'null' }] }
  const lines = content(text('A line of JSON for each document and version.'), 'application/x-ndjson')
  const open = (operationId: string, summary: string, reply: Schema): Schema => ({
    get: { operationId, summary, security: [], responses: responses(content(reply)) },
  })

  return {
    openapi: '3.1.0',
    info: { title: 'keepstate', version: String(PROTOCOL), 'x-limits': { ...limits, ...FIXED_LIMITS } },
    // Relative to this description, so that it holds wherever the server is mounted.
    servers: [{ url: '..' }],
    security: [{ token: [] }],
    paths: {
      '/v1/pull': post(
        'pull',
        'What has changed since a revision',
        about({}, { since: ref('Revision') }),
        content(ref('PullResult')),
      ),
      '/v1/push': post('push', 'Add and remove entries, if base is current', about(push), content(pushed)),
      '/v1/events': post(
        'watch',
        "Follow an owner's documents",
        object({}, { owner }),
        content(events, 'text/event-stream'),
      ),
      '/v1/versions/list': post(
        'listVersions',
        'Newest first',
        about({}),
        content(object({ versions: listOf(ref('Version')) })),
      ),
      '/v1/versions/read': post('readVersion', 'Its state, or null', about({ id }), content(object({ snapshot }))),
      '/v1/versions/create': post(
        'createVersion',
        'Safe to repeat',
        created,
        content(object({ version: ref('Version') })),
      ),
      '/v1/versions/rename': post('renameVersion', 'Also makes it named', about({ id, name: text() }), done),
      '/v1/versions/delete': post('deleteVersion', 'Safe to repeat', about({ id }), done),
      '/v1/export': post('export', "All of the user's data", object({}), lines),
      '/v1/erase': post('erase', "Erase all of the user's data", object({}), done),
      '/v1/openapi.json': open('describe', 'This description', object({})),
      '/health': open('health', 'Whether the database answers', object({ ok: { const: true }, protocol: number() })),
    },
    components: { schemas: describeSchemas(), securitySchemes: { token: { type: 'http', scheme: 'bearer' } } },
  }
}
