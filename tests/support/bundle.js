// Bundles the built library and the real frameworks and editors, as an app's build would.
import { rmSync } from 'node:fs'
import { join } from 'node:path'
import { build } from 'esbuild'

const tests = join(import.meta.dirname, '..')

export const BUNDLES = join(tests, '.cache/bundles')

export default async function bundle() {
  rmSync(BUNDLES, { recursive: true, force: true })
  await build({
    absWorkingDir: tests,
    entryPoints: {
      keepstate: '../dist/index.js',
      elements: '../dist/elements/index.js',
      testing: '../dist/testing/index.js',
      react: 'support/vendor/react.js',
      tiptap: 'support/vendor/tiptap.js',
    },
    outdir: BUNDLES,
    format: 'esm',
    bundle: true,
    splitting: true,
    define: { 'process.env.NODE_ENV': '"development"' },
  })
}
