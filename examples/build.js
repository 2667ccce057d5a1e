// Bundles an example as an app's build would, with the built library and one copy of each framework.
import { existsSync, readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { build } from 'esbuild'

const root = join(import.meta.dirname, '..')
const manifest = (folder) => JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'))

// The tests have the same frameworks, so they can run the examples without installing them twice.
const packages = existsSync(join(import.meta.dirname, 'node_modules')) ? import.meta.dirname : join(root, 'tests')
const require = createRequire(join(packages, 'package.json'))

const library = Object.entries(manifest(root).exports).flatMap(([path, { default: file }]) =>
  file ? [[`keepstate${path.slice(1)}`, join(root, file)]] : [],
)
// An alias resolves from the working folder, whoever imports it.
const frameworks = Object.keys(manifest(import.meta.dirname).dependencies).map((name) => [name, name])

const COMPILERS = {
  svelte: (text, filename) => require('svelte/compiler').compile(text, { filename, css: 'injected' }).js.code,
  vue(text, filename) {
    const { compileScript, parse } = require('vue/compiler-sfc')
    return compileScript(parse(text, { filename }).descriptor, { id: filename, inlineTemplate: true }).content
  },
}

function compileComponents({ onLoad }) {
  for (const [extension, compile] of Object.entries(COMPILERS)) {
    onLoad({ filter: new RegExp(`\\.${extension}$`) }, ({ path }) => ({
      contents: compile(readFileSync(path, 'utf8'), path),
    }))
  }
}

export async function bundle(entry) {
  const { outputFiles } = await build({
    absWorkingDir: packages,
    entryPoints: [entry],
    alias: Object.fromEntries([...library, ...frameworks]),
    plugins: [{ name: 'components', setup: compileComponents }],
    define: {
      'process.env.NODE_ENV': '"development"',
      __VUE_OPTIONS_API__: 'true',
      __VUE_PROD_DEVTOOLS__: 'false',
      __VUE_PROD_HYDRATION_MISMATCH_DETAILS__: 'false',
    },
    format: 'esm',
    jsx: 'automatic',
    bundle: true,
    write: false,
  })
  return outputFiles[0].contents
}
