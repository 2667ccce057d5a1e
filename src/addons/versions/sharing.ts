// A snapshot as a file or a string. The file is `{ "keepstate": 1, "version": n, "state": … }`, with `rich`
// in place of `state` where JSON cannot hold it. The string is `1`, then that JSON deflated, in base64url.
import { KeepError } from '../../core/errors.js'
import { exceeds } from '../../core/store.js'
import { copy } from '../../core/values.js'
import { weigh } from '../../core/weight.js'
import { checkBounds, parse, stringify } from '../../stores/rich-codec.js'
import { isJson } from '../../stores/text.js'
import type { Snapshot } from './shelf.js'

const FORMAT = 1

type PackedFile = [bytes: ArrayBuffer, type: string, name?: string, lastModified?: number]

export async function toJson({ state, version }: Snapshot, indent?: number): Promise<string> {
  if (isJson({ value: state })) {
    checkBounds(state)
    return JSON.stringify({ keepstate: FORMAT, version, state }, undefined, indent)
  }
  const blobs: Blob[] = []
  copy(state, [], (value, _path, descend) => (value instanceof Blob ? blobs.push(value) : descend(value)))
  const pack = async (blob: Blob): Promise<[unknown, PackedFile]> => [
    blob,
    [await blob.arrayBuffer(), blob.type, (blob as File).name, (blob as File).lastModified],
  ]
  const packed = new Map(await Promise.all(blobs.map(pack)))
  return JSON.stringify(
    { keepstate: FORMAT, version, rich: stringify(state, { File: (value) => packed.get(value) }) },
    undefined,
    indent,
  )
}

export async function toShareString(snapshot: Snapshot): Promise<string> {
  const deflated = new Blob([await toJson(snapshot)]).stream().pipeThrough(new CompressionStream('deflate'))
  const bytes = new Uint8Array(await new Response(deflated).arrayBuffer())
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(''))
  return FORMAT + base64.replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '')
}

const tooLarge = (limit: number): KeepError => new KeepError('too-large', `the import is over ${limit} bytes unpacked`)

const tooNew = (): KeepError => new KeepError('version', 'it was exported by a newer release of keepstate')

/** Stops as soon as the limit is passed, as a short string can unpack to gigabytes. */
async function inflate(text: string, limit: number): Promise<Blob> {
  const bytes = Uint8Array.from(atob(text.replaceAll('-', '+').replaceAll('_', '/')), (character) =>
    character.charCodeAt(0),
  )
  let offset = 0
  // In small pieces, since each is unpacked whole before we can count it.
  const pieces = new ReadableStream({
    pull: (controller) =>
      offset < bytes.length ? controller.enqueue(bytes.subarray(offset, (offset += 4096))) : controller.close(),
  })
  const reader = pieces.pipeThrough(new DecompressionStream('deflate')).getReader()
  const chunks: BlobPart[] = []
  for (let size = 0, next = await reader.read(); !next.done; next = await reader.read()) {
    if ((size += next.value.length) > limit) {
      await reader.cancel()
      throw tooLarge(limit)
    }
    chunks.push(next.value)
  }
  return new Blob(chunks)
}

/** Editors on Windows save as UTF-16 with a byte-order mark. Anything else must be UTF-8. */
function decode(buffer: ArrayBuffer): string {
  const [first, second] = new Uint8Array(buffer)
  const encoding =
    first === 0xff && second === 0xfe ? 'utf-16le' : first === 0xfe && second === 0xff ? 'utf-16be' : 'utf-8'
  return new TextDecoder(encoding, { fatal: true }).decode(buffer)
}

function unpackFile([bytes, type, name, lastModified]: PackedFile): Blob {
  if (!(bytes instanceof ArrayBuffer)) throw new Error('a file has no bytes')
  return name === undefined
    ? new Blob([bytes], { type })
    : new File([bytes], name, { type, lastModified: lastModified! })
}

async function toBlob(exported: Blob | string, limit: number): Promise<Blob> {
  if (typeof exported !== 'string') return exported
  if (exported.length > limit * 2) throw tooLarge(limit)
  const text = exported.trim()
  if (text.startsWith('{')) return new Blob([text])
  if (/^([2-9]|[1-9]\d)e[\w-]/.test(text)) throw tooNew()
  if (!text.startsWith(`${FORMAT}`)) throw new Error('it does not begin as an export does')
  return inflate(text.slice(1), limit)
}

export async function fromExport(exported: Blob | string, limit: number): Promise<Snapshot> {
  try {
    const blob = await toBlob(exported, limit)
    if (blob.size > limit) throw tooLarge(limit)
    const file = JSON.parse(decode(await blob.arrayBuffer()))
    if (exceeds(file?.keepstate, FORMAT)) throw tooNew()
    if (file?.keepstate !== FORMAT || !Number.isFinite(file.version) || !('state' in file || 'rich' in file))
      throw new Error('it needs the numbers keepstate and version, and a state')
    const state: unknown = 'rich' in file ? parse(file.rich, { File: unpackFile }) : file.state
    checkBounds(state)
    // Shared references and sparse arrays can make a small file into a huge state.
    if (weigh(state, limit) > limit) throw tooLarge(limit)
    return { state, version: file.version }
  } catch (cause) {
    throw cause instanceof KeepError
      ? cause
      : new KeepError(
          'damaged',
          `this is no keepstate export: ${(cause as Error)?.message || 'it is cut short or garbled'}`,
          { cause },
        )
  }
}
