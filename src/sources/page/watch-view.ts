// Listens to the page for its view.
import { isElement, listen } from '../form/dom.js'
import type { Tracked, View } from './view.js'
import { SCROLL, SIZE, type Widget } from './widgets.js'

/** Scrolling and the caret move on every frame, so they are saved at most this often. */
const PACE = 100

/** How often a value that did not fit is tried again. Content can grow with no event. */
const RETRY = 200

/** How many times in a row. */
const RETRIES = 50

export interface ViewWatch {
  /** Reads the widgets, for changes that came with no event or are waiting their turn. */
  sweep(): void
  catchUp(): void
  /** Whether the person has done anything yet. */
  hasActed(): boolean
}

export interface WatchOptions {
  root: HTMLElement
  widgets: Widget[]
  focus: Widget | undefined
  isLoading(): boolean
  signal: AbortSignal
}

export function watchView(view: View, { root, widgets, focus, isLoading, signal }: WatchOptions): ViewWatch {
  const moved = new Set<Tracked>()
  const observer = new MutationObserver(() => catchUp())
  let pace: ReturnType<typeof setTimeout> | undefined
  let retry: ReturnType<typeof setTimeout> | undefined
  let hasActed = false

  function catchUp(tries = RETRIES): void {
    clearTimeout(retry)
    if (!signal.aborted && view.catchUp() && tries) retry = setTimeout(catchUp, RETRY, tries - 1)
  }

  function readMoved(): void {
    clearTimeout(pace)
    pace = undefined
    for (const tracked of moved) view.read(tracked)
    moved.clear()
  }

  function sweep(): void {
    readMoved()
    if (!signal.aborted)
      for (const tracked of view.tracked()) if (![SCROLL, focus].includes(tracked.widget)) view.read(tracked)
  }

  function readLater(tracked: Tracked | undefined): void {
    // What the browser and the app move as the page loads must not beat what is saved.
    if (!tracked || (isLoading() && !hasActed)) return
    moved.add(tracked)
    pace ??= setTimeout(readMoved, PACE)
  }

  const on = (types: Iterable<string>, listener: (event: Event) => void): void =>
    listen(window, types, listener, signal)

  on(['pointerdown', 'keydown', 'wheel'], (event) => {
    const path = event.composedPath().filter((target) => target instanceof Element) as HTMLElement[]
    hasActed = true
    // A click or a key may lead to another page.
    if (event.type !== 'wheel') readMoved()
    view.release(({ element }) => path.includes(element))
    if (event.type === 'pointerdown' && path[0] && getComputedStyle(path[0]).resize !== 'none')
      view.notice(SIZE, path[0])
  })
  // The app's own listeners come after ours.
  on(['pointerup', 'pointercancel'], () => setTimeout(() => (sweep(), catchUp())))
  on(['scroll'], ({ target }) => {
    const element = isElement(target as Node) ? target : document.scrollingElement
    readLater(view.notice(SCROLL, element as HTMLElement, [0, 0]))
  })
  if (focus)
    on(['focusin', 'focusout', 'selectionchange', 'input'], () => hasActed && readLater(view.notice(focus, root, null)))

  for (const widget of widgets.filter(({ isNoticed }) => !isNoticed)) {
    const { events = ['input', 'change'] } = widget
    on(typeof events === 'function' ? [] : events, (event) => {
      const path = event.composedPath()
      for (const tracked of view.tracked())
        if (tracked.widget === widget && path.includes(tracked.element)) view.read(tracked, event)
    })
  }

  observer.observe(root, { subtree: true, childList: true, attributeFilter: ['class', 'open', 'hidden'] })
  signal.addEventListener('abort', () => {
    observer.disconnect()
    clearTimeout(retry)
    for (const { stop } of view.tracked()) if (typeof stop === 'function') stop()
  })
  catchUp()
  return { sweep, catchUp, hasActed: () => hasActed }
}
