import { httpRemote, keep, sync, versions } from '../../dist/index.js'
import { createHandler, type Exported, type Handler } from '../../dist/server/index.js'

const handler: Handler = await createHandler({
  db: 'keepstate.db',
  authenticate: async (request) => request.headers.get('x-user'),
  authorize: ({ user, owner, key, action }) => action === 'read' || key.startsWith(user + owner),
  origins: ['https://app.example'] as const,
  limits: { documents: 500 },
  log: (record) => console[record.level](record.event),
})
export const POST: (request: Request) => Promise<Response> = handler.fetch

for await (const record of handler.exportOwner('ann')) {
  const whole: Exported = record
  console.log(whole.type === 'document' ? whole.entries.length : whole.snapshot.version)
}

await createHandler({ authenticate: () => ({ user: 'ann', expiresAt: 0 }) })
// @ts-expect-error There is no server without authenticate.
await createHandler({ db: 'keepstate.db' })
// @ts-expect-error A user is a string.
await createHandler({ authenticate: () => 7 })
// @ts-expect-error The length of a key is fixed.
await createHandler({ authenticate: () => 'ann', limits: { key: 5000 } })

const keeper = keep({ capture: () => ({ title: '' }), restore() {} }, { key: 'note' })
const remote = httpRemote('/keepstate', { token: async () => null, owner: 'team', credentials: 'include', fetch })
sync(keeper, remote)
versions(keeper, { remote })
remote.watch('note', () => {})()
// @ts-expect-error A token is text.
httpRemote('/keepstate', { token: 7 })
