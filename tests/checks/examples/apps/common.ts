// What the examples take the app to have. The files beside this one add to it, or give a name another meaning.
import type { Adapter, Keeper, KeepError, KeyValueStorage, Remote, Source, Store } from 'keepstate'
import type { ZodType } from 'zod'

export interface Post {
  id: string
  title: string
  body: string
  preview: string
  sketch: number[]
  tags: { id: string }[]
  user: { age: string }
}

interface Prefs {
  theme: string
  person: { name: string }
}

export interface Types {
  source: Source<Prefs>
  stars: Adapter<HTMLElement & { stars: number }, number>
}

export declare const user: { id: string }
export declare const team: { id: string }
export declare const jwt: string
export declare const token: string
export declare const auth: { getToken(): Promise<string> }

export declare let state: Prefs
export declare let theme: string
export declare let isOpen: boolean
export declare function subscribe(listener: () => void): () => void
export declare const source: Source<Prefs>
export declare const windowState: Source<{ width: number }>
export declare const settings: Source<{ theme: string }>

export declare const keeper: Keeper<Post>
export declare const saved: import('keepstate').Versions<Post>
export declare const remote: Remote
export declare const post: Post
export declare const id: string
export declare const PostSchema: ZodType<Post>
export declare function save(changes: object): Promise<Response>
export declare const api: {
  update(id: string, changes: object): Promise<Post>
  tag(id: string): Promise<void>
  untag(id: string): Promise<void>
}

export declare const keepstate: typeof import('../../../../dist/script-tag.js')
export declare const element: HTMLElement
export declare const form: HTMLFormElement
export declare const undoButton: HTMLButtonElement
export declare const resetButton: HTMLButtonElement
export declare const fileOrText: File | string
export declare function report(error: KeepError): void
export declare function warnAboutSpace(): void
export declare function showThanks(): void
export declare function showProblem(problem: unknown): void
export declare function showDraftLink(key: string, savedAt: number): void
export declare function showTab(element: HTMLElement, name: string): void

export declare const light: {
  restorableState: string[]
  captureState(): { power: boolean }
  setState(state: { power?: boolean }): Promise<void>
}
export declare class Device {
  send(power: boolean): Promise<void>
}

export declare const AsyncStorage: KeyValueStorage
export declare function myStore(): Store
export declare function myRemote(): Remote
export { test } from 'node:test'
export declare function authenticate(request: Request): Promise<string | undefined>
