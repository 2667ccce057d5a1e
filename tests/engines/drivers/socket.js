import { once } from 'node:events'
import { WebSocket } from 'ws'

/** Commands and their answers over a WebSocket, which the DevTools protocol and WebDriver BiDi frame alike. */
export async function connect(url) {
  const socket = new WebSocket(url)
  const waiting = new Map()
  let lastId = 0
  socket.on('message', (text) => {
    const answer = JSON.parse(text)
    waiting.get(answer.id)?.(answer)
    waiting.delete(answer.id)
  })
  socket.on('close', () => waiting.forEach((settle) => settle({ error: 'the browser has gone' })))
  await once(socket, 'open')
  // A killed browser resets the connection, which then closes.
  socket.on('error', () => {})

  return async function send(method, params = {}, envelope = {}) {
    const id = ++lastId
    socket.send(JSON.stringify({ id, method, params, ...envelope }))
    const { result, error, message = '' } = await new Promise((resolve) => waiting.set(id, resolve))
    if (error) throw new Error(`${method}: ${error.message ?? error} ${message}`)
    return result
  }
}
