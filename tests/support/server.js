// An app's API in memory. Each request waits until the test answers it, unless `isPrompt` is set.
import { settle } from './app.js'

export function createServer(record, isPrompt = false) {
  const server = {
    record,
    isPrompt,
    sent: [],
    open: [],
    mostAtOnce: 0,
    save: (changes, context) =>
      new Promise((resolve, reject) => {
        const store = () => Object.assign(record, structuredClone(changes))
        const request = { changes, context, store, resolve, reject }
        server.sent.push(changes)
        if (server.isPrompt) return void (store(), resolve())
        server.mostAtOnce = Math.max(server.mostAtOnce, server.open.push(request))
      }),
    /** Stores the oldest request and replies. */
    accept(reply) {
      const { store, resolve } = server.open.shift()
      store()
      resolve(reply)
      return settle()
    },
    refuse(status, headers) {
      server.open.shift().resolve(new Response(null, { status, headers }))
      return settle()
    },
    /** Stores the oldest request, or not, and the connection drops. */
    lose(wasStored) {
      const { store, reject } = server.open.shift()
      if (wasStored) store()
      reject(new TypeError('Failed to fetch'))
      return settle()
    },
  }
  return server
}
