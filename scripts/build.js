// Builds dist/: one module per source file, so that bundlers can drop what an app does not use,
// and one self-contained file for a script tag.
import { execFileSync } from 'node:child_process'
import { rmSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { build } from 'esbuild'

const root = join(import.meta.dirname, '..')
const compiler = createRequire(import.meta.url).resolve('typescript/bin/tsc')

rmSync(join(root, 'dist'), { recursive: true, force: true })
execFileSync(process.execPath, [compiler], { cwd: root, stdio: 'inherit' })
await build({
  absWorkingDir: root,
  entryPoints: ['dist/script-tag.js'],
  outfile: 'dist/keepstate.global.js',
  format: 'iife',
  globalName: 'keepstate',
  target: 'es2022',
  bundle: true,
  minify: true,
})
