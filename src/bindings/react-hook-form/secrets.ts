// Which fields are secret. They join the keeper's `exclude`, so they are neither stored, restored nor sent.
import type { Path } from '../../core/types.js'
import { copy, isPlain } from '../../core/values.js'
import { beyond } from '../../core/paths.js'
import { secretNamedIn, secretOf, withoutCards } from '../../sources/form/secrets.js'
import { fieldAt, type Form, toPath } from './form.js'

export interface Secrets {
  /** The app's `exclude`, and each secret that has been found. */
  exclude: string[]
  cards: Set<string>
  /** Copies a value without its card numbers, and checks the fields in it. `input` is where it was typed. */
  read(path: Path, value: unknown, input?: unknown): unknown
  /** Notes the page's secret inputs, as a button may be about to reveal one. */
  scan(): void
}

export function createSecrets(
  form: Form,
  { exclude: given = [], allow }: { exclude?: readonly string[]; allow?: readonly string[] },
  onFound: (path: Path) => void,
): Secrets {
  const exclude = [...given]
  const cards = new Set<string>()

  const covers = (patterns: readonly string[] | undefined, path: Path): boolean | undefined =>
    patterns?.some((pattern) => beyond(path, pattern) >= 0)
  const isSecret = (element: unknown): unknown => element instanceof HTMLElement && secretOf(element)

  function mark(path: Path): void {
    if (covers(exclude, path) || covers(allow, path)) return
    // Rows move, so what is secret in one is secret in all.
    exclude.push(path.map((key) => (/^\d+$/.test(key) ? '*' : key)).join('.'))
    onFound(path)
  }

  function check(path: Path, input: unknown): void {
    const name = path.join('.')
    const ref = fieldAt(form, name)?.ref
    // A Controller hides its element, and a field that is not mounted has none. Then the name has to do.
    // Radio buttons and checkboxes have only a type here, and are never secret.
    if (ref instanceof HTMLElement ? isSecret(ref) : !ref?.type && (isSecret(input) || secretNamedIn(name))) mark(path)
  }

  return {
    exclude,
    cards,

    read: (start, whole, input) =>
      copy(whole, start, (value, path, descend) => {
        if (isPlain(value) || Array.isArray(value)) return descend(value)
        if (typeof value === 'boolean' || covers(allow, path)) return value
        check(path, input)
        return withoutCards(value, cards)
      }),

    scan() {
      for (const input of document.querySelectorAll('input')) {
        const ref = isSecret(input) && fieldAt(form, input.name)?.ref
        if (ref && (ref === input || !(ref instanceof HTMLElement))) mark(toPath(input.name))
      }
    },
  }
}
