import type { Codec } from './types.js'

type Atom =
  Date | RegExp | Blob | ArrayBuffer | ArrayBufferView | ReadonlyMap<unknown, unknown> | ReadonlySet<unknown> | Function

/** An object's members by key, with `*` and any index for the items of an array. */
type MembersOf<State> = State extends readonly (infer Item)[] ? Record<'*' | `${number}`, Item> : Required<State>

type Shallower = [never, 0, 1, 2, 3, 4, 5]

/** The dotted paths of a state, such as `'user.name'` or `'rows.*.price'`. Past six levels, any path passes. */
export type PathOf<State, Depth extends number = 6> = unknown extends State
  ? string
  : State extends Atom
    ? never
    : State extends object
      ? Depth extends 0
        ? string
        : PathsThrough<MembersOf<State>, keyof MembersOf<State>, Shallower[Depth]>
      : never

type PathsThrough<Members, Key extends keyof Members, Depth extends number> = Key extends string | number
  ? `${Key}` | `${Key}.${PathOf<Members[Key], Depth>}`
  : never

type MemberAt<State, Key> = State extends object
  ? Key extends keyof MembersOf<State>
    ? MembersOf<State>[Key]
    : unknown
  : never

export type ValueAt<State, Dotted> = Dotted extends `${infer Key}.${infer Rest}`
  ? ValueAt<MemberAt<State, Key>, Rest>
  : MemberAt<State, Dotted>

/** Codecs by dotted path. */
export type Codecs<State> = { [Dotted in PathOf<State>]?: Codec<NonNullable<ValueAt<State, Dotted>>> }

/** Part of a state. Plain objects may lack keys; every other value is whole. */
export type DeepPartial<State> = State extends Atom | readonly unknown[]
  ? State
  : State extends object
    ? { [Key in keyof State]?: DeepPartial<State[Key]> }
    : State

/** `NoInfer`, except that a union such as `Post | null` stays one that the types above can take apart. */
export type Known<State> = [State][State extends unknown ? 0 : never]
