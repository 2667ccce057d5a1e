// What the elements that show a keeper share: finding it, following it, their texts, and keeping focus.
import { type Engine, engineOf } from '../core/keeper.js'
import type { Keeper } from '../core/types.js'
import { startListeners } from '../page/tabs.js'
import { findEngine } from './lookup.js'
import { attachStyled, BaseElement } from './markup.js'

const UNITS = [
  ['year', 31_536_000],
  ['month', 2_592_000],
  ['day', 86_400],
  ['hour', 3600],
  ['minute', 60],
] as const

export abstract class View<Name extends string> extends BaseElement {
  static observedAttributes = ['for']

  /** @internal */
  protected readonly root: ShadowRoot
  /** @internal */
  protected engine: Engine | undefined
  #keeper: Keeper<never> | undefined
  #texts: Partial<Record<Name, string>> = {}
  #stops: (() => void)[] = []

  constructor(styles: string) {
    super()
    this.root = attachStyled(this, styles)
  }

  /** The keeper to show. Default: that of the element named by `for`, or of the nearest one around. */
  get keeper(): Keeper<never> | undefined {
    return this.#keeper
  }

  set keeper(keeper: { ready: Promise<void> } | undefined) {
    this.#keeper = keeper as Keeper<never> | undefined
    this.#connect()
  }

  /** Replaces texts of this element. The class's `texts` are those of all, and `text-…` attributes win over both. */
  get texts(): Partial<Record<Name, string>> {
    return this.#texts
  }

  set texts(texts: Partial<Record<Name, string>>) {
    this.#texts = texts
    this.#connect()
  }

  connectedCallback(): void {
    // A property that was set before the element was defined hides its accessor.
    for (const name of ['keeper', 'texts'] as const) {
      const value = this[name]
      if (Object.hasOwn(this, name) && delete this[name]) this[name] = value as never
    }
    startListeners.add(this.#connect)
    this.#connect()
  }

  disconnectedCallback(): void {
    startListeners.delete(this.#connect)
    this.#connect()
  }

  attributeChangedCallback(): void {
    this.#connect()
  }

  /**
   * Subscribes to what the element shows of `engine`, and returns how to stop.
   * @internal
   */
  protected abstract follow(engine: Engine): (() => void)[]

  /** @internal */
  protected abstract render(): void

  readonly #connect = (): void => {
    for (const stop of this.#stops.splice(0)) stop()
    if (!this.isConnected) return
    this.engine = this.#keeper ? engineOf(this.#keeper) : findEngine(this)
    if (this.engine) this.#stops = this.follow(this.engine)
    // Texts such as "5 minutes ago" go out of date.
    const clock = setInterval(() => this.root.activeElement || this.render(), 30_000)
    this.#stops.push(() => clearInterval(clock))
    this.render()
  }

  /** @internal */
  protected text(name: Name, values: Record<string, string> = {}): string {
    const attribute = this.getAttribute(`text-${name.replace(/[A-Z]/g, '-$&').toLowerCase()}`)
    const template =
      attribute ?? this.#texts[name] ?? (this.constructor as unknown as { texts: Record<Name, string> }).texts[name]
    return template.replace(/\{(\w+)\}/g, (whole, key: string) => (Object.hasOwn(values, key) ? values[key]! : whole))
  }

  /**
   * How long ago a time was, in the language of the page around the element.
   * @internal
   */
  protected ago(time: number): string {
    const seconds = (Date.now() - time) / 1000
    const [unit, length] = UNITS.find(([, each]) => seconds >= each) ?? []
    if (!unit) return this.text('justNow' as Name)
    const amount = -Math.floor(seconds / length!)
    try {
      return new Intl.RelativeTimeFormat(this.closest('[lang]')?.getAttribute('lang') || undefined).format(amount, unit)
    } catch {
      return new Intl.RelativeTimeFormat().format(amount, unit)
    }
  }

  /**
   * Replaces a container's content. Focus goes to the same control in it, or else stays at the container.
   * @internal
   */
  protected fill(container: HTMLElement, children: Node[]): void {
    const focused = container.contains(this.root.activeElement) && this.root.activeElement!
    container.replaceChildren(...children)
    if (!focused) return
    const same = [...container.querySelectorAll<HTMLElement>('[data-focus]')].find(
      (each) => each.dataset.focus === focused.getAttribute('data-focus'),
    )
    ;(same ?? container).focus({ preventScroll: true })
  }
}
