import type { KeepStatusElement } from 'keepstate/elements'

export * from './common.js'

export declare const element: KeepStatusElement
