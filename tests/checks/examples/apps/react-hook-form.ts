import type { TRPCClient } from '@trpc/client'
import type { Resolver } from 'react-hook-form'
// The example of that name, on the page.
import type { router } from '../docs/react-hook-form.md/trpc/router.js'
import type { Post } from './common.js'

export { useForm } from 'react-hook-form'
export * from './common.js'

export interface Props {
  post: Post
}

export interface Types {
  trpc: TRPCClient<typeof router>
  post: Post
}

export declare const defaultValues: Post
export declare const resolver: Resolver<Post>
export declare function updatePost(id: string, changes: Partial<Post>): Promise<Post>
