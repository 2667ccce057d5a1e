import type { UseFormReturn } from 'react-hook-form'
import type { Post } from './common.js'

export { useEffect } from 'react'
export { store, useSettings } from './containers.js'

export declare const form: UseFormReturn<Post>
