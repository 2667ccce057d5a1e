import { configureStore, createSlice, legacy_createStore } from '@reduxjs/toolkit'
import { createPinia, defineStore } from 'pinia'
import { create } from 'zustand'
import { devtools } from 'zustand/middleware'
import { createStore } from 'zustand/vanilla'
import { keep, piniaSource, reduxEnhancer, reduxSource, zustandSource } from '../../dist/index.js'

interface Settings {
  font: { size: number }
  rows: { id: number }[]
  grow(): void
}
const settings = (): Settings => ({ font: { size: 1 }, rows: [], grow() {} })

const useSettings = create(settings)
keep(zustandSource(useSettings), { key: 'a', only: ['font.size', 'rows.*.id'] }).set({ font: { size: 2 } })
keep(zustandSource(createStore(settings)), { key: 'a', exclude: ['rows'] })
keep(zustandSource(create<Settings>()(devtools(settings))), { key: 'a', exclude: ['rows'] })
// @ts-expect-error No such path.
keep(zustandSource(useSettings), { key: 'a', only: ['font.colour'] })
// @ts-expect-error The state is no store.
zustandSource(useSettings.getState())

const cart = createSlice({ name: 'cart', initialState: { coupon: '' }, reducers: { empty: () => ({ coupon: '' }) } })
const store = configureStore({
  reducer: { cart: cart.reducer },
  enhancers: (defaults) => defaults().concat(reduxEnhancer()),
})
keep(reduxSource(store), { key: 'a', only: ['cart.coupon'] })
keep(reduxSource(legacy_createStore(cart.reducer, reduxEnhancer())), { key: 'a', only: ['coupon'] })
// The enhancer leaves the store's own types as they were, thunks included.
store.dispatch((_dispatch, getState) => getState().cart.coupon) satisfies string
// @ts-expect-error No such path.
keep(reduxSource(store), { key: 'a', only: ['cart.total'] })

const user = defineStore('user', {
  state: () => ({ address: { city: '' } }),
  getters: { city: (state) => state.address.city },
})(createPinia())
keep(piniaSource(user), { key: 'a', exclude: ['address.city'] })
// @ts-expect-error A getter is no state.
keep(piniaSource(user), { key: 'a', exclude: ['city'] })
