// What an import costs an app: bundled and minified by esbuild, then gzipped. Chunks that load on demand
// (the sanitiser, and the codec for rich values in the fallback) are left out, as are the frameworks.
import { gzipSync } from 'node:zlib'
import { build } from 'esbuild'
import { ENTRIES, PEERS } from './entries.js'

export const exported = (names, from = 'keepstate') => `export ${names ? `{ ${names} }` : '*'} from '${from}'\n`

export async function sizeOf(contents) {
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
