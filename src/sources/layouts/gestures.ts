// When a layout is worth reading. In mid-drag it is not: sizes change on every frame, and a tab is nowhere.
import { listen } from '../form/dom.js'

export interface Watcher {
  look(isAfterDrag?: boolean): void
  hasPopouts(): boolean
  looksAtTyping: boolean
  signal: AbortSignal
}

/** Returns a function that says whether the screen is, for the moment, not what the person means it to be. */
export function watchGestures({ look, hasPopouts, looksAtTyping, signal }: Watcher): () => boolean {
  let isDragging = false
  let isUnloading = false

  /** The engine's and the app's own listeners come after ours, so it stays busy until they have dealt with a drop. */
  function release(): void {
    const isAfterDrag = isDragging
    setTimeout(() => {
      isDragging = false
      look(isAfterDrag)
    })
  }

  const on = <Fired extends Event>(types: string[], listener: (event: Fired) => void): void =>
    listen(window, types, listener, signal)

  // A release can be missed, so whatever else the person does also ends a drag.
  on(['pointermove'], ({ buttons }: PointerEvent) => (buttons ? (isDragging = true) : isDragging && release()))
  on(['pointerup', 'pointercancel', 'drop'], release)
  on(['keydown', 'pointerdown'], ({ type }) => {
    isUnloading = false
    if (isDragging) release()
    // What the engine did by itself since the last look must not pass for part of this gesture.
    else if (type === 'pointerdown') look()
  })
  if (looksAtTyping) on(['input', 'change', 'keyup', 'click'], () => setTimeout(look))
  // Engines close their popouts on this event. Listeners run in the order that they were added, so it is added early.
  on(['beforeunload'], () => {
    look()
    isUnloading = hasPopouts()
  })
  on(['pageshow'], () => (isUnloading = false))

  return () => isDragging || isUnloading
}
