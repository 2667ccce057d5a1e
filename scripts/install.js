// Installs the locked dependencies of each folder named, unless they are already there.
// The folders are separate packages so that the demo and an install from git never wait for test tools.
import { execSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'

for (const folder of process.argv.slice(2)) {
  const cwd = join(import.meta.dirname, '..', folder)
  const lock = createHash('sha256')
    .update(readFileSync(join(cwd, 'package-lock.json')))
    .digest('hex')
  const stamp = join(cwd, 'node_modules', '.installed-lock')
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === lock) continue
  console.log(`Installing dependencies in ${folder === '.' ? 'the project' : folder}`)
  execSync('npm ci --include=dev --ignore-scripts --no-audit --no-fund', { cwd, stdio: 'inherit' })
  writeFileSync(stamp, lock)
}
