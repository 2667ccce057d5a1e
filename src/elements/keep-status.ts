import type { Engine } from '../core/keeper.js'
import { saverOf } from './lookup.js'
import { button, create } from './markup.js'
import { View } from './view.js'

const TEXTS = {
  idle: '',
  saving: 'Saving…',
  saved: 'Saved',
  offline: 'Offline. Your changes are kept on this device.',
  failed: 'Not saved',
  unauthorized: 'Not saved. Sign in to go on.',
  conflict: 'Not saved. Choose between two versions.',
  paused: 'Saving is paused',
  unsaved: 'Unsaved changes',
  retry: 'Retry',
}

type State = Exclude<keyof typeof TEXTS, 'retry'>

const STYLES = `
:host { display: inline-block; }
.row { gap: 0.25em 0.75em; }
[part~='text'] { display: flex; gap: 0.5em; align-items: baseline; }
[part~='dot'] { flex: none; width: 0.65em; height: 0.65em; border-radius: 50%; background: var(--muted); forced-color-adjust: none; }
[part~='dot']:has(+ :empty) { visibility: hidden; }
:host([state='saved']) [part~='dot'] { background: var(--accent); }
:host([state='offline']) [part~='dot'] { background: none; box-shadow: inset 0 0 0 2px var(--muted); }
:host(:is([state='failed'], [state='unauthorized'], [state='conflict'])) [part~='dot'] { background: var(--danger); }
`

function stateOf(engine: Engine): State {
  const { phase, dirty, error, savedAt } = engine.keeper.status
  const server = saverOf(engine)?.status
  // Offline or not, edits that are neither here nor there are not saved.
  if (dirty && error && (!server || server.pending)) return 'failed'
  if (!server) {
    if (!dirty) return savedAt ? 'saved' : 'idle'
    return phase === 'paused'
      ? phase
      : phase === 'pending' && engine.context.options.trigger === 'manual'
        ? 'unsaved'
        : 'saving'
  }
  if (server.saving) return 'saving'
  if (!server.pending) return server.savedAt ? 'saved' : 'idle'
  if (server.offline) return 'offline'
  if (server.error) return server.error.code === 'unauthorized' ? 'unauthorized' : 'failed'
  return server.phase === 'paused' || server.phase === 'conflict' ? server.phase : 'unsaved'
}

/**
 * Says whether a keeper's edits are saved: on the server if it has an `autosave`, else on the device.
 *
 * @example
 * <keep-status for="application"></keep-status>
 */
export class KeepStatusElement extends View<keyof typeof TEXTS> {
  /** The texts of every such element. */
  static texts = TEXTS

  readonly #label = create('span')
  readonly #text = create('span', { part: 'text', tabindex: '-1' }, create('span', { part: 'dot' }), this.#label)
  readonly #spoken = create('span', { role: 'status', class: 'spoken' })
  readonly #retry = button('retry', '', () => this.#tryAgain())
  #hadTrouble = false

  constructor() {
    super(STYLES)
    this.root.append(create('span', { class: 'row' }, this.#text, this.#retry), this.#spoken)
  }

  /** @internal */
  protected follow(engine: Engine): (() => void)[] {
    return [engine.keeper, saverOf(engine)].flatMap((each) => each?.subscribe(() => this.render()) ?? [])
  }

  /** @internal */
  protected render(): void {
    const state = this.engine ? stateOf(this.engine) : 'idle'
    const text = this.text(state)
    const canRetry = state === 'failed' || state === 'unauthorized'
    if (
      state === this.getAttribute('state') &&
      text === this.#label.textContent &&
      this.#retry.textContent === this.text('retry')
    )
      return
    this.setAttribute('state', state)
    this.#label.textContent = text
    this.#retry.textContent = this.text('retry')
    if (!canRetry && this.root.activeElement === this.#retry) this.#text.focus()
    this.#retry.hidden = !canRetry
    // A screen reader hears of trouble and of its end, but not of every save between two keys.
    const isTrouble = canRetry || state === 'offline' || state === 'conflict'
    if ((isTrouble || (this.#hadTrouble && state === 'saved')) && this.#spoken.textContent !== text)
      this.#spoken.textContent = text
    if (isTrouble || state === 'saved') this.#hadTrouble = isTrouble
  }

  #tryAgain(): void {
    this.engine!.keeper.save()
    saverOf(this.engine!)?.flush()
  }
}
