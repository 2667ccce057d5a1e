// What an import costs an app: bundled and minified by esbuild, then gzipped. Chunks that load on demand
// (the sanitiser, and the codec for rich values in the fallback) are left out.
import { join } from 'node:path'
import { gzipSync } from 'node:zlib'
import { build } from 'esbuild'

// `limit` fails the check. Where it is above `target`, the target is not met, and the limit stops growth.
const BUDGETS = [
  { name: 'keep', target: 8000, limit: 12_800 },
  { name: 'keepForm', target: 13_000, limit: 22_400 },
  { name: 'autosave', over: 'keep', target: 4000 },
]

async function sizeOf(names) {
  const { outputFiles } = await build({
    stdin: { contents: `export { ${names} } from './dist/index.js'`, resolveDir: join(import.meta.dirname, '../..') },
    format: 'esm',
    target: 'es2022',
    bundle: true,
    minify: true,
    write: false,
    plugins: [
      {
        name: 'on-demand',
        setup: ({ onResolve }) =>
          onResolve({ filter: /./ }, ({ kind }) => (kind === 'dynamic-import' ? { external: true } : undefined)),
      },
    ],
  })
  return gzipSync(outputFiles[0].contents, { level: 9 }).length
}

for (const { name, over, target, limit = target } of BUDGETS) {
  const size = over ? (await sizeOf(`${over}, ${name}`)) - (await sizeOf(over)) : await sizeOf(name)
  const verdict = size > limit ? `OVER THE LIMIT of ${limit}` : size > target ? 'misses the target' : 'meets the target'
  console.log(`${name}${over ? `, added to ${over}` : ''}: ${size} bytes, target ${target}: ${verdict}`)
  if (size > limit) process.exitCode = 1
}
