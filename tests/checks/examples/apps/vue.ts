import type { Keeper, UndoHistory } from 'keepstate'
import type { Ref, ShallowRef } from 'vue'
import type { CodeLayoutSplitNInstance } from 'vue-code-layout'
import type { RouteLocationNormalizedLoaded } from 'vue-router'
import type { Post } from './common.js'

export { useForm } from '@inertiajs/vue3'
export { useAutosave, useStatus } from 'keepstate/vue'
export { computed, onBeforeUnmount, onMounted, reactive, ref, shallowRef, watch } from 'vue'
export * from './common.js'
export { config, panels } from './layouts.js'

export interface Types {
  split: Ref<CodeLayoutSplitNInstance | undefined>
}

export declare const keeper: ShallowRef<Keeper<Post> | undefined>
export declare const history: UndoHistory
export declare const split: Ref<CodeLayoutSplitNInstance | undefined>
export declare const route: RouteLocationNormalizedLoaded
export declare function load(id: unknown): Promise<Post>
