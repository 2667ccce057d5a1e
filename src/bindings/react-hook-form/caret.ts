// A reset writes the server's text into the focused input before the draft is back, which moves the caret to
// the end. Nothing is announced before that write, so the caret is noted as it moves.

/** Returns a function that puts the caret back, if its input has the same text again. */
export function watchCaret(signal: AbortSignal): () => void {
  let putBack: (() => void) | undefined

  function note(): void {
    const input = document.activeElement as HTMLInputElement | null
    const { value, selectionStart = null, selectionEnd = null, selectionDirection } = input ?? {}
    putBack = () => {
      if (selectionStart !== null && input === document.activeElement && input!.value === value)
        input!.setSelectionRange(selectionStart, selectionEnd, selectionDirection!)
    }
  }

  for (const type of ['input', 'selectionchange']) document.addEventListener(type, note, { signal })
  return () => putBack?.()
}

/** How long React may take to draw. */
const RENDER_PATIENCE = 1000

/** New rows take the focus with them. Once they are drawn, it goes to the input with the same name and text. */
export function refocusLater(): void {
  const old = document.activeElement as HTMLInputElement | null
  const { name, value, form, selectionStart = null, selectionEnd = null } = old ?? {}
  if (!name) return
  const observer = new MutationObserver(() => {
    if (old!.isConnected || document.activeElement !== document.body) return
    const namesakes = [...document.getElementsByName(name)] as HTMLInputElement[]
    const input = namesakes.find((each) => each.value === value && each.form === form)
    input?.focus()
    if (selectionStart !== null) input?.setSelectionRange(selectionStart, selectionEnd)
  })
  observer.observe(document, { subtree: true, childList: true })
  setTimeout(() => observer.disconnect(), RENDER_PATIENCE)
}
