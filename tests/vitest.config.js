import { availableParallelism } from 'node:os'
import { ENTRIES, PEERS } from './support/entries.js'

export default {
  resolve: {
    alias: Object.entries(ENTRIES).map(([name, file]) => ({ find: new RegExp(`^${name}$`), replacement: file })),
    dedupe: PEERS,
  },
  test: { include: ['unit/*.test.js'], testTimeout: 60_000, maxWorkers: Math.max(2, availableParallelism() - 1) },
}
