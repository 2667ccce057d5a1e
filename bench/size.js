// What each contender adds to a page, minified and gzipped.
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { gzipSync } from 'node:zlib'
import { exported, sizeOf } from '../tests/support/size.js'

const sizeOfFile = (file) =>
  gzipSync(readFileSync(join(import.meta.dirname, 'node_modules', file)), { level: 9 }).length

export async function run() {
  console.log('Bytes, minified and gzipped:')
  console.table({
    keepForm: await sizeOf(exported('keepForm')),
    saveform: sizeOfFile('saveform/dist/saveform.min.js'),
    'Garlic.js': sizeOfFile('garlicjs/dist/garlic.min.js'),
    Sisyphus: sizeOfFile('sisyphus.js/sisyphus.min.js'),
    'jQuery, which those two need': sizeOfFile('jquery/dist/jquery.min.js'),
  })
}
