import type { HistoryStore, Source } from 'keepstate'

export * from './common.js'

export declare const filters: Source<{ page: number }> & { setPage(page: number): void }
export declare const store: HistoryStore
export declare const main: HTMLElement
export declare const list: HTMLElement
export declare const items: HTMLElement[]
export declare function render(view?: HTMLElement): HTMLElement
