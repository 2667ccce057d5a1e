export { piniaSource } from './pinia.js'
export { reduxEnhancer, reduxSource } from './redux.js'
export { zustandSource } from './zustand.js'
