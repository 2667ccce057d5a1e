// Compiled, never run. The engines' own types must fit ours, which do not import them.
import type { DockviewApi, SerializedDockview } from 'dockview-core'
import type { GoldenLayout, LayoutConfig } from 'golden-layout'
import type { CodeLayoutSplitNInstance } from 'vue-code-layout'
import { versions } from '../../dist/index.js'
import { dockview, goldenLayout, keepLayout, splitLayout } from '../../dist/sources/layouts/index.js'

declare const golden: GoldenLayout
declare const config: LayoutConfig
declare const api: DockviewApi
declare const json: SerializedDockview
declare const split: CodeLayoutSplitNInstance

versions(keepLayout(goldenLayout(golden), { key: 'a', default: config }))
keepLayout(dockview(api), { key: 'b', default: json, exclude: ['panels.secret'] })
keepLayout(dockview(api), { key: 'b', default: () => api.addPanel({ id: 'a', component: 'a' }) })
keepLayout(
  splitLayout(split, (name) => ({ title: name })),
  { key: 'c', default: { children: [] } },
)
// @ts-expect-error
keepLayout(golden, { key: 'a' })
// @ts-expect-error
keepLayout(dockview(golden), { key: 'a' })
