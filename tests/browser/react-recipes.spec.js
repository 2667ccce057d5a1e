// Runs the code of docs/react-hook-form.md, where a block whose first line names a file is that file.
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { fetchRequestHandler } from '@trpc/server/adapters/fetch'
import { draft, expect, test, type } from '../support/fixtures.js'
import { NEXT_FILES, startNext } from '../support/next-app.js'
import { bundleFor } from '../support/react.js'

const manual = readFileSync(join(import.meta.dirname, '../../docs/react-hook-form.md'), 'utf8')

const TOO_LONG = ' and then far more than the server will accept'

/** Writes a recipe's files `under` a folder, beside `others`. Returns the folder. */
function writeRecipe(recipe, others = {}, under = '') {
  const folder = join(import.meta.dirname, '../.cache/recipes', `${recipe}-${test.info().parallelIndex}`)
  const blocks = manual.matchAll(new RegExp(`^\`\`\`jsx?\\n(// ${recipe}/(\\S+)\\n.*?)^\`\`\``, 'gms'))
  rmSync(folder, { recursive: true, force: true })
  for (const [name, text] of [
    ...Object.entries(others),
    ...Array.from(blocks, ([, code, file]) => [join(under, file), code]),
  ]) {
    mkdirSync(dirname(join(folder, name)), { recursive: true })
    writeFileSync(join(folder, name), text)
  }
  return folder
}

async function serve(site, path, main) {
  site.route(
    path,
    '<!doctype html><link rel="icon" href="data:,"><div id="root"></div><script type="module" src="/main.js"></script>',
  )
  const body = await bundleFor(
    'newest',
    `import { StrictMode } from 'react'
    import { createRoot } from 'react-dom/client'
    ${main}
    createRoot(document.querySelector('#root')).render(<StrictMode>{app}</StrictMode>)`,
  )
  site.route('/main.js', { type: 'text/javascript', body })
}

/** An edit reaches the server, and one that it refuses is still there after a reload. */
async function saveThenOverdo(page, savedTitle) {
  await type(page, 'input', ' edited')
  await expect.poll(savedTitle).toBe('Post edited')
  await expect(page.locator('output')).toHaveText('Saved')
  await expect.poll(() => draft(page)).toEqual({})
  await page.keyboard.insertText(TOO_LONG)
  await expect(page.locator('output')).toHaveText('refused')
  await page.reload()
  await expect(page.locator('input')).toHaveValue(`Post edited${TOO_LONG}`)
  await expect(page.locator('output')).toHaveText('refused')
  expect(await savedTitle()).toBe('Post edited')
}

test('a tRPC mutation as save', async ({ page, site }) => {
  const folder = writeRecipe('trpc', {
    'database.js': 'export const updatePost = (id, changes) => Object.assign(globalThis.trpcPost, changes)',
  })
  const post = (globalThis.trpcPost = { id: '1', title: 'Post' })
  const { router } = await import(pathToFileURL(join(folder, 'router.js')))
  site.route('/post', () => JSON.stringify(post))
  site.route('/trpc/updatePost', async ({ url, method, headers, body }) => {
    const response = await fetchRequestHandler({
      endpoint: '/trpc',
      router,
      req: new Request(url, { method, headers, body }),
    })
    return { status: response.status, type: 'application/json', body: await response.text() }
  })
  await serve(
    site,
    '/',
    `import { Editor } from ${JSON.stringify(join(folder, 'editor.jsx'))}
    const app = <Editor post={await (await fetch('/post')).json()} />`,
  )
  await page.goto(site.origin)
  await saveThenOverdo(page, () => post.title)
})

test('a React Router fetcher as save, also through an outage and on leaving the route', async ({ page, site }) => {
  const post = { id: '1', title: 'Post' }
  let isDown = false
  site.route('/api/posts/1', () => ({ type: 'application/json', body: JSON.stringify(post) }))
  site.route('PATCH /api/posts/1', ({ body }) => {
    if (isDown) return { drop: true }
    if (JSON.parse(body).title.length > 40) return { status: 422 }
    Object.assign(post, JSON.parse(body))
    return { status: 204 }
  })
  await serve(
    site,
    '/posts/1',
    `import { createBrowserRouter, RouterProvider } from 'react-router'
    import * as route from ${JSON.stringify(join(writeRecipe('router'), 'post.jsx'))}
    window.router = createBrowserRouter([{ path: '/posts/:id', ...route }, { path: '/', element: <h1>Home</h1> }])
    const app = <RouterProvider router={router} />`,
  )
  await page.goto(`${site.origin}/posts/1`)
  await saveThenOverdo(page, () => post.title)

  isDown = true
  await page.fill('input', 'During an outage')
  await expect(page.locator('output')).toHaveText('unreachable')
  isDown = false
  await expect.poll(() => post.title, { timeout: 15_000 }).toBe('During an outage')
  await expect(page.locator('output')).toHaveText('Saved')

  await page.fill('input', 'On leaving')
  await page.evaluate(() => router.navigate('/'))
  await expect.poll(() => post.title).toBe('On leaving')
  await expect(page.locator('h1')).toHaveText('Home')
  await page.evaluate(() => router.navigate('/posts/1'))
  await expect(page.locator('input')).toHaveValue('On leaving')
  await expect.poll(() => draft(page), { timeout: 15_000 }).toEqual({})
})

test('a Next.js server action as save, under a provider in a server layout', async ({ page }) => {
  test.setTimeout(300_000)
  const app = await startNext(writeRecipe('next', NEXT_FILES, 'app'))
  try {
    const origins = new Set()
    const uncaught = []
    page.on('request', (request) => origins.add(new URL(request.url()).origin))
    page.on('pageerror', (error) => uncaught.push(error.message))
    await page.goto(app.origin)
    // The form is filled, and so hydrated, only once its script has run.
    await expect(page.locator('input')).toHaveValue('Post')
    await saveThenOverdo(page, async () => /title\\":\\"([^\\]*)/.exec(await (await fetch(app.origin)).text())[1])
    expect([[...origins], app.outsideHosts(), uncaught]).toEqual([[app.origin], [], []])
  } finally {
    await app.close()
  }
})
