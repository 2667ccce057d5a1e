import type { Context } from '../../core/context.js'
import { KeepError } from '../../core/errors.js'
import { listen, treeOf } from './dom.js'
import type { FormSource } from './source.js'

/** `autocomplete="off"` is mostly meant for the browser, and an app would not notice that autosave heeds it too. */
export function reportUnsaved(context: Context, source: FormSource, signal: AbortSignal): void {
  const told = new Set<string>()

  function onFocus({ target }: Event): void {
    const control = context.saver && source.controls.find(({ element }) => element === target)
    if (control?.reason !== 'autocomplete-off' || !control.element.name || told.has(control.name)) return
    told.add(control.name)
    const message = 'its autocomplete is off, so it is not autosaved; give it data-keep-allow or data-keep-ignore'
    context.problems.tell(new KeepError('usage', message, { path: [control.name] }))
  }

  listen(treeOf(source.root), ['focusin'], onFocus, signal)
}
