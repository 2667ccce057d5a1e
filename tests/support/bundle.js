// Bundles the built library and the real frameworks and editors, as an app's build would. Each file in
// vendor/ becomes /bundles/<name>.js, and all of them share one copy of the library.
import { readdirSync, rmSync } from 'node:fs'
import { join, parse } from 'node:path'
import { build } from 'esbuild'
import { ENTRIES, PEERS } from './entries.js'

const tests = join(import.meta.dirname, '..')
const vendor = join(tests, 'support/vendor')

export const BUNDLES = join(tests, '.cache/bundles')

export default async function bundle() {
  rmSync(BUNDLES, { recursive: true, force: true })
  await build({
    absWorkingDir: tests,
    entryPoints: {
      keepstate: 'keepstate',
      elements: 'keepstate/elements',
      testing: 'keepstate/testing',
      layouts: 'keepstate/layouts',
      ...Object.fromEntries(readdirSync(vendor).map((file) => [parse(file).name, join(vendor, file)])),
    },
    // An alias resolves from the working folder.
    alias: { ...ENTRIES, ...Object.fromEntries(PEERS.map((name) => [name, name])) },
    outdir: BUNDLES,
    format: 'esm',
    jsx: 'automatic',
    bundle: true,
    splitting: true,
    define: {
      'process.env.NODE_ENV': '"development"',
      __VUE_OPTIONS_API__: 'true',
      __VUE_PROD_DEVTOOLS__: 'false',
      __VUE_PROD_HYDRATION_MISMATCH_DETAILS__: 'true',
    },
  })
}
