import type { DockviewApi } from 'dockview-core'
import type { ComponentContainer, GoldenLayout, LayoutConfig } from 'golden-layout'
import type { LayoutKeeper } from 'keepstate/layouts'
import type { Ref } from 'vue'
import type { CodeLayoutSplitNInstance } from 'vue-code-layout'

export { GoldenLayout } from 'golden-layout'
export * from './common.js'

export interface Types {
  panels: Record<string, object>
}

export declare const keeper: LayoutKeeper
export declare const layout: GoldenLayout
export declare const config: LayoutConfig
export declare const api: DockviewApi
export declare const layoutRef: Ref<CodeLayoutSplitNInstance>
export declare const panels: Record<string, { title: string }>
export declare function createEditor(container: ComponentContainer): undefined
