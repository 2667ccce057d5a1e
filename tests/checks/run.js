// Lint, format, types, docs, package shape and size. The build has already type-checked the source.
import { execSync } from 'node:child_process'
import { mkdirSync, readdirSync, rmSync } from 'node:fs'
import { join } from 'node:path'

const root = join(import.meta.dirname, '../..')
const packed = join(root, 'tests/.cache/packed')

function run(command) {
  console.log(`> ${command}`)
  execSync(command, { cwd: root, stdio: 'inherit' })
}

run('oxlint --deny-warnings')
run('prettier --check --log-level warn .')
run('node node_modules/typescript/bin/tsc --project tests/types')
run('node node_modules/typescript/bin/tsc --project tests/types/without-node.json')
run('node tests/checks/examples.js')
run('node tests/checks/api.js')
rmSync(packed, { recursive: true, force: true })
mkdirSync(packed, { recursive: true })
run('npm pack --silent --ignore-scripts --pack-destination tests/.cache/packed')
const tarball = `tests/.cache/packed/${readdirSync(packed)[0]}`
run(`publint run ${tarball} --strict`)
run(`attw ${tarball} --profile esm-only --format table-flipped --no-color`)
run('node tests/checks/size.js')
