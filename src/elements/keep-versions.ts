import type { Version, Versions } from '../addons/versions/types.js'
import { versions } from '../addons/versions/versions.js'
import type { Engine } from '../core/keeper.js'
import type { Difference } from '../core/types.js'
import { button, create } from './markup.js'
import { changesTable, VALUE_TEXTS } from './values.js'
import { View } from './view.js'

const PAGE = 10

const TEXTS = {
  ...VALUE_TEXTS,
  name: 'Name this version',
  create: 'Save',
  list: 'Versions',
  none: 'No versions yet.',
  auto: 'Automatic',
  backup: 'Before a restore',
  compare: 'Compare',
  restore: 'Restore',
  delete: 'Delete',
  confirmDelete: 'Really delete',
  older: 'Show older',
  current: 'Now',
  version: 'This version',
  same: 'This is the same as what you have now.',
  created: 'Saved “{name}”.',
  restored: 'Restored “{name}”.',
  deleted: 'Deleted “{name}”.',
  failed: 'That did not work: {reason}',
}

const STYLES = `
form { display: flex; gap: 0.5em; }
input { flex: 1; min-width: 0; }
input::placeholder { color: var(--muted); }
ul { list-style: none; }
li { display: grid; grid-template-columns: minmax(0, 1fr); gap: 0.4em; padding: 0.65em 0; border-top: 1px solid var(--line); }
li .row:first-child { gap: 0 0.6em; align-items: baseline; }
li button { padding: 0.2em 0.6em; font-size: 0.875em; }
[part~='older'] { margin-top: 0.25em; }
[role='status']:empty { position: absolute; }
`

/**
 * Lists a keeper's versions, and lets the person save, compare, restore and delete them.
 *
 * @example
 * <keep-versions for="application"></keep-versions>
 */
export class KeepVersionsElement extends View<keyof typeof TEXTS> {
  /** The texts of every such element. */
  static texts = TEXTS

  readonly #name = create('input', { part: 'name', required: '', maxlength: '200', autocomplete: 'off' })
  readonly #create = create('button', { part: 'button create' })
  readonly #message = create('p', { role: 'status', part: 'message' })
  readonly #content = create('div', { tabindex: '-1' })
  #versions: Versions<unknown> | undefined
  #listed: Version[] = []
  #listedFor: Engine | undefined
  #limit = PAGE
  #compared: { id: string; differences: Difference[] } | undefined
  #deleting: string | undefined
  #loads = 0

  constructor() {
    super(STYLES)
    // Its own field must not become part of a form that it stands in.
    const form = create('form', { 'data-keep-ignore': '' }, this.#name, this.#create)
    form.onsubmit = async (event) => {
      event.preventDefault()
      const name = this.#name.value
      if (await this.#act('created', name, (saved) => saved.create(name))) this.#name.value = ''
    }
    this.root.append(create('div', { class: 'stack' }, form, this.#message, this.#content))
  }

  /** @internal */
  protected follow(engine: Engine): (() => void)[] {
    if (engine.context.isEnded) return []
    const saved = (this.#versions =
      (engine.context.versions as Versions<unknown> | undefined) ?? versions(engine.keeper))
    const load = (): void => void this.#load()
    // Another tab may have changed the list.
    addEventListener('focus', load)
    const stopWatching = engine.keeper.subscribe(({ phase }) => phase === 'destroyed' && this.render())
    return [stopWatching, saved.subscribe(({ busy }) => busy || load()), () => removeEventListener('focus', load)]
  }

  async #load(): Promise<void> {
    const load = ++this.#loads
    const listed = await this.#versions!.list({ limit: this.#limit + 1 }).catch((error) =>
      this.#say('failed', { reason: error.message }),
    )
    if (!listed || load < this.#loads) return
    this.#listed = listed
    this.render()
  }

  #say(name: keyof typeof TEXTS, values: Record<string, string>): undefined {
    this.#message.textContent = this.text(name, values)
    this.#message.className = name === 'failed' ? 'problem' : 'muted'
  }

  async #act(
    done: keyof typeof TEXTS | undefined,
    name: string,
    work: (saved: Versions<unknown>) => Promise<unknown>,
  ): Promise<boolean> {
    this.#compared = this.#deleting = undefined
    try {
      await work(this.#versions!)
      if (done) this.#say(done, { name })
      return true
    } catch (error) {
      if ((error as { code?: string }).code !== 'cancelled') this.#say('failed', { reason: (error as Error).message })
      return false
    } finally {
      this.render()
    }
  }

  /** @internal */
  protected render(): void {
    // What was listed may be a user's who has signed out since.
    if (this.engine !== this.#listedFor || !this.engine || this.engine.context.isEnded) {
      this.#listedFor = this.engine
      this.#listed = []
      this.#message.textContent = ''
    }
    this.#name.placeholder = this.#name.ariaLabel = this.text('name')
    this.#create.textContent = this.text('create')
    const items = this.#listed.slice(0, this.#limit).map((version) => this.#item(version))
    const older = button('older', this.text('older'), () => {
      this.#limit += PAGE
      this.#load()
    })
    const list = items.length
      ? create('ul', { part: 'list', 'aria-label': this.text('list') }, ...items)
      : create('p', { class: 'muted' }, this.text('none'))
    this.fill(this.#content, this.#listed.length > this.#limit ? [list, older] : [list])
  }

  #item({ id, name: given, kind, createdAt }: Version): HTMLElement {
    const name = given ?? this.text(kind === 'auto' ? 'auto' : 'backup')
    const differences = this.#compared?.id === id ? this.#compared.differences : undefined
    const time = new Date(createdAt)
    const action = (part: string, label: string, onClick: () => unknown, attributes = {}): HTMLElement =>
      button(part, label, onClick, {
        'data-focus': `${part} ${id}`,
        'aria-label': `${label}: ${name}, ${this.ago(createdAt)}`,
        ...attributes,
      })

    const compare = (): unknown =>
      this.#act(
        undefined,
        name,
        async (saved) => differences ?? (this.#compared = { id, differences: await saved.compare(id) }),
      )
    const remove = (): unknown => {
      if (this.#deleting === id) return this.#act('deleted', name, (saved) => saved.delete(id))
      this.#deleting = id
      return this.render()
    }

    return create(
      'li',
      { part: 'version' },
      create(
        'div',
        { class: 'row' },
        create('span', { class: 'title', part: 'title' }, name),
        create(
          'time',
          { class: 'muted', part: 'time', datetime: time.toISOString(), title: time.toLocaleString() },
          this.ago(createdAt),
        ),
      ),
      create(
        'div',
        { class: 'row' },
        action('compare', this.text('compare'), compare, { 'aria-expanded': String(!!differences) }),
        action('restore', this.text('restore'), () => this.#act('restored', name, (saved) => saved.restore(id))),
        action(
          'delete',
          this.text(this.#deleting === id ? 'confirmDelete' : 'delete'),
          remove,
          this.#deleting === id ? { class: 'problem' } : {},
        ),
      ),
      differences &&
        (differences.length
          ? changesTable(this.engine!, differences, [this.text('current'), this.text('version')], this.text.bind(this))
          : create('p', { class: 'muted' }, this.text('same'))),
    )
  }
}
