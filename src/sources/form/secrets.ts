// What is never stored unless the app allows it.
import { equal } from '../../core/values.js'
import type { FieldReason } from './types.js'

// Each is tried on a field's type and autocomplete, and on the words of its name and id.
const SECRETS: [FieldReason, RegExp][] = [
  ['password', /passw(or)?d|pwd/],
  ['card', /\bcc (num|exp|csc|type|name|given|family|additional)|(cv[vc]2?|\bcsc)\b|card ?(n(um|o\b)|security)/],
  ['one-time-code', /\b(one time (code|pass)|t?otp(\b|\d|code))/],
]

/** A quick first test, which everything that `SECRETS` matches passes. */
const SUSPECT = /pass|pwd|cc|cv|csc|card|time|otp/i

const ISSUED = /^(4\d{15}(\d{3})?|(5[1-5]|2[2-7])\d{14}|3[47]\d{13}|3[0689]\d{12}|(35|6[0245])\d{14,17})$/

// At each place, a number in one piece or in the groups that cards are printed in, unless it is part of an IBAN.
const PRINTED =
  /\b(?=(\d{13,19}|\d{4}[ -](?:\d{6}[ -]\d{4,5}|\d{4}[ -]\d{4}[ -]\d{3,4}))\b)(?<![A-Z]{2}\d\d(?: \w{4}){0,7} )/g

const digitsOf = (text: string): string => text.replace(/\D/g, '')

/** What a name has in common with those of the same field in other rows. */
export const stemOf = (name: string): string => name.replace(/\d/g, '')

const everSecret = new WeakMap<Element, [reason: FieldReason, stem: string]>()

/**
 * A password stays one when a button reveals it. That ends if its element is given to another field, as frameworks
 * do between the steps of a wizard. `otherwise` is a reason that the caller knows of.
 */
export function secretOf(element: HTMLElement, otherwise?: FieldReason): FieldReason | undefined {
  const { type, name, id } = element as HTMLInputElement
  const known = everSecret.get(element)
  if (known && (!known[1] || known[1] === stemOf(name || id))) return known[0]
  const isTyped = type !== 'textarea' && type !== 'checkbox' && type !== 'radio'
  const reason =
    secretNamedIn(`${type} ${element.getAttribute('autocomplete')} ${isTyped && `${name} ${id}`}`) ?? otherwise
  if (reason) everSecret.set(element, [reason, stemOf(name || id)])
  return reason
}

export function secretNamedIn(text: string): FieldReason | undefined {
  if (!SUSPECT.test(text)) return undefined
  const words = text.replace(/[_-]|(?<=[a-z])(?=[A-Z])/g, ' ').toLowerCase()
  return SECRETS.find(([, pattern]) => pattern.test(words))?.[0]
}

function passesLuhn(digits: string): boolean {
  const sum = [...digits]
    .reverse()
    .reduce((total, digit, index) => total + (index % 2 ? +digit * 2 - (+digit > 4 ? 9 : 0) : +digit), 0)
  return sum % 10 === 0
}

/**
 * Takes card numbers out of the text in a value, and leaves the rest. `found` collects them, so that
 * what remains of one while the person deletes it stays out too.
 */
export function withoutCards(value: unknown, found: Set<string>): unknown {
  // Most text has no run of digits, and is done with at once.
  if (typeof value === 'string' && !/\d[ .-]*\d[ .-]*\d[ .-]*\d/.test(value)) return value
  if (Array.isArray(value)) return value.map((item) => withoutCards(item, found))
  if (value?.constructor === Object)
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, withoutCards(item, found)]))
  if (typeof value !== 'string') return value
  const isCard = (digits: string): unknown => ISSUED.test(digits) && passesLuhn(digits) && found.add(digits)
  if (/^[\d\s.-]+$/.test(value) && isCard(digitsOf(value))) return ''
  let text = ''
  let end = 0
  for (const { index, 1: printed } of value.matchAll(PRINTED)) {
    if (!isCard(digitsOf(printed!))) continue
    text += value.slice(end, index)
    end = index + printed!.length
  }
  const beginnings = new Set([...found].flatMap((card) => Array.from(card, (_, index) => card.slice(0, index + 1))))
  return (text + value.slice(end)).replace(/\d[\d .-]{5,}\d/g, (run) => (beginnings.has(digitsOf(run)) ? '' : run))
}

/** A test for values that hold one of these card numbers, or its beginning. */
export const holdingCards =
  (found: Set<string>) =>
  (value: unknown): boolean =>
    !equal(withoutCards(value, found), value)
