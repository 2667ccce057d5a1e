// What an import costs an app: bundled and minified by esbuild, then gzipped. Chunks that load on demand
// (the sanitiser, and the codec for rich values in the fallback) are left out, as are the frameworks.
import { gzipSync } from 'node:zlib'
import { build } from 'esbuild'
import { ENTRIES, PEERS } from '../support/entries.js'

// `limit` fails the check. Where it is above `target`, the target is not met, and the limit stops growth.
// A row with `from` and no `name` is everything that the entry exports. `over` is what it wraps from the root,
// and `layouts` what it wraps from that entry.
const BUDGETS = [
  { name: 'keep', target: 8000, limit: 13_600 },
  { name: 'keepForm', target: 13_000, limit: 22_900 },
  { name: 'autosave', over: 'keep', target: 4000 },
  { from: 'keepstate/react', over: 'keep, keepForm, autosave, memoryStore', target: 2000 },
  { from: 'keepstate/react-hook-form', over: 'keep, autosave, undo', target: 2000, limit: 4800 },
  { name: 'useFormDraft', from: 'keepstate/react-hook-form', over: 'keep', target: 2000, limit: 4000 },
  {
    from: 'keepstate/vue',
    over: 'keep, keepForm, readForm, fillForm, autosave, versions',
    layouts: 'keepLayout',
    target: 2000,
  },
]

const exported = (names, from = 'keepstate') => `export ${names ? `{ ${names} }` : '*'} from '${from}'\n`

async function sizeOf(contents) {
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: import.meta.dirname },
    alias: ENTRIES,
    external: PEERS,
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

for (const { name, from, over, layouts, target, limit = target } of BUDGETS) {
  const wrapped = (over ? exported(over) : '') + (layouts ? exported(layouts, 'keepstate/layouts') : '')
  const size = (await sizeOf(wrapped + exported(name, from))) - (over ? await sizeOf(wrapped) : 0)
  const verdict = size > limit ? `OVER THE LIMIT of ${limit}` : size > target ? 'misses the target' : 'meets the target'
  console.log(
    `${name ?? from}${over ? `, added to ${[over, layouts ?? []].flat().join(', ')}` : ''}: ${size} bytes, target ${target}: ${verdict}`,
  )
  if (size > limit) process.exitCode = 1
}
