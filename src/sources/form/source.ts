// A form as a source: it listens to the page, and tells the fields what happened.
import { holdNoticesDuring } from '../../core/notices.js'
import type { Source } from '../../core/types.js'
import { attribute, contains, findAll, isElement, listen, member, treeOf } from './dom.js'
import { createFields, type Field, type Fields, type Reporter, type Taking } from './fields.js'
import { groupOf, readGroup } from './groups.js'
import { regroup } from './regroup.js'
import { groupByName, isKept, isSecret, scan, type Scanned, type SecretMemory } from './scan.js'
import { withoutCards } from './secrets.js'
import type { FieldFilter, FormOptions, FormValues } from './types.js'

const EVENTS = ['input', 'change']
const ACTIONS = ['pointerdown', 'keydown', 'beforeinput', 'drop']
const ATTRIBUTES = ['type', 'name', 'autocomplete', 'contenteditable', 'data-keep-ignore']

/** How often restored fields are checked for data that the app fills in over them. */
const FILL_POLL = 200

/** How long that goes on once the person has begun. */
const FILL_PATIENCE = 10_000

export interface FormSource extends Source<FormValues> {
  root: HTMLElement
  controls: Scanned[]
  fields: Fields
  /** Every name that has been a field here. */
  names: Set<string>
  /** How a value that a script sets is taken: as baseline until the person does something. */
  taking: Taking
  /** Reads every field, for changes that came with no event. */
  sweep(): void
  /** Finds the controls anew, as when what `exclude` says has changed. */
  rescan(): void
  /** Goes back to taking what scripts set as baseline, until the person next does something. */
  awaitPerson(): void
  /** Reads the field last typed in once more, as the app's own listeners may have masked it. */
  recheck(): void
}

export interface FormPage extends Omit<Reporter, 'changed'> {
  /** Finds what has replaced a root that left the page. */
  findReplacement(): HTMLElement | undefined
  onRescan(): void
  /** Says that adding or removing an element cannot change the controls. */
  isInert?(element: HTMLElement): boolean
  isBaselineOfDraft(field: Field): boolean
}

export function createFormSource(firstRoot: HTMLElement, options: FormOptions, page: FormPage): FormSource {
  const { signal } = page
  const ownerDocument = member(firstRoot, 'ownerDocument')
  const view = ownerDocument.defaultView ?? window
  const connected = { ...page } as FormPage & Reporter
  const fields = createFields(options, connected)
  const secretNames: SecretMemory = new Map()
  const observer = new MutationObserver(onMutations)
  const subscriptions = new Map<Element, unknown>()
  const awaitedTags = new Set<string>()
  let byElement = new Map<unknown, Scanned>()
  let shadowRoots: ShadowRoot[] = []
  let clicks = 0
  let lastEdited: Field | undefined
  let poll: ReturnType<typeof setTimeout> | undefined

  function eventsOf({ element, adapter }: Scanned): readonly string[] {
    const own = element.getAttribute('data-keep-events')?.split(/[\s,]+/) ?? adapter?.events ?? options.events ?? EVENTS
    return typeof own === 'function' ? [] : own
  }

  function unsubscribe(element: Element): void {
    const stop = subscriptions.get(element)
    subscriptions.delete(element)
    if (typeof stop === 'function') stop()
  }

  function rescan(altered = new Set<unknown>(), isSwapped?: boolean): void {
    if (signal.aborted) return
    const found = scan(source.root, options, secretNames)
    const kept = found.controls.filter(isKept)
    const groups = groupByName(kept)
    source.controls = found.controls
    shadowRoots = found.shadowRoots
    byElement = new Map(kept.map((control) => [control.element, control]))
    // A field that was typed into as plain text may since have become a password.
    for (const name of secretNames.keys())
      if (fields.byName.has(name) && !groups.has(name)) connected.changed.erase([name])
    for (const name of groups.keys()) source.names.add(name)

    const types = new Set<string>()
    for (const control of kept) eventsOf(control).forEach((type) => types.add(type))
    for (const tree of new Set([ownerDocument, treeOf(source.root), ...shadowRoots])) {
      listen(tree, types, onFieldEvent, signal)
      observer.observe(tree, { subtree: true, childList: true, attributeFilter: ATTRIBUTES })
    }
    for (const element of subscriptions.keys()) if (!byElement.has(element)) unsubscribe(element)
    for (const { element, adapter } of kept) {
      if (typeof adapter?.events === 'function' && !subscriptions.has(element))
        subscriptions.set(
          element,
          adapter.events(element, () => onChange(byElement.get(element))),
        )
    }
    for (const tag of found.undefinedTags)
      if (!awaitedTags.has(tag) && awaitedTags.add(tag)) customElements.whenDefined(tag).then(() => rescan())
    regroup(fields, connected.changed, groups, { altered, taking: source.taking, isClick: clicks > 0 && !isSwapped })
    page.onRescan()
  }

  function onMutations(records: MutationRecord[]): void {
    if (!records.length) return
    const altered = new Set<unknown>()
    const replacement = member(source.root, 'isConnected') ? undefined : page.findReplacement()
    let matters = !!replacement
    source.root = replacement ?? source.root
    for (const { target, type, addedNodes, removedNodes } of records) {
      const nodes = [...addedNodes, ...removedNodes].filter(isElement)
      const select = isElement(target) && member(target, 'closest').call(target, 'select')
      if (select) altered.add(select)
      if (matters || (type === 'childList' && nodes.every((node) => page.isInert?.(node)))) continue
      let owner: Node | null = target
      while (owner && !byElement.has(owner)) owner = member(owner, 'parentNode')
      // What happens inside an editor is its value, not the form's structure.
      if (owner) matters = !!select || (type === 'attributes' && owner === target)
      else
        matters =
          contains(source.root, target) ||
          shadowRoots.some((tree) => tree.contains(target)) ||
          nodes.some((node) => attribute(node, 'form') || findAll(node, '[form]').length)
    }
    if (matters) rescan(altered, !!replacement)
  }

  const catchUp = (): void => onMutations(observer.takeRecords())

  function sweep(except?: Field): void {
    catchUp()
    fields.byName.forEach((field) => field === except || field.isSettling || fields.take(field, takingOf(field)))
  }

  /** Fetched data may come after the person's first click. It is known by being what the draft was made over. */
  const takingOf = (field: Field): Taking =>
    source.taking === 'edit' && field.isRestored && !clicks && page.isBaselineOfDraft(field)
      ? 'baseline'
      : source.taking

  function pollRestored(until: number): void {
    clearTimeout(poll)
    poll = setTimeout(() => {
      for (const field of fields.byName.values())
        if (field.isRestored && takingOf(field) === 'baseline') fields.take(field, 'baseline')
      if (source.taking === 'baseline' || Date.now() < until) pollRestored(until)
    }, FILL_POLL)
  }

  /**
   * By the time that an app destroys a keeper, the form may already show the next record. So the last look
   * is only at fields that can hold typing which no event has announced yet.
   */
  function sweepUnannounced(): void {
    for (const field of fields.byName.values()) {
      const control = field.controls[0]!
      if (!control.adapter && !eventsOf(control).includes('input')) fields.take(field, source.taking)
    }
  }

  /** From here on, what scripts set is the result of something that the person did. */
  function personActs(except?: Field): void {
    if (source.taking !== 'baseline') return
    sweep(except)
    source.taking = 'edit'
    // From now on they would only add to the cost of each key.
    for (const type of ACTIONS) view.removeEventListener(type, onAction, true)
  }

  const controlOf = (event: Event): Scanned | undefined =>
    byElement.get(event.target) ?? byElement.get(event.composedPath().find((target) => byElement.has(target)))

  function onAction(event: Event): void {
    const { isTrusted, type } = event
    if (!isTrusted) return
    // A box has changed by the time of its click, which is how React hears of it.
    if (controlOf(event)) holdNoticesDuring(event)
    personActs()
    // A date picker sets its field on a click, often with no event.
    if (type !== 'click') return
    sweep()
    clicks++
    setTimeout(() => {
      if (!signal.aborted) sweep()
      clicks--
    })
  }

  function awaitPerson(): void {
    source.taking = 'baseline'
    listen(view, ACTIONS, onAction, signal)
  }

  function onChange(control: Scanned | undefined, event?: Event): void {
    const field = control && fields.byName.get(control.name)
    if (!field || fields.isFilling()) return
    if (source.taking === 'baseline') {
      // The browser refilling a form, or the app announcing fetched data, is not the person. An editor in
      // a frame hides their actions from us, and tools that act for them imitate the browser's events.
      const { element } = control
      const isFocused = element.matches(':focus-within') && ownerDocument.hasFocus()
      if (
        event?.isTrusted
          ? isFocused || control.kind === 'file'
          : event?.composed || ownerDocument.activeElement?.localName === 'iframe'
      )
        personActs(field)
    }
    control.event = event
    lastEdited = control.adapter ? undefined : field
    fields.take(field, !event || event.isTrusted || event.composed ? source.taking : takingOf(field))
  }

  function onFieldEvent(event: Event): void {
    if (fields.isFilling()) return
    const control = controlOf(event)
    if (!control || !eventsOf(control).includes(event.type)) return
    holdNoticesDuring(event)
    onChange(control, event)
  }

  const source: FormSource = {
    root: firstRoot,
    controls: [],
    fields,
    names: new Set(),
    taking: 'baseline',
    sweep,
    rescan,
    awaitPerson,
    recheck: () =>
      lastEdited && fields.byName.get(lastEdited.name) === lastEdited && fields.take(lastEdited, source.taking),
    parts: true,
    indivisible: (path) => path.length > 0,

    unstored(allow: FieldFilter | undefined) {
      const lifted = scan(source.root, { allow: allow!, adapters: options.adapters! }).controls
      const values: FormValues = Object.create(null)
      for (const [name, controls] of groupByName(
        lifted.filter((control) => control.element.name && !isSecret(control)),
      )) {
        const { kind, reason } = controls[0]!
        // A stored field may be without its files, if they are large, or its card number.
        if (fields.byName.has(name) && kind !== 'file' && reason !== 'allowed') continue
        const value = readGroup(groupOf(controls))
        values[name] = reason === 'allowed' ? value : withoutCards(value, new Set())
      }
      return values
    },

    capture() {
      if (signal.aborted) sweepUnannounced()
      else if (!fields.isFilling()) sweep()
      // With no prototype, any name is safe and thousands of them are quick.
      const values: FormValues = Object.create(null)
      fields.byName.forEach(({ name, value }) => (values[name] = value))
      return values
    },

    restore(state, paths) {
      const names = new Set(paths.map((path) => path[0]))
      const values = new Map<Field, unknown>()
      fields.byName.forEach((field, name) => {
        if (!names.has(name) || !Object.hasOwn(state, name)) return
        const detail = { name, value: state[name] }
        const event = new CustomEvent('keepstate:beforerestore', {
          bubbles: true,
          cancelable: true,
          composed: true,
          detail,
        })
        if (field.controls[0]!.element.dispatchEvent(event)) values.set(field, detail.value)
      })
      pollRestored(Date.now() + FILL_PATIENCE)
      return fields.fill(values)
    },

    watch(changed) {
      connected.changed = changed
      awaitPerson()
      listen(view, ['click'], onAction, signal)
      rescan()
      return () => {
        observer.disconnect()
        clearTimeout(poll)
        for (const element of subscriptions.keys()) unsubscribe(element)
      }
    },
  }
  return source
}
