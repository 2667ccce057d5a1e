import { Buffer } from 'node:buffer'
import { overLimit, Refusal, refusal } from '../protocol/refusals.js'
import { type Fields, parseBody } from '../protocol/requests.js'

async function readText(request: Request, max: number): Promise<string> {
  const declared = request.headers.get('content-length')
  if (Number(declared) > max) throw overLimit('body', max)
  // The HTTP server holds a body to its declared length, and reading it whole is much faster.
  if (declared && !request.headers.has('transfer-encoding')) return request.text()
  const reader = request.body?.getReader()
  const chunks: Uint8Array[] = []
  for (let size = 0, chunk; (chunk = (await reader?.read())?.value); chunks.push(chunk))
    if ((size += chunk.length) > max) throw overLimit('body', max)
  return Buffer.concat(chunks).toString()
}

export async function readBody(request: Request, max: number): Promise<Fields> {
  // Another site's page can send this type only if CORS allows it, so cookies alone achieve nothing.
  if (!/^application\/json\s*(;|$)/i.test(request.headers.get('content-type') ?? ''))
    throw refusal('media-type', 'the content type must be application/json')
  const text = await readText(request, max).catch((thrown) => {
    throw thrown instanceof Refusal
      ? thrown
      : refusal('invalid', 'the body was cut short, or a body parser has taken it')
  })
  return parseBody(text)
}
