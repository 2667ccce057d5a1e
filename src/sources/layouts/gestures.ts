// When a layout is worth reading. In mid-drag it is not: sizes change on every frame, and a tab is nowhere.
import { listen } from '../form/dom.js'

export interface Gestures {
  /** Whether the screen is, for the moment, not what the person means it to be. */
  isBusy(): boolean
  /** Says whether the layout has other windows, which its engine closes as the page begins to unload. */
  setHasWindows(hasWindows: boolean): void
}

export function watchGestures(
  look: (isAfterDrag?: boolean) => void,
  looksAtTyping: boolean,
  signal: AbortSignal,
): Gestures {
  let isDragging = false
  let isUnloading = false

  /** The engine's and the app's own listeners come after ours. */
  const lookAfter = (isAfterDrag?: boolean): unknown => setTimeout(look, 0, isAfterDrag)

  function release(): void {
    // It stays busy until the engine has dealt with the drop.
    const isAfterDrag = isDragging
    setTimeout(() => {
      isDragging = false
      look(isAfterDrag)
    })
  }

  function beforeUnload(): void {
    look()
    isUnloading = true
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
  on(['pageshow'], () => (isUnloading = false))
  if (looksAtTyping) on(['input', 'change', 'keyup', 'click'], () => lookAfter())

  return {
    isBusy: () => isDragging || isUnloading,
    // In some browsers this listener keeps a page out of the back/forward cache.
    setHasWindows: (hasWindows) =>
      hasWindows ? on(['beforeunload'], beforeUnload) : removeEventListener('beforeunload', beforeUnload, true),
  }
}
