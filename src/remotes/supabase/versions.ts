// Versions as rows. The name and state columns are for anyone to read and change. The exact values are in the notes,
// and count for as long as those columns still show them.
import { KeepError } from '../../core/errors.js'
import { exceeds } from '../../core/store.js'
import { ABSENT, equal, isPlain } from '../../core/values.js'
import type { Encoded, RemoteSnapshot, RemoteVersion, RemoteVersions } from '../../protocol/remote.js'
import { type Database, extraFor } from './database.js'
import { checkFormat, FORMAT } from './names.js'
import { plainOf, plainText } from './plain.js'
import type { SupabaseRemoteOptions } from './types.js'

/** Each text is JSON, since jsonb cannot hold every string. An old row has no notes. */
interface Notes {
  format?: number
  kind?: RemoteVersion['kind']
  name?: string
  metadata?: string
  snapshot?: string
}

interface Listed {
  id: string
  name: string | null
  createdAt: number
  notes: Notes | null
}

/** Gives nothing for what is missing or damaged. */
function parse(text: string | undefined): unknown {
  try {
    return JSON.parse(text!)
  } catch {
    return undefined
  }
}

function columnFor(snapshot: Encoded): unknown {
  const state = plainOf(snapshot)
  return state === ABSENT ? null : state
}

function toVersion({ id, name: shown, createdAt, notes }: Listed): RemoteVersion {
  // What is not understood counts as named, as those are never thinned out.
  const known: Notes = !notes || exceeds(notes.format, FORMAT) ? {} : notes
  const noted = parse(known.name)
  const exact = typeof noted === 'string' ? noted : undefined
  const isRenamed = plainText(exact ?? '') !== (shown ?? '')
  const name = isRenamed ? shown : exact
  const metadata = parse(known.metadata)
  const kind = !isRenamed && (known.kind === 'auto' || known.kind === 'backup') ? known.kind : 'named'
  return { id, kind, createdAt, ...(name && { name }), ...(isPlain(metadata) && { metadata }) }
}

export const createVersions = (database: Database, options: SupabaseRemoteOptions): RemoteVersions => ({
  // The list is one JSON value, which a cap on rows does not shorten.
  list: async (key) => (await database<{ versions: Listed[] }>('list_versions', { key })).versions.map(toVersion),

  async read(key, id) {
    type Found = { version: { state: unknown; notes: Notes | null } | null }
    const { version } = await database<Found>('read_version', { key, id: plainText(id) })
    if (!version) return undefined
    checkFormat(version.notes?.format)
    if (version.notes?.snapshot === undefined) return { value: version.state, version: 0 }
    const exact = parse(version.notes.snapshot) as RemoteSnapshot | undefined
    if (typeof exact?.version !== 'number') throw new KeepError('damaged', `cannot read the version ${id}`)
    return equal(columnFor(exact), version.state) ? exact : { value: version.state, version: exact.version }
  },

  async create(key, { id, name, kind, metadata }, snapshot) {
    const state = columnFor(snapshot)
    const notes: Notes = {
      format: FORMAT,
      kind,
      name: JSON.stringify(name),
      metadata: JSON.stringify(metadata),
      snapshot: JSON.stringify(snapshot),
    }
    const created = await database<Listed>('create_version', {
      key,
      id,
      // An existing table may not allow null here.
      name: plainText(name ?? ''),
      state: JSON.stringify(state),
      notes,
      extra: await extraFor(options.extraVersionColumns, { key, state, id, name, kind }),
      state_extra: await extraFor(options.extraColumns, { key, state: null }),
    })
    return toVersion(created)
  },

  async rename(key, id, name) {
    const notes: Notes = { kind: 'named', name: JSON.stringify(name) }
    const parameters = { key, id: plainText(id), name: plainText(name), notes }
    const { isFound } = await database<{ isFound: boolean }>('rename_version', parameters)
    if (!isFound) throw new KeepError('usage', `there is no version ${id}`)
  },

  delete: async (key, id) => void (await database('delete_version', { key, id: plainText(id) })),
})
