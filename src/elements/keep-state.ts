import { engineOf } from '../core/keeper.js'
import { isSecret } from '../sources/form/scan.js'
import type { FormSource } from '../sources/form/source.js'
import { fillForm } from '../sources/form/transfer.js'
import type { FormKeeper } from '../sources/form/types.js'
import { fire, keepByAttributes } from './attributes.js'
import { BaseElement } from './markup.js'

/**
 * Keeps the controls inside it, with no script.
 *
 * @example
 * <keep-state key="filters" type="session"><input name="search"></keep-state>
 */
export class KeepStateElement extends BaseElement {
  static observedAttributes = ['key', 'data-key', 'type', 'scope', 'restore', 'ttl']

  #keeper: FormKeeper | undefined
  #settings = ''

  /** The keeper, while the element is in the page. */
  get keeper(): FormKeeper | undefined {
    return this.#keeper
  }

  /** Puts the controls back to their defaults, and drops what was saved. `keeper.recover()` brings it back. */
  async reset(): Promise<void> {
    await this.#keeper?.discard()
    fire(this, 'reset')
  }

  connectedCallback(): void {
    this.#update()
  }

  disconnectedCallback(): void {
    // An element that is only moved keeps its keeper, and so its baseline.
    queueMicrotask(() => this.#update())
  }

  attributeChangedCallback(): void {
    if (this.#settings) this.#update()
  }

  #update(): void {
    const settings = this.isConnected
      ? JSON.stringify(KeepStateElement.observedAttributes.map((name) => this.getAttribute(name)))
      : ''
    if (settings === this.#settings) return
    this.#settings = settings
    // One key's or user's draft must not stay on screen as the next one's defaults.
    if (settings && this.#keeper) leaveBlank(this.#keeper)
    this.#keeper?.destroy()
    // Controls in an inner element are that one's.
    const exclude = (control: Element): unknown =>
      (control.closest('keep-state') ?? this) !== this && this.contains(control)
    // React and Vue take `key` for themselves.
    const key = this.getAttribute('data-key') ?? this.getAttribute('key')
    this.#keeper = settings ? keepByAttributes(this, key, '', { exclude }) : undefined
  }
}

/** Saves what is pending, ends the keeper, and shows what the controls began with. */
function leaveBlank(keeper: FormKeeper): void {
  const { fields, controls } = engineOf(keeper).context.source as FormSource
  keeper.destroy()
  fillForm(keeper.element, Object.fromEntries(Array.from(fields.byName, ([name, { pristine }]) => [name, pristine])))
  for (const { element, kind } of controls.filter(isSecret))
    if (kind === 'text') element.value = element.defaultValue ?? ''
}
