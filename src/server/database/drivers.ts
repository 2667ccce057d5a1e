import { createRequire } from 'node:module'
import { join, resolve } from 'node:path'
import process from 'node:process'

/**
 * Loads an optional peer, or gives nothing if it is not installed. It is looked for from keepstate, and then from the
 * app, since `npx` and a linked package put keepstate outside the app's folders.
 */
export function loadDriver<Driver>(name: string): Driver | undefined {
  const places = [import.meta.url, process.argv[1] && resolve(process.argv[1]), join(process.cwd(), 'index.js')]
  for (const place of places) {
    if (!place) continue
    const load = createRequire(place)
    try {
      load.resolve(name)
    } catch {
      continue
    }
    return load(name)
  }
  return undefined
}
