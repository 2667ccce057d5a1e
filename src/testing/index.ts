export { remoteTests } from './remote-tests.js'
export { storeTests } from './store-tests.js'
