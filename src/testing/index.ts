export { storeTests } from './store-tests.js'
