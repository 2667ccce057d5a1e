// Finds relative links that lead to no file or no heading, and pages that the README does not lead to.
import { existsSync } from 'node:fs'
import { posix } from 'node:path'
import { lineAt, root } from './pages.js'

const LINK = /\]\(<?([^)\s>]+)[^)]*\)|^\[[^\]]+\]: *(\S+)|\b(?:src|href)="([^"]+)"/gm

/** The anchors that GitHub gives a page's headings. */
function anchorsOf({ prose }) {
  const seen = new Map()
  return Array.from(prose.matchAll(/^#+ (.+)/gm), ([, heading]) => {
    const slug = heading
      .replace(/\]\([^)]*\)/g, '')
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-')
    const earlier = seen.get(slug) ?? 0
    seen.set(slug, earlier + 1)
    return earlier ? `${slug}-${earlier}` : slug
  })
}

function linksOf({ file, prose }) {
  const text = prose.replace(/`[^`\n]*`/g, 'code')
  return Array.from(text.matchAll(LINK)).flatMap((match) => {
    const address = match[1] ?? match[2] ?? match[3]
    if (URL.canParse(address)) return []
    const [path, anchor] = decodeURI(address).split('#')
    const target = path ? posix.join(posix.dirname(file), path) : file
    return { place: `${file}:${lineAt(text, match.index)}`, target, anchor }
  })
}

export function brokenLinks(pages) {
  const anchors = new Map(pages.map((page) => [page.file, anchorsOf(page)]))
  const exists = (file) => existsSync(`${root}/${file}`)
  const broken = pages.flatMap(linksOf).flatMap(({ place, target, anchor }) => {
    if (!exists(target)) return { place, message: `There is no file ${target}.` }
    if (anchor && !anchors.get(target)?.includes(anchor)) return { place, message: `${target} has no #${anchor}.` }
    return []
  })
  const [readme, ...docs] = pages
  const listed = linksOf(readme).map(({ target }) => target)
  const unlisted = docs.filter(({ file }) => exists(file) && !listed.includes(file))
  return [...broken, ...unlisted.map(({ file }) => ({ place: `${file}:1`, message: 'The README has no link to it.' }))]
}
