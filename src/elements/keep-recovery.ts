import type { Engine } from '../core/keeper.js'
import type { Conflict, KeeperStatus } from '../core/types.js'
import { button, create } from './markup.js'
import { changesTable, labelOf, showPair, VALUE_TEXTS } from './values.js'
import { View } from './view.js'

const TEXTS = {
  ...VALUE_TEXTS,
  draft: 'You have a draft from {time}.',
  changes: 'What would change',
  current: 'Now',
  saved: 'Draft',
  restore: 'Restore',
  discard: 'Discard',
  conflict: 'There are two versions of “{field}”.',
  mine: 'Yours',
  theirs: 'The other',
  keepMine: 'Keep yours',
  keepTheirs: 'Use the other',
}

const STYLES = `
:host([state='none']) { display: contents; }
:host([state='none']) .stack { display: contents; }
.panel { border-inline-start: 4px solid var(--accent); }
.panel[part~='conflict'] { border-inline-start-color: var(--danger); }
summary { margin-bottom: 0.25em; color: var(--muted); font-size: 0.875em; cursor: pointer; }
.sides { display: grid; grid-template-columns: repeat(auto-fit, minmax(10em, 1fr)); gap: 0.75em; }
.side { display: grid; grid-template-rows: auto 1fr auto; gap: 0.35em; justify-items: start; }
.side [part~='value'] { width: 100%; padding: 0.5em 0.75em; border: 1px dashed var(--line); border-radius: var(--radius); white-space: pre-wrap; overflow-wrap: anywhere; }
`

/**
 * Offers a draft that waits to be restored, and shows each conflict with both of its sides.
 *
 * @example
 * <keep-recovery for="application"></keep-recovery>
 */
export class KeepRecoveryElement extends View<keyof typeof TEXTS> {
  /** The texts of every such element. */
  static texts = TEXTS

  readonly #content = create('div', { class: 'stack', tabindex: '-1' })
  readonly #spoken = create('div', { role: 'status', class: 'spoken' })
  #isOpen = false

  constructor() {
    super(STYLES)
    this.root.append(this.#content, this.#spoken)
  }

  /** @internal */
  protected follow({ keeper }: Engine): (() => void)[] {
    let shown: KeeperStatus | undefined
    return [
      keeper.subscribe((status) => {
        const isSame =
          status.conflicts === shown?.conflicts &&
          status.phase !== 'offered' &&
          shown.phase !== 'offered' &&
          status.phase !== 'destroyed'
        shown = status
        if (!isSame) this.render()
      }),
    ]
  }

  /** @internal */
  protected render(): void {
    const { engine } = this
    const { phase, conflicts = [] } = engine?.keeper.status ?? {}
    const panels =
      phase === 'destroyed'
        ? []
        : [
            ...(phase === 'offered' ? this.#offer(engine!) : []),
            ...conflicts.map((conflict) => this.#conflict(engine!, conflict)),
          ]
    const hadFocus = !!this.root.activeElement
    this.fill(this.#content, panels)
    this.setAttribute('state', !panels.length ? 'none' : phase === 'offered' ? 'draft' : 'conflict')
    const summary = panels.map((panel) => panel.firstChild!.textContent).join(' ')
    if (summary !== this.#spoken.textContent) this.#spoken.textContent = summary
    if (hadFocus && !panels.length) this.#focusForm(engine!)
  }

  /** With nothing left to answer, focus goes where the person will go on. */
  #focusForm({ context }: Engine): void {
    const { controls } = context.source as { controls?: { element: HTMLElement }[] }
    controls?.find(({ element }) => element.checkVisibility?.() && !element.matches(':disabled'))?.element.focus()
  }

  #offer(engine: Engine): HTMLElement[] {
    const { peek, restore, discard } = engine.keeper
    const draft = peek()
    if (!draft) return []
    const table = changesTable(engine, draft.changes, [this.text('current'), this.text('saved')], this.text.bind(this))
    const details = create(
      'details',
      {},
      create('summary', { part: 'summary', 'data-focus': 'summary' }, this.text('changes')),
      table,
    )
    details.open = this.#isOpen
    details.ontoggle = () => (this.#isOpen = details.open)
    const title = this.text('draft', { time: this.ago(draft.savedAt) })
    return [
      create(
        'div',
        { class: 'panel', part: 'panel draft', role: 'group', 'aria-label': title },
        create('p', { class: 'title', part: 'title' }, title),
        details,
        create(
          'div',
          { class: 'row' },
          button('restore', this.text('restore'), () => restore(), { class: 'primary' }),
          button('discard', this.text('discard'), () => discard()),
        ),
      ),
    ]
  }

  #conflict(engine: Engine, conflict: Conflict): HTMLElement {
    const { path, mine, theirs } = conflict
    const values = showPair(engine, path, [mine, theirs], this.text.bind(this))
    const title = this.text('conflict', { field: labelOf(engine, path) })
    const sides = (['mine', 'theirs'] as const).map((side, index) =>
      create(
        'div',
        { class: 'side', part: side },
        create('span', { class: 'muted' }, this.text(side)),
        create('p', { part: 'value' }, values[index]),
        button(
          `keep-${side}`,
          this.text(index ? 'keepTheirs' : 'keepMine'),
          () => engine.keeper.resolve(conflict, side),
          { 'data-focus': `${side} ${path}` },
        ),
      ),
    )
    return create(
      'div',
      { class: 'panel', part: 'panel conflict', role: 'group', 'aria-label': title },
      create('p', { class: 'title', part: 'title' }, title),
      create('div', { class: 'sides' }, ...sides),
    )
  }
}
