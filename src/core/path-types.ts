import type { Codec } from './types.js'

type Atom = Date | RegExp | Blob | ArrayBuffer | ArrayBufferView | ReadonlyMap<unknown, unknown> | ReadonlySet<unknown> | Function

/** Each dotted path of a state with its value, six levels deep. Below that, any path passes. */
type Members<State, Depth extends unknown[] = []> = unknown extends State
  ? [string, unknown]
  : Depth['length'] extends 6
    ? State extends object
      ? [string, unknown]
      : never
    : State extends Atom
      ? never
      : State extends readonly (infer Item)[]
        ? Member<'*' | `${number}`, Item, Depth>
        : State extends object
          ? { [Key in keyof State & (string | number)]-?: Member<`${Key}` | '*', State[Key], Depth> }[keyof State & (string | number)]
          : never

type Member<Key extends string, Value, Depth extends unknown[]> = [Key, Value] | Below<Key, Members<Value, [...Depth, unknown]>>

type Below<Key extends string, Inner> = Inner extends [infer Rest extends string, infer Value] ? [`${Key}.${Rest}`, Value] : never

/** The dotted paths of a state, such as `'user.name'` or `'rows.*.price'`. */
export type PathOf<State> = Extract<Members<State>, [string, unknown]>[0]

/** Codecs by dotted path. */
export type Codecs<State> = {
  [Found in Extract<Members<State>, [string, unknown]> as Found[0]]?: Codec<NonNullable<Found[1]>>
}

/** Part of a state. Plain objects may lack keys; every other value is whole. */
export type DeepPartial<State> = State extends Atom | readonly unknown[]
  ? State
  : State extends object
    ? { [Key in keyof State]?: DeepPartial<State[Key]> }
    : State
