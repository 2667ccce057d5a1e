import { join } from 'node:path'

const dist = join(import.meta.dirname, '../dist')

export default {
  resolve: { alias: { 'keepstate/testing': join(dist, 'testing/index.js'), keepstate: join(dist, 'index.js') } },
  test: { include: ['unit/*.test.js'], testTimeout: 30_000 },
}
