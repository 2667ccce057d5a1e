import type { Reducer, Store } from '@reduxjs/toolkit'
import type { StoreDefinition } from 'pinia'
import type { StoreApi, UseBoundStore } from 'zustand'

export { configureStore } from '@reduxjs/toolkit'
export * from './common.js'

interface Shop {
  cart: string[]
  settings: { theme: string }
}

export declare const useSettings: UseBoundStore<StoreApi<{ theme: string; setTheme(theme: string): void }>>
export declare const useCart: StoreDefinition<'cart', { items: string[] }>
export declare const reducer: Reducer<Shop>
export declare const store: Store<Shop>
