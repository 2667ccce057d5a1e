import type { Context } from './core/context.js'
import { KeepError } from './core/errors.js'
import { sweep } from './core/expiry.js'
import { createEngine, type Engine } from './core/keeper.js'
import { childOf } from './core/slots.js'
import type { Store } from './core/store.js'
import { later } from './core/timers.js'
import type { Keeper, KeepOptions, Source } from './core/types.js'
import { ABSENT } from './core/values.js'
import { announce, engines, enginesOf, join, rememberTab, tabId } from './page/tabs.js'
import { type Restorable, type RestorableState, toSource } from './core/restorable.js'
import { indexedDbStore } from './stores/indexed-db.js'

const sweptStores = new WeakSet<Store>()

function checkUsage(source: Source<unknown>, options: KeepOptions<unknown>): void {
  const demand = (isMet: unknown, message: string): void => {
    if (!isMet) throw new KeepError('usage', message)
  }
  demand(
    typeof source?.capture === 'function' && typeof source.restore === 'function',
    'a source needs capture and restore',
  )
  demand(options?.key && typeof options.key === 'string', 'key must be a non-empty string')
  demand(!options.store || options.store.read, 'store must be a store, such as localStore() or storageStore(storage)')
  for (const name of ['ttl', 'debounce', 'maxWait', 'interval', 'version'] as const) {
    const value = options[name] ?? 0
    demand(typeof value === 'number' && value >= 0, `${name} must be a number, 0 or more`)
  }
  demand(/^(change|manual)$/.test(options.trigger ?? 'change'), 'trigger must be change or manual')
  demand(/^(auto|offer|manual)$/.test(options.restore ?? 'auto'), 'restore must be auto, offer or manual')
}

/** Sources made of parts may share a document, as the steps of a wizard do, if no part is in both. */
function overlaps({ context }: Engine, other: Engine): boolean {
  const hasPart = ({ overlay }: Context, name: string): boolean => childOf(overlay.root, name).screen !== ABSENT
  return (
    !context.source.parts ||
    [...(context.overlay.root.children?.keys() ?? [])].some(
      (name) => hasPart(context, name) && hasPart(other.context, name),
    )
  )
}

/** Makes a keeper on this page, which does nothing until it is started. */
export function createKeeper(source: Source<unknown>, options: KeepOptions<unknown>): Engine {
  checkUsage(source, options)
  const store = options.store ?? indexedDbStore()
  const document = { scope: String(options.scope ?? ''), key: options.key }
  const engine = createEngine(source, options, { store, document, tab: tabId(), rememberTab })
  engine.context.observers.add({
    committed: () => announce(engine),
    ending() {
      engines.delete(engine)
      for (const other of enginesOf(document, store)) other.context.problems.pass('clash')
    },
  })

  function start(): void {
    const rivals = enginesOf(document, store)
    if (options.ttl && !sweptStores.has(store)) {
      sweptStores.add(store)
      // A failure here loses nothing, and the keeper reports a broken store by itself.
      later(() => sweep(store, (found) => enginesOf(found, store).length > 0).catch(() => {}), 1000)
    }
    join(engine)
    engine.start()
    if (rivals.some((other) => overlaps(engine, other))) {
      engine.context.problems.report(
        'clash',
        new KeepError('clash', `two sources use the key ${document.key}; destroy() one`),
      )
    }
  }

  return { ...engine, start }
}

/**
 * Saves a source's edits as they happen, and restores them next time.
 *
 * @example
 * const keeper = keep(
 *   { capture: () => state, restore: (saved) => { state = saved }, watch: (changed) => subscribe(changed) },
 *   { key: 'prefs' },
 * )
 * await keeper.ready
 */
export function keep<State>(source: Source<State>, options: KeepOptions<State>): Keeper<State>
export function keep<Thing extends Restorable>(
  thing: Thing,
  options: KeepOptions<RestorableState<Thing>>,
): Keeper<RestorableState<Thing>>
export function keep(source: Source<unknown> | Restorable, options: object): object {
  const engine = createKeeper(toSource(source), options as never)
  engine.start()
  return engine.keeper
}
