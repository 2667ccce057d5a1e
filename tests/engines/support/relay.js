import { once } from 'node:events'
import { createServer, request as send } from 'node:http'

/** A name that no browser takes for a secure context. Only the proxy below knows it. */
export const INSECURE_HOST = 'plain.test'

export async function listen(onRequest) {
  const server = createServer(onRequest).listen(0, '127.0.0.1')
  await once(server, 'listening')
  return { port: server.address().port, close: () => void server.close().closeAllConnections() }
}

/** Passes a request on to one of the test's own servers. */
export function relay(request, response, port) {
  const { pathname, search } = new URL(request.url, 'http://localhost')
  const { method, headers } = request
  const onward = send({ host: '127.0.0.1', port, method, headers, path: pathname + search, agent: false }, (answer) =>
    answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
  )
  onward.on('error', () => response.destroy())
  response.on('close', () => onward.destroy())
  request.pipe(onward)
}

/** The browsers' proxy. It serves the insecure name at the ports in `open`, and refuses whatever else they ask for. */
export async function startProxy() {
  const open = new Set()
  const proxy = await listen((request, response) => {
    const { hostname, port } = new URL(request.url, 'http://localhost')
    if (hostname === INSECURE_HOST && open.has(Number(port))) relay(request, response, port)
    else response.writeHead(403).end()
  })
  return { ...proxy, open }
}
