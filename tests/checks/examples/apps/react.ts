import type { Keeper, Saver } from 'keepstate'
import type { FC } from 'react'
import type { Post } from './common.js'

export { useAutosave, useStatus } from 'keepstate/react'
export { useEffect, useState } from 'react'
export * from './common.js'

export interface Props {
  post: Post
  loaded: Post
  saver: Saver<Post> | undefined
}

export declare const loaded: Post
export declare const keeper: Keeper<Post> | undefined
export declare const saver: Saver<Post> | undefined
export declare function sendReply(id: string, data: FormData): Promise<Response>

export declare const App: FC
export declare const Title: FC
export declare const Body: FC
export declare const Sketch: FC
export declare const Loop: FC
export declare const Canvas: FC<{ onStrokeEnd(): void }>
