import type { FormKeeper, FormOptions } from 'keepstate'

export * from './common.js'

export declare const keeper: FormKeeper
export declare const options: FormOptions
export declare const rows: HTMLElement
export declare function addRow(): void
