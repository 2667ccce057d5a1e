import { ENTRIES, PEERS } from './support/entries.js'

export default {
  resolve: {
    alias: Object.entries(ENTRIES).map(([name, file]) => ({ find: new RegExp(`^${name}$`), replacement: file })),
    dedupe: PEERS,
  },
  test: { include: ['unit/*.test.js'], testTimeout: 30_000 },
}
